from treeway.search.derivations import Derivations
from treeway.search.scorer import ForestScorer

def best_derivations(
    scorer: ForestScorer, max_edges: int, beam: int, k: int, traced: bool = False
) -> Derivations: ...
