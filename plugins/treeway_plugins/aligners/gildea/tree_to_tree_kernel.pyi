import numpy as np
from numpy.typing import NDArray

from treeway_plugins.aligners.gildea.derivations import Derivations
from treeway_plugins.arrays import Ids

class TreeToTree:
    def __init__(
        self,
        derivations: Derivations,
        source: tuple[Ids, Ids],
        target: tuple[Ids, Ids],
        groupings: Ids,
        alignments: Ids,
    ) -> None: ...
    def derive(self, allowed: NDArray[np.uint8], cloning: bool) -> int: ...
