from treeway.search.chart import Chart
from treeway.search.derivations import Derivations

def best_derivations(chart: Chart, k: int, traced: bool = False) -> Derivations: ...
