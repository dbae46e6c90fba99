import numpy as np
from numpy.typing import NDArray

def exchange(tokens: NDArray[np.int32], size: int, sweeps: int) -> NDArray[np.int32]: ...
