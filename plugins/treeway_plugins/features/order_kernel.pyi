from typing import Any

from numpy.typing import NDArray

from treeway_plugins.features.hashed import Classifier

_Array = NDArray[Any]

UNPLACED: float

class Model:
    def __init__(
        self, classifier: Classifier, words: _Array, heads: _Array, tags: _Array, relations: _Array
    ) -> None: ...
    def learn(self, offsets: _Array, order: _Array, places: _Array) -> None: ...
    def read_pairs(self) -> None: ...
    def score_swaps(self, swaps: _Array, rows: int) -> _Array: ...
