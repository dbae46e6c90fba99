import numpy as np
from numpy.typing import NDArray

from treeway.corpus.arrays import Ids, Offsets

class Growth:
    def __init__(
        self, source: Ids, target: Ids, offsets: Offsets, keep: NDArray[np.uint8]
    ) -> None: ...
    def grow_diag(self) -> None: ...
    def final(self, candidates: NDArray[np.uint8], free_ends: int) -> None: ...
