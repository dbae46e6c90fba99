from collections.abc import Sequence

from treeway.corpus.arrays import Doubles, Floats
from treeway.errors import PluginError
from treeway.search.feature import StatefulFeature
from treeway.search.forest import Forest

class ForestScorer:
    def __init__(
        self,
        forest: Forest,
        weights: Doubles,
        rules: Sequence[tuple[str, Floats, range]],
        joins: Sequence[tuple[str, Floats, range]],
        stateful: Sequence[tuple[str, StatefulFeature, range]],
    ) -> None: ...

def not_finite(name: str) -> PluginError: ...
