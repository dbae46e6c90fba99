from treeway.corpus.arrays import Ids, Mask, Offsets, Ragged

def binarise(
    offsets: Offsets, heads: Ids, parents: Ragged, labels: Ids
) -> tuple[Ids, Ids, Ids, Ids, Mask, Ids]: ...
