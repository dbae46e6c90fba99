from treeway.search.inside_outside import Outlook
from treeway.search.scorer import Scorer

class Chart:
    def __init__(self, scorer: Scorer, outlook: Outlook, beam: int) -> None: ...
