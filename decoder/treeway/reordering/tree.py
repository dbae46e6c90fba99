"""The alignment tree: the operations that take a pair from source order to target order.

Word links become a permutation of leaves (Gupta, "Inconsistencies" to "Phrase translations"), which
is factored into nested blocks. A tree can be as deep as its sentence is long, so nothing recurses.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from operator import index
from typing import Any, NamedTuple

from treeway.arguments import wrong_argument
from treeway.corpus.links import Link

NORMAL, REVERSE = "N", "R"
MAX_ORDER = 6
"""The paper puts any operation of a higher order down to faulty links."""


@dataclass(eq=False, repr=False, slots=True)
class AlignmentTree:
    """How one pair is reordered, as a tree of operations over its words.

    Each node is such a tree itself. `str` gives the paper's notation: `(:N 0 (:R 2 1))`.
    """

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
        leaves = leaves_of(checked_links(links, "links"))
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
        """The leaves, in source order."""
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
    for position, starts in enumerate(_reductions([leaf.rank for leaf in leaves])):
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


class Leaf(NamedTuple):
    """The positions of the words that move as one."""

    source: tuple[int, ...]
    target: tuple[int, ...]


def checked_links(links: Iterable[Link], argument: str) -> list[Link]:
    try:
        return [(index(i), index(j)) for i, j in links]
    except (TypeError, ValueError):
        raise wrong_argument(
            argument, "one pair's links, as (source, target) tuples", links
        ) from None


def leaves_of(links: Iterable[Link]) -> list[Leaf]:
    """The leaves in source order.

    Vanishing and materialising words add no leaf, and do not part their neighbours. A word that is
    linked to adjacent words is one leaf, and a split translation gives a leaf for each part.
    """
    links = sorted(set(links))
    linked = sorted({j for _, j in links})
    following = dict(pairwise(linked))
    leaves = []
    for words, target in _phrases(links):
        source, start = tuple(words), 0
        for end in range(1, len(target)):
            if target[end] != following[target[end - 1]]:
                leaves.append(Leaf(source, tuple(target[start:end])))
                start = end
        leaves.append(Leaf(source, tuple(target[start:])))
    return leaves


def ranks_of(leaves: list[Leaf]) -> tuple[int, ...]:
    """Each leaf's place in the target, by the middle of its words there.

    Many words that are linked to one each get a copy of it, in source order.
    """
    middles = [target[0] + target[-1] for _, target in leaves]
    ranks = [0] * len(leaves)
    for rank, leaf in enumerate(sorted(range(len(leaves)), key=middles.__getitem__)):
        ranks[leaf] = rank
    return tuple(ranks)


def _phrases(links: list[Link]) -> list[tuple[list[int], list[int]]]:
    """Each source word with its targets. Neighbours that share two or more are a single phrase."""
    targets: dict[int, list[int]] = {}
    for i, j in links:
        targets.setdefault(i, []).append(j)
    phrases: list[tuple[list[int], list[int]]] = []
    for word, target in targets.items():
        if len(target) > 1 and phrases and phrases[-1][1] == target:
            phrases[-1][0].append(word)
        else:
            phrases.append(([word], target))
    return phrases


def _reductions(ranks: Sequence[int]) -> Iterator[list[int]]:
    """For each leaf, the first leaf of each block that ends with it, from the smallest block up.

    A block is a run of leaves whose ranks have no gap. Leaves are shifted from left to right, and
    the shortest run of finished blocks that is itself a block is reduced at once, so trees branch
    left.

    A start is dropped for good once the ranks from it onwards enclose a rank that lies to its left.
    Only the last start that remains needs a test: its gaps are all still to come, and so are gaps
    of every earlier start too. Each test but one a leaf removes a start, so the time is linear.
    """
    floors, ceilings = _nearest_to_the_left(ranks)
    starts: list[tuple[int, int, int]] = []
    """A first leaf, and the lowest and highest rank from it up to the next start."""
    for position, rank in enumerate(ranks):
        block, reduced = (position, rank, rank), []
        low = high = rank
        while starts:
            start, lowest, highest = starts.pop()
            low, high = min(low, lowest), max(high, highest)
            if high - low == position - start:
                block = (start, low, high)
                reduced.append(start)
            elif floors[start] < low and high < ceilings[start]:
                starts.append((start, low, high))
                break
        starts.append(block)
        yield reduced


def _nearest_to_the_left(ranks: Sequence[int]) -> tuple[list[int], list[int]]:
    """For each leaf, the next lower and next higher rank among the leaves before it."""
    size = len(ranks)
    # A doubly linked list of the ranks. Its two ends, -1 and `size`, share the spare last slot.
    below, above = list(range(-1, size)), list(range(1, size + 2))
    for rank in reversed(ranks):
        above[below[rank]], below[above[rank]] = above[rank], below[rank]
    return [below[rank] for rank in ranks], [above[rank] for rank in ranks]


def tree_record(tree: AlignmentTree) -> dict[str, Any]:
    """The nodes are a list with the root first, since JSON readers refuse deep nesting."""
    numbers = {node: number for number, node in enumerate(tree.nodes())}
    nodes = [
        {"operation": node.operation, "children": [numbers[child] for child in node.children]}
        if node.children
        else {"rank": node.rank, "source": node.source, "target": node.target}
        for node in numbers
    ]
    return {"tree": str(tree), "order": tree.order, "misaligned": tree.misaligned, "nodes": nodes}
