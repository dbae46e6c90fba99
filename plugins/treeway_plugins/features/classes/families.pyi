import numpy as np
from numpy.typing import NDArray

def families(
    classes: NDArray[np.int32],
    affiliations: NDArray[np.int32],
    offsets: NDArray[np.int64],
    heads: NDArray[np.int32],
    relations: NDArray[np.int32],
    starts: NDArray[np.int64],
    size: int,
) -> tuple[NDArray[np.int32], NDArray[np.int64], NDArray[np.int64]]: ...
