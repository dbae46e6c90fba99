"""Spoils a true word order with one mistake of the kind that the decoder can make."""

import numpy as np

import treeway


def wrong_order(tree: treeway.AlignmentTree, rng: np.random.Generator) -> list[tuple[int, int]]:
    """The links of the tree's leaves after one join has gone the wrong way, if it has a join.

    Two neighbouring runs of a flattened node's children change places in the target. They have any
    length: if all mistakes were short, the classifier would take long reversals for true ones.
    """
    flat = tree.flattened()
    joins = [
        (node.children, middle)
        for node in flat.nodes()
        if node.operation in ("N", "R")
        for middle in range(1, len(node.children))
    ]
    if not joins:
        return []
    children, middle = joins[rng.integers(len(joins))]
    start, end = rng.integers(middle), rng.integers(middle, len(children)) + 1
    runs = sorted([children[start:middle], children[middle:end]], key=lambda run: run[0].rank)
    first, second = ([leaf for child in run for leaf in child.leaves()] for run in runs)
    shifts = dict.fromkeys(first, len(second)) | dict.fromkeys(second, -len(first))
    return list(enumerate(leaf.rank + shifts.get(leaf, 0) for leaf in flat.leaves()))
