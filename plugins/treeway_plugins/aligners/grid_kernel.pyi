from treeway_plugins.aligners.arrays import Floats, Ids, Offsets

def transpose(cells: Floats, heights: Offsets, widths: Offsets, out: Floats) -> None: ...
def find_entries(
    words: Ids, starts: Offsets, tokens: Offsets, target: Ids, entry_of: Ids, entries: Ids
) -> None: ...
def refine(
    links: Floats,
    source: Floats,
    source_offsets: Offsets,
    target: Floats,
    target_offsets: Offsets,
    strength: float,
    forward: Floats,
    reverse: Floats,
) -> None: ...
