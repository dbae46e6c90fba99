from treeway.corpus.arrays import Doubles, Floats, Ids, Offsets

STATISTICS: int

def count_matches(words: Ids, offsets: Offsets, reference: Ids, out: Floats) -> None: ...
def epoch(
    values: Floats,
    statistics: Floats,
    offsets: Offsets,
    order: Offsets,
    step_limit: float,
    weights: Doubles,
    weight_sums: Doubles,
    background: Doubles,
) -> None: ...
