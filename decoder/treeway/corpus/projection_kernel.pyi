from treeway.corpus.arrays import Ids, Offsets
from treeway.corpus.text import Trees

def project(
    trees: Trees, offsets: Offsets, phrase_labels: Ids, head_edge: int
) -> tuple[Ids, Ids, Ids, Offsets]: ...
