from treeway.corpus.arrays import Floats
from treeway.search.chart import Chart

def best_translations(chart: Chart, k: int) -> tuple[list[list[int]], list[float], Floats]: ...
