from treeway import KBest
from treeway_plugins.features.hashed import _Array

class Needs:
    def __init__(
        self, sources: _Array, costs: _Array, words: _Array, offsets: _Array, least_cost: float
    ) -> None: ...
    def unmet(self, source: _Array, listed: KBest) -> _Array: ...
