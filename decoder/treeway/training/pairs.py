"""Aligned sentence pairs, and the choice of those that are learnt from."""

from typing import NamedTuple, Self

from treeway.corpus.arrays import Offsets
from treeway.corpus.links import Links
from treeway.corpus.parallel import MAX_TRAINING_WORDS, Corpus
from treeway.corpus.projection import lift
from treeway.errors import TreewayError
from treeway.progress import notice


class AlignedPairs(NamedTuple):
    corpus: Corpus
    links: Links
    node_links: Links | None

    def take(self, numbers: Offsets) -> Self:
        nodes = None if self.node_links is None else self.node_links.take(numbers)
        return type(self)(self.corpus.take(numbers), self.links.take(numbers), nodes)


def usable_pairs(
    corpus: Corpus, links: Links, node_links: Links | None, *, announce: bool
) -> AlignedPairs:
    """The pairs that rules are learnt from, with crossing arcs lifted as the search lifts them."""
    numbers = corpus.learnable()
    if not len(numbers):
        raise TreewayError(
            f"there is nothing to learn from: no pair has 1 to {MAX_TRAINING_WORDS} words a side"
        )
    if announce and len(numbers) < len(corpus):
        notice(
            f"left out {len(corpus) - len(numbers):,} of {len(corpus):,} pairs, in which a side "
            f"is empty or has more than {MAX_TRAINING_WORDS} words"
        )
    if len(numbers) < len(corpus):
        corpus, links, node_links = AlignedPairs(corpus, links, node_links).take(numbers)
    return AlignedPairs(Corpus(lift(corpus.source), corpus.target), links, node_links)
