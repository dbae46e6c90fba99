from treeway_plugins.arrays import Floats, Ids, Offsets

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
