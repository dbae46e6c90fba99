"""Counts the n-grams of a text in parts, each for a range of next-to-last words.

An n-gram has the same next-to-last word as its suffix, as the n-grams that extend it to the left,
and as all others with its context. So one part has all that smoothing needs, unigrams apart.
"""

from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from treeway.corpus.arrays import Ids, Indices, Mask, Offsets, offsets_of, ranges
from treeway.corpus.text import Text
from treeway.lm.spelling import END, START, UNKNOWN, spelling
from treeway.parallel.spill import Spill

MARKERS = (UNKNOWN, START, END)
"""The first words of every model, and so its first unigrams."""
UNKNOWN_ID, START_ID, END_ID = range(len(MARKERS))
_NO_WORD = -1


class Unigrams(NamedTuple):
    """The words that occur, after the markers. `ids` has their numbers for the text's own ids."""

    words: list[str]
    counts: Offsets
    ids: Ids

    @classmethod
    def of(cls, text: Text) -> "Unigrams":
        counts = text.word_counts()
        # Part of a text keeps the whole text's vocabulary, so some words may not occur.
        occurs = counts > 0
        words = map(spelling, text.vocabulary.words(np.flatnonzero(occurs).tolist()))
        counts = np.append([0, len(text), len(text)], counts[occurs])
        return cls([*MARKERS, *words], counts, (len(MARKERS) + offsets_of(occurs)).astype(np.int32))

    def ranges(self, count: int) -> list[range]:
        """Up to `count` ranges of words, each with about as many tokens as the others."""
        shares = np.arange(1, count) * self.counts.sum() // count
        cuts = {0, *np.searchsorted(np.cumsum(self.counts), shares).tolist(), len(self.words)}
        return [range(start, stop) for start, stop in pairwise(sorted(cuts))]


class NgramCounts(NamedTuple):
    """One part's distinct n-grams of one order above 1, by next-to-last word.

    Each is a first word and a suffix, which is a row of the order below or, for a bigram, a word.
    `contexts` numbers the distinct contexts. The adjusted count is that of the different words
    that precede the n-gram, or its own count where none can.
    """

    first_words: Ids
    suffixes: Ids
    contexts: Ids
    counts: Ids
    adjusted: Ids


def spill_windows(shard: Text, ids: Ids, order: int, folder: Path) -> Spill:
    """Each word to be predicted, and the words before it from the nearest on, under the nearest."""
    offsets = offsets_of(shard.lengths + order)
    tokens = np.full(offsets[-1], _NO_WORD, np.int32)
    firsts = offsets[:-1] + order - 1
    tokens[firsts - 1], tokens[offsets[1:] - 1] = START_ID, END_ID
    tokens[ranges(firsts, shard.lengths)] = ids[shard.ids]
    ends = ranges(firsts, shard.lengths + 1)
    windows = np.stack([tokens[ends - back] for back in range(order)], axis=1)
    return Spill.sorted(folder, windows[:, 1], windows=windows)


def count_ngrams(windows: Ids) -> list[NgramCounts]:
    """The orders from 2 up."""
    orders: list[NgramCounts] = []
    rows, numbers = np.arange(len(windows)), windows[:, 0]
    for back in range(1, windows.shape[1]):
        words = windows[rows, back]
        exist: Mask = words != _NO_WORD
        rows, numbers, words = rows[exist], numbers[exist], words[exist]
        if orders:
            suffixes, first_words, numbers, counts = _distinct(numbers, words)
            contexts = _distinct(orders[-1].contexts[suffixes], first_words)[2]
            preceding = np.bincount(suffixes, minlength=len(orders[-1].counts))
            np.copyto(orders[-1].adjusted, preceding, where=preceding > 0)
        else:
            first_words, suffixes, numbers, counts = _distinct(words, numbers)
            contexts = np.unique(first_words, return_inverse=True)[1].astype(np.int32)
        orders.append(NgramCounts(first_words, suffixes, contexts, counts, counts.copy()))
    return orders


def _distinct(major: Indices, minor: Indices) -> list[Ids]:
    """The two halves of the distinct pairs in order, each given pair's number, and their counts."""
    keys = major.astype(np.int64) << 32 | minor
    keys, numbers, counts = np.unique(keys, return_inverse=True, return_counts=True)
    return [each.astype(np.int32) for each in (keys >> 32, keys & 0xFFFFFFFF, numbers, counts)]
