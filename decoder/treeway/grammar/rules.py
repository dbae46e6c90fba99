"""Transfer rules as plain objects (Lin 2004, section 3), for reading and for writing by hand."""

from dataclasses import dataclass

from treeway.corpus.sentence import ROOT, Sentence
from treeway.errors import TreewayError

MAX_PATH_NODES = 16
MAX_NODE_WORDS = 255


@dataclass(frozen=True, slots=True, kw_only=True)
class PathNode:
    """One source word of a path, and what becomes of it.

    A wildcard has neither `word` nor `translation`; it matches the words with its `tag`, or any
    word if that is None too. `head` is a position in the rule's nodes, and -1 at the top,
    which has no `relation`. `rank` is the node's place in the target order, from 0.
    The `inserted` words stand beside the node's phrase, on the side that faces its head.
    """

    word: str | None = None
    tag: str | None = None
    head: int = ROOT
    relation: str | None = None
    translation: tuple[str, ...] | None = None
    inserted: tuple[str, ...] = ()
    rank: int = 0


@dataclass(frozen=True, slots=True)
class PathRule:
    """A path of a source tree and its translation. The nodes stand in source order."""

    nodes: tuple[PathNode, ...]

    def check(self) -> None:
        """Raise a TreewayError unless this is a path that the decoders can match."""
        nodes = self.nodes
        if not 1 <= len(nodes) <= MAX_PATH_NODES:
            raise TreewayError(f"a path has 1 to {MAX_PATH_NODES} nodes, not {len(nodes)}")
        heads = [node.head for node in nodes]
        Sentence([""] * len(nodes), heads)
        ranks = [node.rank for node in nodes]
        if sorted(ranks) != list(range(len(nodes))):
            raise TreewayError("the target side must place each source node once")
        if _crosses(heads, list(range(len(nodes)))) or _crosses(heads, ranks):
            raise TreewayError("a node and its dependents must stay together on both sides")
        for position, node in enumerate(nodes):
            _check_node(node, heads.count(position) + (node.head != ROOT))
        if not _can_match(nodes):
            raise TreewayError(
                "the rule would never match: each arc needs a relation, and a wildcard needs a "
                "tag unless the rule is one arc between two such wildcards"
            )


def _can_match(nodes: tuple[PathNode, ...]) -> bool:
    """Whether `Paths.generalised` makes source sides of this form."""
    wildcards = [node for node in nodes if node.word is None]
    bare = sum(node.tag is None for node in wildcards)
    if any(node.head != ROOT and node.relation is None for node in nodes):
        return False
    return not wildcards if len(nodes) == 1 else bare == 0 or bare == len(nodes) == 2


def _check_node(node: PathNode, neighbours: int) -> None:
    if neighbours > 2:
        raise TreewayError("the source side branches, so it is not a path")
    if (node.word is None) != (node.translation is None):
        raise TreewayError("a wildcard must be a wildcard on both sides")
    if node.word is None and neighbours > 1:
        raise TreewayError("only the ends of a path can be wildcards")
    if node.word is not None and node.tag is not None:
        raise TreewayError("a node has a word or a tag, not both")
    if node.head == ROOT and (node.inserted or node.relation is not None):
        raise TreewayError("the top of a path has no relation and no inserted words")
    if max(len(node.translation or ()), len(node.inserted)) > MAX_NODE_WORDS:
        raise TreewayError(f"a node brings at most {MAX_NODE_WORDS} words")


def _crosses(heads: list[int], places: list[int]) -> bool:
    """Whether some subtree is not a span when node `i` stands at `places[i]`."""
    subtrees: list[list[int]] = [[] for _ in heads]
    for node, place in enumerate(places):
        while node != ROOT:
            subtrees[node].append(place)
            node = heads[node]
    return any(max(span) - min(span) >= len(span) for span in subtrees)


COPY = PathRule((PathNode(),))
"""Leaves an unknown word as it is."""
KEEP_LEFT = PathRule((PathNode(head=1), PathNode(rank=1)))
KEEP_RIGHT = PathRule((PathNode(), PathNode(head=0, rank=1)))
"""These two leave a dependent on its side of the head when nothing is known of the arc."""
LAST_RESORTS = (COPY, KEEP_LEFT, KEEP_RIGHT)
