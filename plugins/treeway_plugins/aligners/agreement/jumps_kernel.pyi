from treeway_plugins.arrays import Doubles, Floats, Ids, Offsets

class Trellis:
    def __init__(
        self,
        longest: int,
        weights: Floats,
        move_odds: Floats,
        taken: Doubles,
        offered: Doubles,
        moves: Floats,
    ) -> None: ...
    def run(
        self,
        sizes: Offsets,
        lengths: Offsets,
        contexts: Ids,
        odds: Floats,
        transposed: bool,
        linked: Floats,
    ) -> None: ...
