"""The features of an alignment tree (Gupta, "Features"), for its binary and its flattened form.

A name starts with the form, as in `flat.max-range.R`. `OP` is one of `KINDS`, and an operation that
the tree lacks gives zeros.

    name                        value                                           divided by
    length                      leaves
    nodes, depth                operations, in all and on the longest path      length
    count.OP                    nodes with that operation                       nodes
    mean-height                 the mean distance from a leaf to the root       depth
    {max,min,mean}-height.OP    the height of its subtrees; not for N           depth
    {max,mean}-range.OP         the leaves under it                             length
    max-children.OP             its most children                               length
    markov.A, markov.A.B        on a path from a leaf to the root, the share    paths
                                of nodes that are A, and of steps from A up
                                to B; each is N, R or `higher`
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import product

import numpy as np

from treeway.corpus.arrays import Doubles
from treeway.corpus.links import Link
from treeway.reordering.tree import (
    MAX_ORDER,
    NORMAL,
    REVERSE,
    AlignmentTree,
    leaves_of,
    permutation_tree,
    ranks_of,
)

KINDS = (NORMAL, REVERSE, "2413", "3142", "order5", "order6", "misaligned")
"""Operations above order 4 are too rare to count one by one."""
_STATES = (NORMAL, REVERSE, "higher")

_OF_ONE_FORM = (
    "length",
    "nodes",
    "depth",
    *(f"count.{kind}" for kind in KINDS),
    "mean-height",
    *(f"{name}-height.{kind}" for kind in KINDS[1:] for name in ("max", "min", "mean")),
    *(f"{name}.{kind}" for kind in KINDS for name in ("max-range", "mean-range", "max-children")),
    *(f"markov.{state}" for state in _STATES),
    *(f"markov.{child}.{parent}" for child, parent in product(_STATES, repeat=2)),
)
NAMES = tuple(f"{form}.{name}" for form in ("binary", "flat") for name in _OF_ONE_FORM)
_COLUMNS = {name: column for column, name in enumerate(_OF_ONE_FORM)}

_Values = Iterator[tuple[str, float]]


def kind_of(node: AlignmentTree) -> str:
    """Which of `KINDS` a node's operation is."""
    if node.operation in KINDS:
        return node.operation
    return f"order{len(node.children)}" if len(node.children) <= MAX_ORDER else "misaligned"


def feature_vector(links: Iterable[Link]) -> Doubles:
    """A value for each of `NAMES`. An operation that the tree lacks gives zeros."""
    return _of_permutation(ranks_of(leaves_of(links)))


@lru_cache(maxsize=1 << 12)
def _of_permutation(ranks: tuple[int, ...]) -> Doubles:
    tree = permutation_tree(ranks)
    vector = np.concatenate([_of_one_form(tree), _of_one_form(tree.flattened())])
    vector.flags.writeable = False
    return vector


def _of_one_form(tree: AlignmentTree) -> Doubles:
    row = np.zeros(len(_COLUMNS))
    row[_COLUMNS["length"]] = tree.size
    if tree.children:
        shape = _Shape(tree)
        for group in (shape.basics, shape.positions, shape.ranges, shape.markov_chains):
            for name, value in group():
                row[_COLUMNS[name]] = value
    return row


class _Shape:
    """A tree's operations, with how far each is from the root and from its farthest leaf."""

    def __init__(self, tree: AlignmentTree) -> None:
        self.length = tree.size
        self.operations = [node for node in tree.nodes() if node.children]
        self.by_kind: dict[str, list[AlignmentTree]] = defaultdict(list)
        self.depths = {tree: 0}
        for node in self.operations:
            self.by_kind[kind_of(node)].append(node)
            for child in node.children:
                self.depths[child] = self.depths[node] + 1
        self.heights = dict.fromkeys(self.depths, 0)
        for node in reversed(self.operations):
            self.heights[node] = 1 + max(map(self.heights.__getitem__, node.children))
        self.depth = self.heights[tree]

    def basics(self) -> _Values:
        yield "nodes", len(self.operations) / self.length
        yield "depth", self.depth / self.length
        for kind, nodes in self.by_kind.items():
            yield f"count.{kind}", len(nodes) / len(self.operations)

    def positions(self) -> _Values:
        leaves = [depth for node, depth in self.depths.items() if not node.children]
        yield "mean-height", _mean(leaves) / self.depth
        for kind, nodes in self.by_kind.items():
            if kind != NORMAL:
                heights = [self.heights[node] for node in nodes]
                yield f"max-height.{kind}", max(heights) / self.depth
                yield f"min-height.{kind}", min(heights) / self.depth
                yield f"mean-height.{kind}", _mean(heights) / self.depth

    def ranges(self) -> _Values:
        for kind, nodes in self.by_kind.items():
            sizes = [node.size for node in nodes]
            yield f"max-range.{kind}", max(sizes) / self.length
            yield f"mean-range.{kind}", _mean(sizes) / self.length
            yield f"max-children.{kind}", max(len(node.children) for node in nodes) / self.length

    def markov_chains(self) -> _Values:
        """Each operation's share of a path from leaf to root, and each step's; averaged over paths.

        A leaf at depth d gives 1/d to each operation above it and 1/(d-1) to each step between
        two. Those shares are summed on the way up, so that no path is walked.
        """
        table: dict[str, float] = defaultdict(float)
        below: dict[AlignmentTree, tuple[str, float, float]] = {}
        for node in reversed(self.operations):
            state = node.operation if node.operation in _STATES else "higher"
            depth, singles, steps = self.depths[node] + 1, 0.0, 0.0
            for child in node.children:
                if child.children:
                    child_state, child_singles, child_steps = below[child]
                    table[f"markov.{child_state}.{state}"] += child_steps
                    singles, steps = singles + child_singles, steps + child_steps
                else:
                    singles, steps = singles + 1 / depth, steps + 1 / max(depth - 1, 1)
            table[f"markov.{state}"] += singles
            below[node] = (state, singles, steps)
        return ((name, total / self.length) for name, total in table.items())


def _mean(values: Sequence[int]) -> float:
    return sum(values) / len(values)
