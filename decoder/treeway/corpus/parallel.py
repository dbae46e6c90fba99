"""A parallel corpus: two texts whose sentences pair up."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from treeway.corpus.arrays import Indices, Mask, Offsets, runs
from treeway.corpus.sentence import Sentence
from treeway.corpus.text import GrowingText, Text
from treeway.errors import TreewayError

MAX_TRAINING_WORDS = 200
"""A pair with a longer side is not learnt from: aligning it takes cubic time."""


class Pair(NamedTuple):
    """A sentence and its translation."""

    source: Sentence
    target: Sentence


@dataclass(frozen=True, eq=False)
class Corpus:
    """Parallel text: a source and a target `Text` that pair up.

    Indexing and iterating give `Pair`s; `source` and `target` hold the same data as arrays.
    """

    source: Text
    target: Text

    def __post_init__(self) -> None:
        if len(self.source) != len(self.target):
            raise TreewayError(
                f"the source has {len(self.source):,} sentences but the target has "
                f"{len(self.target):,}; they must pair up one to one"
            )

    @classmethod
    def from_pairs(cls, pairs: Iterable[tuple[Sentence, Sentence]]) -> Self:
        """A corpus of these pairs of `Sentence`s."""
        sources, targets = GrowingText(), GrowingText()
        for source, target in pairs:
            sources.add(source)
            targets.add(target)
        return cls(sources.finished(), targets.finished())

    def __len__(self) -> int:
        return len(self.source)

    def __getitem__(self, number: int) -> Pair:
        return Pair(self.source[number], self.target[number])

    def __iter__(self) -> Iterator[Pair]:
        return map(self.__getitem__, range(len(self)))

    def take(self, numbers: Indices) -> "Corpus":
        """A copy of the given pairs, in that order, with the same vocabularies."""
        return Corpus(self.source.take(numbers), self.target.take(numbers))

    def learnable(self) -> Offsets:
        """The numbers of the pairs in which neither side is empty or overlong."""
        return np.flatnonzero(_fits(self.source.lengths) & _fits(self.target.lengths))

    def shards(self, tokens: int) -> list[Offsets]:
        """Runs of pair numbers with about `tokens` source tokens each."""
        return [np.arange(*run) for run in runs(self.source.offsets, tokens)]


def _fits(lengths: Offsets) -> Mask:
    return (lengths > 0) & (lengths <= MAX_TRAINING_WORDS)
