from collections.abc import Sequence

from treeway.corpus.arrays import Doubles, Floats
from treeway.search.feature import StatefulFeature
from treeway.search.forest import Forest

class ForestScorer:
    def __init__(
        self,
        forest: Forest,
        weights: Doubles,
        rule_values: Floats,
        join_values: Floats,
        stateful: Sequence[tuple[str, StatefulFeature, range]],
    ) -> None: ...
