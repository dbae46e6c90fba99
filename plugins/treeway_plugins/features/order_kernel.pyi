from typing import Any

from numpy.typing import NDArray

_Array = NDArray[Any]

UNPLACED: float

class Model:
    def __init__(
        self, coefficients: _Array, words: _Array, heads: _Array, tags: _Array, relations: _Array
    ) -> None: ...
    def learn(
        self, offsets: _Array, order: _Array, places: _Array, squares: _Array, rate: float
    ) -> None: ...
    def score_joins(self, joins: _Array) -> _Array: ...
