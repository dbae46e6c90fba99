import numpy as np
from numpy.typing import NDArray

import treeway

_Ids = NDArray[np.int32]

def pair_up(
    fragments: treeway.Fragments, roots: _Ids, sites: _Ids, max_target: int
) -> tuple[NDArray[np.int64], _Ids, _Ids]: ...
