"""Finds the translations that leave out what a source word nearly always brings.

*Cannot* becomes *kann* in one place and *nicht* in another, so two sound rules can lose the
negation between them, and no rule can be blamed. The check is of the whole translation. A *need*
of a source word is a set of target words that stand in for each other, such as *nicht*, *kein*
and *keine*. Going without all of them costs minus the log of how often the corpus does.

BLEU hardly sees one lost word, so that cost gets no tuned weight: it is the translation's fault,
which the search avoids before it looks at scores.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from math import ceil, log
from typing import Any, NamedTuple

import numpy as np

import treeway
from treeway_plugins.arrays import Array, row_numbers
from treeway_plugins.features.kernels import Needs

_SAMPLE_WORDS = 500_000
_LEAST_LINKED = 0.2
"""A need starts from a word that is linked to its source word in this share of the pairs."""
_LEAST_PAIRS, _TIMES_AS_OFTEN = 3, 4
"""A stand-in fills so many of the pairs that are left, and is so much commoner there."""


class Need(NamedTuple):
    """Target words, of which a translation should have one."""

    words: list[int]
    unmet: float
    """The share of the source word's pairs that have none of them."""


@dataclass
class Omissions(treeway.Feature):
    """Avoids translations that lack what a source word nearly always brings, such as *nicht*."""

    name = "omissions"
    deterministic = True
    weights = {}
    scores = ("faults",)

    rarer_than: float = 0.03
    """An omission is a fault if less than this share of the word's training pairs have it."""

    def __post_init__(self) -> None:
        if not 0 < self.rarer_than <= 1:
            raise treeway.TreewayError("omissions.rarer_than must be above 0, and at most 1")

    def fit(self, corpus: treeway.Corpus, links: treeway.Links) -> treeway.Arrays:
        sample = np.arange(0, len(corpus), ceil(len(corpus.source.ids) / _SAMPLE_WORDS))
        found = [
            (word, need)
            for word, need in needs(corpus.take(sample), links.take(sample), 1 / self.rarer_than)
            if need.unmet < self.rarer_than
        ]
        return {
            "sources": np.array([word for word, _ in found], np.int32),
            "costs": np.array([-log(need.unmet) for _, need in found], np.float32),
            "words": np.array([each for _, need in found for each in need.words], np.int32),
            "offsets": np.cumsum([0, *(len(need.words) for _, need in found)], dtype=np.int32),
        }

    def load(self, resources: treeway.Resources) -> None:
        self._needs = Needs(**resources.state, least_cost=-log(self.rarer_than))

    def scorer(self, forest: treeway.Forest) -> treeway.Scorer:
        return treeway.Scorer(faults=partial(self._needs.unmet, forest.source.words))


def needs(
    corpus: treeway.Corpus, links: treeway.Links, least_pairs: float
) -> Iterator[tuple[int, Need]]:
    """The needs of the source words that are in `least_pairs` pairs, in the order of their ids.

    Only links can start a need. *Exist* may always come with *nicht*, but *not* is what brings it.
    """
    sources, targets = corpus.source, corpus.target
    source_pairs, target_pairs = row_numbers(sources.offsets), row_numbers(targets.offsets)
    pairs_of = _table(sources.ids, source_pairs, len(sources.vocabulary), len(corpus))
    words_of = _table(target_pairs, targets.ids, len(corpus), len(targets.vocabulary))
    i, j = links.tokens(corpus)
    linked = _table(sources.ids[i], targets.ids[j], pairs_of.shape[0], words_of.shape[1])
    anywhere = np.bincount(words_of.indices, minlength=words_of.shape[1]) / len(corpus)

    for word in np.flatnonzero(np.diff(pairs_of.indptr) >= least_pairs).tolist():
        own = words_of[_row(pairs_of, word)[0]]
        words, columns, counts = np.unique(own.indices, return_inverse=True, return_counts=True)
        rows = np.repeat(np.arange(own.shape[0]), np.diff(own.indptr))
        partners, times = _row(linked, word)
        starts = np.searchsorted(words, partners)
        is_own = (times >= _LEAST_LINKED * own.shape[0]) & (2 * times > counts[starts])
        taken: set[int] = set()
        for start in starts[is_own][np.argsort(-times[is_own], kind="stable")].tolist():
            if start not in taken:
                chosen, unmet = _with_stand_ins(start, rows, columns, counts, anywhere[words])
                taken.update(chosen)
                yield word, Need(words[chosen].tolist(), unmet)


def _with_stand_ins(
    start: int, rows: Array, columns: Array, counts: Array, anywhere: Array
) -> Need:
    """Greedily cover the pairs, which are the rows of a sparse table, with its words.

    A stand-in is common just where the others are missing, as *kein* is and *kann* is not, and
    by more than the luckiest of so many words would be. Each word counts as one more unmet pair,
    since it was chosen to fit.
    """
    left, chosen = np.ones(rows[-1] + 1, np.bool_), [start]
    while True:
        left[rows[columns == chosen[-1]]] = False
        unmet = int(left.sum())
        fills = np.bincount(columns[left[rows]], minlength=len(counts))
        expected = unmet * np.maximum((counts - fills) / (len(left) - unmet), anywhere)
        fit = np.flatnonzero(fills >= np.maximum(_TIMES_AS_OFTEN * expected, _LEAST_PAIRS))
        seen, expected = fills[fit], expected[fit]
        surprise = seen * np.log(seen / expected) - seen + expected  # in a Poisson count
        fit = fit[surprise > log(len(counts))]
        if not len(fit):
            return Need(chosen, (unmet + len(chosen)) / len(left))
        chosen.append(int(fit[fills[fit].argmax()]))


def _table(rows: Array, columns: Array, height: int, width: int) -> Any:
    """How often each row meets each column."""
    from scipy.sparse import csr_array

    return csr_array((np.ones(len(rows), np.int32), (rows, columns)), (height, width))


def _row(table: Any, number: int) -> tuple[Array, Array]:
    """Its columns, and their counts."""
    own = slice(*table.indptr[number : number + 2])
    return table.indices[own], table.data[own]
