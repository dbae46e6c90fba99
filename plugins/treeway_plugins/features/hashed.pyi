from typing import Any

from numpy.typing import NDArray

_Array = NDArray[Any]

class Classifier:
    array: _Array
    def __init__(self, array: _Array) -> None: ...
    @staticmethod
    def untrained(tokens: int, rate: float) -> Classifier: ...
