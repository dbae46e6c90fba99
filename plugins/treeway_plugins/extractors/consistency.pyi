import numpy as np
from numpy.typing import NDArray

_Numbers = NDArray[np.int64]

def consistent_pairs(
    source_offsets: _Numbers,
    target_offsets: _Numbers,
    sources: _Numbers,
    targets: _Numbers,
    max_width: int,
    max_unlinked: int,
) -> NDArray[np.int32]: ...
