"""The translation table P_t(f | e): its smoothed M step, and its start from Model 1.

A rare word would otherwise explain every odd word of its sentences, and a clone lets it reach them.
"""

from dataclasses import replace

import numpy as np

from treeway import Arrays, Corpus
from treeway_plugins.aligners.arrays import Counts
from treeway_plugins.aligners.grid import Grid
from treeway_plugins.aligners.in_process import shards, summed
from treeway_plugins.aligners.lexicon import Lexicon
from treeway_plugins.aligners.two_way import independent_choices


def reestimated(lexicon: Lexicon, counts: Arrays, smoothing: float, last: bool = False) -> Lexicon:
    """Each source word gets `smoothing` more counts, spread evenly over the target words."""
    updated = lexicon.updated(counts, last=last)
    if not smoothing:
        return updated
    totals = np.bincount(lexicon.pairs.source, counts["t"][:-1])[updated.pairs.source]
    t = updated.probabilities.copy()
    t[:-1] = (t[:-1] * totals + smoothing / len(lexicon.null)) / (totals + smoothing)
    return replace(updated, probabilities=t)


def from_model1(corpus: Corpus, fold_case: bool, iterations: int, smoothing: float) -> Lexicon:
    lexicon = Lexicon.start(Grid.of(corpus, fold_case))
    for _ in range(iterations):
        counts = summed(_count(lexicon, Grid.of(shard, fold_case)) for shard in shards(corpus))
        lexicon = reestimated(lexicon, counts, smoothing)
    return lexicon


def _count(lexicon: Lexicon, grid: Grid) -> Counts:
    entries = lexicon.entries(grid)
    expected = independent_choices(grid, lexicon.given_source(entries), lexicon.given_null(grid))
    return lexicon.counts(grid, entries, expected.linked, expected.unlinked)
