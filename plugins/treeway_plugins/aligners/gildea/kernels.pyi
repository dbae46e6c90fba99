import numpy as np
from numpy.typing import NDArray

from treeway_plugins.arrays import Doubles, Ids, Offsets

# nodes.pxi
class Writer:
    def __init__(self, children: Ids, spans: Ids, origins: Offsets) -> None: ...
    def copy(self, parents: list[int], heads: Ids, origin: int) -> int: ...

# derivations.pxi
class Derivations:
    def __init__(self, probabilities: Doubles, translations: Doubles) -> None: ...
    def probability(self, item: int) -> float: ...
    def expect(self, goal: int, counts: Doubles) -> Doubles: ...
    def viterbi(self, goal: int) -> Doubles: ...

# tree_to_string.pxi
class TreeToString:
    def __init__(
        self,
        derivations: Derivations,
        children: Ids,
        expansions: Ids,
        insertions: Ids,
        shares: Doubles,
        beam: int,
    ) -> None: ...
    def derive(self, cloning: int | None) -> int: ...

# tree_to_tree.pxi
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
