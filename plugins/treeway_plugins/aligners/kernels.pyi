from treeway_plugins.arrays import Doubles, Floats, Ids, Offsets

# grid.pxi
def transpose(cells: Floats, heights: Offsets, widths: Offsets, out: Floats) -> None: ...
def find_entries(
    words: Ids, starts: Offsets, tokens: Offsets, target: Ids, entry_of: Ids, entries: Ids
) -> None: ...

# forward_backward.pxi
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

# ibm3.pxi
def convolve(linked: Floats, tokens: Offsets, fertilities: Floats) -> None: ...

class Climber:
    def __init__(
        self,
        cells: Floats,
        null: Floats,
        fertility: Floats,
        p1: float,
        origins: Ids,
        linked: Floats,
        fertilities: Floats,
    ) -> None: ...
    def run(self, source_offsets: Offsets, target_offsets: Offsets) -> None: ...
