from treeway_plugins.features.hashed import Classifier, _Array

UNPLACED: float

class Model:
    def __init__(
        self, classifier: Classifier, words: _Array, heads: _Array, tags: _Array, relations: _Array
    ) -> None: ...
    def learn(self, offsets: _Array, order: _Array, places: _Array) -> None: ...
    def score(
        self, rules: int, swaps: _Array, joins: _Array, free: _Array
    ) -> tuple[_Array, _Array]: ...
