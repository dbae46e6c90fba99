"""Batch MIRA (Cherry and Foster 2012) over the k-best lists of a development set."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from treeway.corpus.arrays import Doubles, Floats, Ids, Ragged, offsets_of
from treeway.tuning import mira_kernel


class Candidates(NamedTuple):
    """Translations of one sentence: a row of feature values and of BLEU statistics for each."""

    values: Floats
    statistics: Floats

    def extended(self, more: "Candidates") -> "Candidates":
        known = {row.tobytes() for row in self.values}
        new = [row.tobytes() not in known for row in more.values]
        return Candidates(
            *(np.vstack([old, rows[new]]) for old, rows in zip(self, more, strict=True))
        )


def bleu_statistics(translations: Ragged, reference: Ids) -> Floats:
    """sacrebleu's statistics for each translation, from ids: tuning needs them by the million."""
    statistics = np.zeros((len(translations), mira_kernel.STATISTICS), np.float32)
    mira_kernel.count_matches(translations.values, translations.offsets, reference, statistics)
    return statistics


def bleu(statistics: Floats) -> float:
    """The unsmoothed BLEU of these rows together, from 0 to 100."""
    totals = statistics.sum(axis=0, dtype=np.float64)
    if not totals[:4].all():
        return 0.0
    brevity = min(0.0, 1 - totals[8] / totals[4])
    return float(100 * np.exp(np.log(totals[:4] / totals[4:8]).mean() + brevity))


def optimise(
    lists: Sequence[Candidates],
    weights: Doubles,
    epochs: int,
    step: float,
    rng: np.random.Generator,
) -> Doubles:
    """The average of the weights over all updates, starting from `weights`."""
    values, statistics = (np.vstack(rows) for rows in zip(*lists, strict=True))
    offsets = offsets_of([len(candidates.values) for candidates in lists])
    weights, sums = weights.copy(), np.zeros_like(weights)
    background = np.ones(mira_kernel.STATISTICS)
    for _ in range(epochs):
        order = rng.permutation(len(lists))
        mira_kernel.epoch(values, statistics, offsets, order, step, weights, sums, background)
    return sums / (epochs * len(lists))
