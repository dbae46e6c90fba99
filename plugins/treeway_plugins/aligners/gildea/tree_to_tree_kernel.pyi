import numpy as np
from numpy.typing import NDArray

from treeway_plugins.aligners.arrays import Ids
from treeway_plugins.aligners.gildea.derivations import Derivations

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
