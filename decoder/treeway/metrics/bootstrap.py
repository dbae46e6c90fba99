"""Confidence intervals and the paired test, by resampling the test set (Koehn 2004).

The resamples and the p-value are those of `sacrebleu --paired-bs`, except that a tie counts
against a difference: sacrebleu gives two identical outputs p = 0.001, and this gives them 1.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from treeway.corpus.arrays import Doubles
from treeway.metrics.statistics import Metric

RESAMPLES = 1000
SEED = 12345
"""sacrebleu's."""


@dataclass(frozen=True, eq=False)
class Estimate:
    """A score on the test set, and on each resample of it."""

    value: float
    resampled: Doubles

    @property
    def interval(self) -> tuple[float, float]:
        """The middle 95% of the resampled scores."""
        ordered, tail = np.sort(self.resampled), len(self.resampled) // 40
        return float(ordered[tail]), float(ordered[-tail - 1])

    def __sub__(self, baseline: "Estimate") -> "Estimate":
        return Estimate(self.value - baseline.value, self.resampled - baseline.resampled)


def estimate(metric: Metric, runs: Sequence[Doubles]) -> Estimate:
    """The mean score of a system's runs, each given by its sentences' statistics.

    Every call draws the same resamples of a test set, which is what pairs two estimates.
    """
    rng, statistics = np.random.default_rng(SEED), np.stack(runs)
    sentences = statistics.shape[1]

    def score(times_drawn: Doubles) -> float:
        first, *others = map(metric.score, times_drawn @ statistics)
        # In this form the mean of equal scores is exactly that score.
        return first + sum(other - first for other in others) / len(runs)

    draws = (rng.choice(sentences, sentences) for _ in range(RESAMPLES))
    resampled = [score(np.bincount(draw, minlength=sentences).astype(float)) for draw in draws]
    return Estimate(score(np.ones(sentences)), np.array(resampled))


def p_value(difference: Estimate) -> float:
    """How often resampling alone moves the difference by as much as its own size."""
    sizes = np.abs(difference.resampled)
    as_large = np.count_nonzero(sizes - sizes.mean() >= abs(difference.value))
    return (int(as_large) + 1) / (len(sizes) + 1)
