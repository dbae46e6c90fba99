from typing import Any

from numpy.typing import NDArray

class Classifier:
    array: NDArray[Any]
    def __init__(self, array: NDArray[Any]) -> None: ...
    @staticmethod
    def untrained(tokens: int, rate: float) -> Classifier: ...
