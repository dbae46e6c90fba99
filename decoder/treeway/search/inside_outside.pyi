from treeway.search.scorer import ForestScorer

class InsideOutside:
    def __init__(self, scorer: ForestScorer, max_edges: int) -> None: ...
