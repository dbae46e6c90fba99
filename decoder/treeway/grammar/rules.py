"""Rules as plain objects, for reading and for writing by hand.

A rule translates a path (Lin 2004, section 3), a phrase, or trees with sites.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from treeway.corpus.links import Link
from treeway.corpus.sentence import ROOT, Sentence
from treeway.errors import TreewayError

MAX_PATH_NODES = 16
MAX_NODE_WORDS = 255
MAX_PHRASE_WORDS = 30
MAX_TREE_SYMBOLS = 10
MAX_SITES = 4
MAX_TARGET_SYMBOLS = 255
SMALLEST_SCORE = 1e-37
"""Scores are stored with 32 bits."""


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


@dataclass(frozen=True, slots=True)
class Site:
    """A substitution site. The two sides of a rule link theirs by `number`, counted from 0."""

    number: int
    label: str | None = None


@dataclass(frozen=True, slots=True)
class Subtree:
    """A labelled node over words, sites and other nodes."""

    label: str
    children: "Trees"


Trees = tuple[str | Site | Subtree, ...]


@dataclass(frozen=True, slots=True)
class PhraseRule:
    """Source words and their translation. `links` gives a target word at most one source word."""

    source: tuple[str, ...]
    target: tuple[str, ...]
    links: tuple[Link, ...] = ()

    def check(self) -> None:
        """Raise a TreewayError unless this is a phrase that a table can hold."""
        if not 1 <= len(self.source) <= MAX_PHRASE_WORDS:
            raise TreewayError(f"a phrase has 1 to {MAX_PHRASE_WORDS} source words")
        if not all(isinstance(word, str) for word in (*self.source, *self.target)):
            raise TreewayError("a phrase has only words; brackets and sites belong to tree rules")
        _check_links(self.source, self.target, self.links)


@dataclass(frozen=True, slots=True)
class TreeRule:
    """A pair of elementary trees, or of sequences of them (Sun et al. 2010, section 7.1).

    A target without subtrees is a string. `links` counts the words and sites of each side.
    """

    source: Trees
    target: Trees
    links: tuple[Link, ...] = ()

    def check(self) -> None:
        """Raise a TreewayError unless this is a tree rule that a table can hold."""
        source, target = tuple(frontier(self.source)), tuple(frontier(self.target))
        if not 1 <= len(source) <= MAX_TREE_SYMBOLS:
            raise TreewayError(f"a tree rule has 1 to {MAX_TREE_SYMBOLS} source words and sites")
        sites = [leaf for leaf in source if isinstance(leaf, Site)]
        if len(sites) > MAX_SITES or len(sites) == len(source) == 1:
            raise TreewayError(f"a tree rule has at most {MAX_SITES} sites, and is more than one")
        numbers = list(range(len(sites)))
        if [site.number for site in sites] != numbers or any(s.label is None for s in sites):
            raise TreewayError("the source's sites must have labels, and be numbered in order")
        if sorted(leaf.number for leaf in target if isinstance(leaf, Site)) != numbers:
            raise TreewayError("the target side must place each site once")
        _check_links(source, target, self.links)


def frontier(trees: Trees) -> Iterator[str | Site]:
    """The words and sites, from left to right."""
    for tree in trees:
        if isinstance(tree, Subtree):
            yield from frontier(tree.children)
        else:
            yield tree


def _check_links(source: Trees, target: Trees, links: tuple[Link, ...]) -> None:
    if not 1 <= len(target) <= MAX_TARGET_SYMBOLS:
        raise TreewayError(f"the target side has 1 to {MAX_TARGET_SYMBOLS} words and sites")
    for i, j in links:
        inside = 0 <= i < len(source) and 0 <= j < len(target)
        if not (inside and isinstance(source[i], str) and isinstance(target[j], str)):
            raise TreewayError(f"the link {i}-{j} does not join two words of the rule")
