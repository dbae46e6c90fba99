from treeway_plugins.arrays import Ids, Offsets

def families(
    classes: Ids,
    affiliations: Ids,
    offsets: Offsets,
    heads: Ids,
    relations: Ids,
    starts: Offsets,
    size: int,
) -> tuple[Ids, Offsets, Offsets]: ...
