from treeway_plugins.arrays import Array
from treeway_plugins.features.hashed import Classifier

UNPLACED: float

class Model:
    def __init__(
        self, classifier: Classifier, words: Array, heads: Array, tags: Array, relations: Array
    ) -> None: ...
    def learn(self, offsets: Array, order: Array, places: Array) -> None: ...
    def score(self, rules: int, swaps: Array, joins: Array, free: Array) -> tuple[Array, Array]: ...
