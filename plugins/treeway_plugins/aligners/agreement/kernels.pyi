import numpy as np
from numpy.typing import NDArray

from treeway_plugins.arrays import Doubles, Floats, Ids, Offsets

# lexicon.pxi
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

# jumps.pxi
class Trellis:
    def __init__(
        self,
        longest: int,
        weights: Floats,
        move_odds: Floats,
        taken: Doubles,
        offered: Doubles,
        moves: Floats,
    ) -> None: ...
    def run(
        self,
        sizes: Offsets,
        lengths: Offsets,
        contexts: Ids,
        odds: Floats,
        transposed: bool,
        linked: Floats,
    ) -> None: ...
