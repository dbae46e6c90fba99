from treeway.corpus.arrays import Doubles, Floats, Offsets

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
