from treeway.search.inside_outside import InsideOutside
from treeway.search.scorer import ForestScorer

class Chart:
    def __init__(self, scorer: ForestScorer, pruning: InsideOutside, beam: int) -> None: ...
