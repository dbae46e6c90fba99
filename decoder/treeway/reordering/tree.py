"""The alignment tree: the operations that take a pair from source order to target order.

A tree can be as deep as its sentence is long, so nothing here recurses.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from treeway.corpus.links import Link
from treeway.reordering.factoring import reductions
from treeway.reordering.leaves import leaves_of, ranks_of

NORMAL, REVERSE = "N", "R"
MAX_ORDER = 6
"""The paper puts any operation of a higher order down to faulty links."""


@dataclass(eq=False, repr=False, slots=True)
class AlignmentTree:
    """A node, with all that is below it. `str` gives the paper's notation: `(:N 0 (:R 2 1))`."""

    operation: str
    """N, R or a pattern such as 2413. It is empty for a leaf, and for a pair with no links."""
    children: tuple["AlignmentTree", ...]
    """In source order."""
    rank: int
    """The place in the target of the leaf, or of the node's earliest leaf, from 0."""
    size: int
    """The number of leaves."""
    source: tuple[int, ...] = ()
    target: tuple[int, ...] = ()
    """The positions of a leaf's linked words."""

    @staticmethod
    def from_links(links: Iterable[Link]) -> "AlignmentTree":
        """The tree of one pair's `(source, target)` links. N and R nodes have two children."""
        leaves = leaves_of(links)
        ranked = zip(ranks_of(leaves), leaves, strict=True)
        return _grown([AlignmentTree("", (), rank, 1, *leaf) for rank, leaf in ranked])

    def nodes(self) -> Iterator["AlignmentTree"]:
        """Every node and leaf, each before its children, from left to right."""
        waiting = [self] if self.size else []
        while waiting:
            node = waiting.pop()
            yield node
            waiting += node.children[::-1]

    def leaves(self) -> list["AlignmentTree"]:
        """In source order."""
        return [node for node in self.nodes() if not node.children]

    def flattened(self) -> "AlignmentTree":
        """The tree with each N merged into an N above it, and each R into an R."""
        parts: dict[AlignmentTree, list[AlignmentTree]] = {}

        def finished(node: AlignmentTree) -> AlignmentTree:
            if not node.children:
                return node
            return AlignmentTree(node.operation, tuple(parts.pop(node)), node.rank, node.size)

        for node in reversed([node for node in self.nodes() if node.children]):
            first, *others = node.children
            # Trees branch left, so only a first child can have its parent's operation.
            merges = first.operation == node.operation in (NORMAL, REVERSE)
            parts[node] = parts.pop(first) if merges else [finished(first)]
            parts[node] += map(finished, others)
        return finished(self)

    @property
    def order(self) -> int:
        """The highest order of any operation: 2 for N and R, 4 for 2413, and 0 if there is none."""
        return max(
            (
                2 if node.operation in (NORMAL, REVERSE) else len(node.children)
                for node in self.nodes()
            ),
            default=0,
        )

    @property
    def misaligned(self) -> bool:
        """Whether an operation is above order 6, so that the links are probably wrong."""
        return self.order > MAX_ORDER

    def __repr__(self) -> str:
        pieces = []
        waiting: list[AlignmentTree | None] = [self]
        while waiting:
            if (node := waiting.pop()) is None:
                pieces.append(")")
            elif node.children:
                pieces.append(f" (:{node.operation}")
                waiting += (None, *node.children[::-1])
            else:
                pieces.append(f" {node.rank}")
        return "".join(pieces)[1:] if self.size else "()"


def permutation_tree(ranks: Sequence[int]) -> AlignmentTree:
    """The tree of a permutation of 0, 1, 2 and so on. Its leaves have no words."""
    return _grown([AlignmentTree("", (), rank, 1) for rank in ranks])


def _grown(leaves: list[AlignmentTree]) -> AlignmentTree:
    blocks: list[tuple[int, AlignmentTree]] = []
    for position, starts in enumerate(reductions([leaf.rank for leaf in leaves])):
        first, node = position, leaves[position]
        for start in starts:
            children = [node]
            while first > start:
                first, child = blocks.pop()
                children.append(child)
            node = _parent(tuple(children[::-1]), position + 1 - start)
        blocks.append((first, node))
    return blocks[0][1] if blocks else AlignmentTree("", (), 0, 0)


def _parent(children: tuple[AlignmentTree, ...], size: int) -> AlignmentTree:
    if len(children) == 2:
        left, right = children[0].rank, children[1].rank
        return AlignmentTree(NORMAL if left < right else REVERSE, children, min(left, right), size)
    ranks = sorted(child.rank for child in children)
    places = {rank: str(place) for place, rank in enumerate(ranks, 1)}
    pattern = ("-" if len(children) > 9 else "").join(places[child.rank] for child in children)
    return AlignmentTree(pattern, children, ranks[0], size)
