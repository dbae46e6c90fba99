from typing import Any

from numpy.typing import NDArray

_Array = NDArray[Any]

def embed(table: _Array, bags: _Array) -> _Array: ...
def descend(
    table: _Array, squares: _Array, bags: _Array, gradients: _Array, sizes: _Array, rate: float
) -> None: ...
