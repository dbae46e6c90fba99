"""Batch MIRA (Cherry and Foster 2012) over the k-best lists of a development set."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from treeway.corpus.arrays import Doubles, Floats, offsets_of
from treeway.tuning import mira_kernel


class Candidates(NamedTuple):
    """Translations of one sentence: a row of feature values and of statistics for each."""

    values: Floats
    statistics: Floats

    def extended(self, more: "Candidates") -> "Candidates":
        known = {row.tobytes() for row in self.values}
        new = [row.tobytes() not in known for row in more.values]
        return Candidates(
            *(np.vstack([old, rows[new]]) for old, rows in zip(self, more, strict=True))
        )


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
    background = np.ones(statistics.shape[1])
    for _ in range(epochs):
        order = rng.permutation(len(lists))
        mira_kernel.epoch(values, statistics, offsets, order, step, weights, sums, background)
    return sums / (epochs * len(lists))
