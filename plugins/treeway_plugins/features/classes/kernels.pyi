from treeway_plugins.arrays import Ids, Offsets

# exchange.pxi
def exchange(tokens: Ids, size: int, sweeps: int) -> Ids: ...

# families.pxi
def families(
    classes: Ids,
    affiliations: Ids,
    offsets: Offsets,
    heads: Ids,
    relations: Ids,
    starts: Offsets,
    size: int,
) -> tuple[Ids, Offsets, Offsets]: ...
