import numpy as np
from numpy.typing import NDArray

from treeway.corpus.arrays import Ids, Offsets, Ragged
from treeway.grammar.paths import Paths

def all_paths(parents: Ids, max_arcs: int) -> Ids: ...
def wildcard_forms(arcs: Ids) -> tuple[Offsets, Ids, Ids]: ...
def source_rows(paths: Paths, words: Ids, tags: Ids, relations: Ids) -> Ragged: ...
def target_rows(
    paths: Paths,
    words: Ids,
    ranks: Ids,
    translations: Ids,
    inserted: Ids,
    usable: NDArray[np.uint8],
) -> Ragged: ...
