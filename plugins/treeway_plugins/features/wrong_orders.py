"""Spoils a true word order with one mistake of the kind that the decoder can make."""

from itertools import pairwise

import numpy as np

import treeway


def wrong_order(tree: treeway.AlignmentTree, rng: np.random.Generator) -> list[tuple[int, int]]:
    """The links of the tree's leaves after one join has gone the wrong way, if it has a join.

    Two neighbouring children of a flattened node change places in the target. Undoing a reversal is
    as likely as making one, so that the number of reversals alone does not give the mistake away.
    """
    flat = tree.flattened()
    joins: dict[str, list[tuple[treeway.AlignmentTree, treeway.AlignmentTree]]] = {}
    for node in flat.nodes():
        if node.operation in ("N", "R"):
            joins.setdefault(node.operation, []).extend(pairwise(node.children))
    if not joins:
        return []
    chosen = joins[rng.choice(sorted(joins))]
    first, second = sorted(chosen[rng.integers(len(chosen))], key=lambda child: child.rank)
    shifts = dict.fromkeys(first.leaves(), second.size) | dict.fromkeys(
        second.leaves(), -first.size
    )
    return list(enumerate(leaf.rank + shifts.get(leaf, 0) for leaf in flat.leaves()))
