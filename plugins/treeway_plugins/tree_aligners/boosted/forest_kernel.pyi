from treeway_plugins.arrays import Doubles, Floats, Ids

def add_leaves(
    rows: Floats, roots: Ids, features: Ids, children: Ids, values: Doubles, sums: Doubles
) -> None: ...
