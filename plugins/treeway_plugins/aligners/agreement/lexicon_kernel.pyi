import numpy as np
from numpy.typing import NDArray

from treeway_plugins.arrays import Floats, Ids, Offsets

def fill_odds(
    source: NDArray[np.void],
    target: NDArray[np.void],
    order: Offsets,
    starts: Offsets,
    columns: Ids,
    links: Floats,
    width: int,
    affinities: Floats,
    spelling: Floats,
    least: float,
    forward: Floats,
    reverse: Floats,
) -> None: ...
