import numpy as np
from numpy.typing import NDArray

from treeway.corpus.arrays import Hashes, Ids, Offsets
from treeway.corpus.text import Trees

# arrays.pxi
def gather(values: Ids, starts: Offsets, offsets: Offsets, out: Ids) -> None: ...
def hash_rows(values: Ids, offsets: Offsets, out: Hashes) -> None: ...

# subtrees.pxi
def select(
    heads: Ids,
    offsets: Offsets,
    source: Ids,
    target: Ids,
    link_offsets: Offsets,
    keep: NDArray[np.uint8],
) -> None: ...
def lift(heads: Ids, offsets: Offsets, lifted: Ids) -> None: ...

# projection.pxi
def project(
    trees: Trees, offsets: Offsets, phrase_labels: Ids, head_edge: int
) -> tuple[Ids, Ids, Ids, Offsets]: ...

# symmetrisation.pxi
class Growth:
    def __init__(
        self, source: Ids, target: Ids, offsets: Offsets, keep: NDArray[np.uint8]
    ) -> None: ...
    def grow_diag(self) -> None: ...
    def final(self, candidates: NDArray[np.uint8], free_ends: int) -> None: ...
