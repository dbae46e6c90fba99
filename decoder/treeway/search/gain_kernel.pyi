from treeway.corpus.arrays import Doubles, Floats, Ids, Offsets

def count_matches(
    symbols: Ids,
    offsets: Offsets,
    reference_symbols: Ids,
    reference_offsets: Offsets,
    shares: Doubles,
    out: Floats,
) -> None: ...
