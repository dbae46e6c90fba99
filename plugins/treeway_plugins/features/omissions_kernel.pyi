from treeway import KBest
from treeway_plugins.arrays import Array

class Needs:
    def __init__(
        self, sources: Array, costs: Array, words: Array, offsets: Array, least_cost: float
    ) -> None: ...
    def unmet(self, source: Array, listed: KBest) -> Array: ...
