import numpy as np
from numpy.typing import NDArray

from treeway.corpus.arrays import Floats, Ids, Ragged
from treeway.grammar.soundness import Soundness
from treeway.grammar.table import ArrayTable, Found

def nearest_levels(weights: Floats) -> Floats: ...
def pack(table: ArrayTable) -> bytes: ...
def index_of(records: NDArray[np.uint8], sources: int) -> NDArray[np.uint64]: ...

class Records:
    buckets: int
    def __init__(
        self,
        records: NDArray[np.uint8],
        index: NDArray[np.uint64],
        soundness: Soundness,
        complaint: str,
    ) -> None: ...
    def find(self, sources: Ragged, limits: Ids) -> Found: ...
    def unpack(self, start: int, stop: int) -> tuple[Ragged, Found]: ...
