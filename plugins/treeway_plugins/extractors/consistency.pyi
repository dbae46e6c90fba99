from treeway_plugins.arrays import Ids, Offsets

def consistent_pairs(
    source_offsets: Offsets,
    target_offsets: Offsets,
    sources: Offsets,
    targets: Offsets,
    max_width: int,
    max_unlinked: int,
) -> Ids: ...
