"""Rules that translate a span, as plain objects: phrase pairs, and pairs of trees with sites."""

from collections.abc import Iterator
from dataclasses import dataclass

from treeway.corpus.links import Link
from treeway.errors import TreewayError

MAX_PHRASE_WORDS = 30
MAX_TREE_SYMBOLS = 10
MAX_SITES = 4
MAX_TARGET_SYMBOLS = 255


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
