"""What a word aligner must do. Inheriting from these protocols is optional.

An aligner's options are the typed keyword arguments of its constructor; one named `seed` gets the
run's seed. It only ever sees pairs with 1 to 200 words on each side.

The state of an aligner that learns is a mapping from names to numpy arrays, which the host saves
and loads. A word or a label of a tree keeps the id that it had in training. In new text, what
training did not see has the ids that follow.

An aligner that learns may have three more methods:

- `posteriors(shard, state)` gives for each pair a matrix of source words by target words with the
  probability of each link. Tree aligners then see those.
- `scores(shard, state)` gives each pair a number from 0 up, which is low for a bad pair of any
  length.
- `fit_gold(pairs, sure, possible, state)` gives the state after learning from gold links too.

The `checked_` functions hold an aligner to all this. `culprit` reads like "the aligner 'hmm'".
"""

from collections.abc import Iterable, Iterator, Mapping
from operator import index
from reprlib import repr as short
from typing import Any, Protocol

import numpy as np

from treeway.corpus.arrays import Arrays, Doubles, Floats, Indices, offsets_of, row_numbers
from treeway.corpus.links import Link, Links
from treeway.corpus.parallel import MAX_TRAINING_WORDS, Corpus
from treeway.errors import PluginError
from treeway.progress import Advance

Linking = Links | Iterable[Iterable[Link]]
"""For each pair, in order, its links as (source position, target position), counted from 0."""
_EM_MEMBERS = ("iterations", "start", "count", "update")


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
        """The M step: the next state, from each count's sum over the shards as a float64 array.

        If the aligner has `sparse_sums = True`, the sum of sparse matrices is a CSR matrix.
        """

    def align(self, shard: Corpus, state: Arrays, /) -> Linking:
        """Link the words of some pairs. Shards may be aligned in other processes."""


def learns(aligner: object) -> bool:
    return hasattr(aligner, "fit") or (hasattr(aligner, "count") and hasattr(aligner, "update"))


def learns_by_em(aligner: object, culprit: str) -> bool:
    if hasattr(aligner, "fit") or not learns(aligner):
        return False
    if missing := [name for name in _EM_MEMBERS if not hasattr(aligner, name)]:
        raise PluginError(f"{culprit} has `count` and `update`, so it needs `{missing[0]}` too")
    return True


def checked_links(
    linking: Any, corpus: Corpus, numbers: Indices, culprit: str, advance: Advance
) -> Links:
    """The links, sorted and distinct. `numbers` has each pair's place in the user's files."""
    if isinstance(linking, Links):
        links = linking
        if not _well_formed(links):
            raise PluginError(f"{culprit} returned Links whose arrays do not fit together")
    elif isinstance(linking, Iterable):
        links = Links.from_lists(link_lists(linking, numbers, culprit, advance))
    else:
        raise PluginError(f"{culprit}: `align` must give links for each pair, not {short(linking)}")
    if len(links) != len(corpus):
        raise PluginError(f"{culprit} gave links for {len(links):,} of {len(corpus):,} pairs")
    if outside := links.first_out_of_range(corpus):
        number, (i, j) = outside
        source, target = corpus[number]
        raise PluginError(
            f"{culprit} gave the link {i}-{j} in pair {numbers[number] + 1}, which has "
            f"{len(source)} source and {len(target)} target words; positions count from 0"
        )
    return _in_order(links)


def checked_posteriors(matrices: Iterable[Any], corpus: Corpus, culprit: str) -> list[Floats]:
    checked = [np.asarray(matrix, np.float32) for matrix in matrices]
    shapes = list(zip(corpus.source.lengths, corpus.target.lengths, strict=True))
    in_range = all(((matrix >= 0) & (matrix <= 1)).all() for matrix in checked)
    if [matrix.shape for matrix in checked] != shapes or not in_range:
        raise PluginError(
            f"{culprit}: `posteriors` must give for each pair a matrix of source words by target "
            "words, with values from 0 to 1"
        )
    return checked


def checked_scores(scores: Any, corpus: Corpus, culprit: str) -> Doubles:
    checked = np.fromiter(scores, np.float64)
    if len(checked) != len(corpus) or not (np.isfinite(checked) & (checked >= 0)).all():
        raise PluginError(f"{culprit}: `scores` must give each pair a number from 0 up")
    return checked


def _well_formed(links: Links) -> bool:
    arrays = (links.source, links.target, links.offsets)
    return bool(
        all(isinstance(a, np.ndarray) and a.ndim == 1 and a.dtype.kind == "i" for a in arrays)
        and links.offsets[:1].tolist() == [0]
        and len(links.source) == len(links.target) == links.offsets[-1]
        and (np.diff(links.offsets) >= 0).all()
    )


def link_lists(
    linking: Iterable[Any], numbers: Indices, culprit: str, advance: Advance
) -> Iterator[list[Link]]:
    for place, links in enumerate(linking):
        if place == len(numbers):
            raise PluginError(f"{culprit} gave links for more than its {len(numbers):,} pairs")
        try:
            yield [(index(i), index(j)) for i, j in links]
        except (TypeError, ValueError):
            raise PluginError(
                f"{culprit} gave {short(links)} for pair {numbers[place] + 1}; it must give a "
                "list of (source position, target position)"
            ) from None
        advance(1)


def _in_order(links: Links) -> Links:
    shape = (len(links), MAX_TRAINING_WORDS, MAX_TRAINING_WORDS)
    cells = np.ravel_multi_index((row_numbers(links.offsets), links.source, links.target), shape)
    cells.sort()
    pairs, source, target = np.unravel_index(cells[np.diff(cells, prepend=-1) > 0], shape)
    offsets = offsets_of(np.bincount(pairs, minlength=len(links)))
    return Links(source.astype(np.int32), target.astype(np.int32), offsets)
