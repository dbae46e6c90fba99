import numpy as np
from numpy.typing import NDArray

from treeway.corpus.arrays import Ids, Offsets

def select(
    heads: Ids,
    offsets: Offsets,
    source: Ids,
    target: Ids,
    link_offsets: Offsets,
    keep: NDArray[np.uint8],
) -> None: ...
def lift(heads: Ids, offsets: Offsets, lifted: Ids) -> None: ...
