import treeway
from treeway_plugins.arrays import Ids, Offsets

def pair_up(
    fragments: treeway.Fragments, roots: Ids, sites: Ids, max_target: int
) -> tuple[Offsets, Ids, Ids]: ...
