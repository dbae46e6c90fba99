from typing import Any

from numpy.typing import NDArray

import treeway

_Array = NDArray[Any]

class Classifier:
    def __init__(self, state: treeway.Arrays) -> None: ...
    @staticmethod
    def untrained(tokens: int, rate: float) -> Classifier: ...
    def stored(self) -> treeway.Arrays: ...
