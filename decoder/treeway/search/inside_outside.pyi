from treeway.search.scorer import Scorer

class Outlook:
    def __init__(self, scorer: Scorer, max_edges: int) -> None: ...
