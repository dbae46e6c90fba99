"""What a word aligner must do. Inheriting from these protocols is optional.

An aligner's options are the typed keyword arguments of its constructor; one named `seed` gets the
run's seed. It only ever sees pairs with 1 to 200 words on each side.

The state of an aligner that learns is a mapping from names to numpy arrays, which the host saves
and loads. A word or a label of a tree keeps the id that it had in training. In new text, what
training did not see has the ids that follow.

An aligner that learns may also have `posteriors(shard, state)`, which gives for each pair a matrix
of source words by target words with the probability of each link. Tree aligners then see those.
"""

from collections.abc import Iterable, Mapping
from typing import Any, Protocol

from treeway.corpus.arrays import Arrays
from treeway.corpus.links import Link, Links
from treeway.corpus.parallel import Corpus

Linking = Links | Iterable[Iterable[Link]]
"""For each pair, in order, its links as (source position, target position), counted from 0."""


class Aligner(Protocol):
    """An aligner that keeps nothing from one corpus to the next."""

    name: str

    def align(self, corpus: Corpus, /) -> Linking:
        """Link the words of every pair. Called once, with the whole corpus."""


class LearningAligner(Protocol):
    """An aligner that learns in a way of its own."""

    name: str

    def fit(self, corpus: Corpus, /) -> Arrays:
        """Learn the state from the whole corpus."""

    def align(self, shard: Corpus, state: Arrays, /) -> Linking:
        """Link the words of some pairs. Shards may be aligned in other processes."""


class EMAligner(Protocol):
    """An aligner that learns by expectation maximisation, which the host runs on all cores."""

    name: str

    @property
    def iterations(self) -> int:
        """How often to count and update. `iteration` below counts from 0."""

    def start(self, corpus: Corpus, /) -> Arrays:
        """The state before the first iteration, from the whole corpus."""

    def count(self, shard: Corpus, state: Arrays, iteration: int, /) -> Mapping[str, Any]:
        """The E step: named counts for some pairs. It may run in another process.

        A count is a number, a numpy array or, where a shard touches little of a large table, a
        scipy sparse array. It has the same shape in every shard that has it.
        """

    def update(self, state: Arrays, counts: Arrays, iteration: int, /) -> Arrays:
        """The M step: the next state, from each count's sum over the shards as a float64 array."""

    def align(self, shard: Corpus, state: Arrays, /) -> Linking:
        """Link the words of some pairs. Shards may be aligned in other processes."""
