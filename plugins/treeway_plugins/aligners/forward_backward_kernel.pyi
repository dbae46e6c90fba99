from treeway_plugins.arrays import Doubles, Floats, Ids, Offsets

class Trellis:
    def __init__(self, longest: int, weights: Floats, taken: Doubles, offered: Doubles) -> None: ...
    def run(
        self,
        sizes: Offsets,
        lengths: Offsets,
        contexts: Ids,
        cells: Floats,
        null: Floats,
        linked: Floats,
    ) -> float: ...
