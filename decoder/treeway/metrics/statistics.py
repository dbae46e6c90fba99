"""The paired bootstrap: confidence intervals and p-values of any score that is a sum of rows.

The resamples and the p-value (Koehn 2004) are those of `sacrebleu --paired-bs`, except that a tie
counts against a difference: sacrebleu gives two identical outputs p = 0.001, and this gives them 1.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import variance
from typing import NamedTuple, Protocol

import numpy as np

from treeway.corpus.arrays import Doubles

RESAMPLES = 1000
SEED = 12345
"""Both are sacrebleu's."""


class Summed(Protocol):
    """A measure that is computed from the sum of one row of numbers for each sentence."""

    def score(self, totals: Doubles, /) -> float: ...


@dataclass(frozen=True, eq=False)
class Estimate:
    """A score on the test set, and on each resample of it."""

    value: float
    resampled: Doubles
    runs: Sequence[float] = ()
    """The score of each seed's run. `value` is their mean."""

    @property
    def interval(self) -> tuple[float, float]:
        """The middle 95% of the resampled scores."""
        ordered, tail = np.sort(self.resampled), len(self.resampled) // 40
        return float(ordered[tail]), float(ordered[-tail - 1])

    def __sub__(self, baseline: "Estimate") -> "Estimate":
        return Estimate(self.value - baseline.value, self.resampled - baseline.resampled)


def estimate(metric: Summed, runs: Sequence[Doubles]) -> Estimate:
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
    each = [metric.score(run.sum(axis=0)) for run in runs]
    return Estimate(score(np.ones(sentences)), np.array(resampled), each)


def p_value(difference: Estimate) -> float:
    """How often resampling alone moves the difference by as much as its own size."""
    sizes = np.abs(difference.resampled)
    as_large = np.count_nonzero(sizes - sizes.mean() >= abs(difference.value))
    return (int(as_large) + 1) / (len(sizes) + 1)


class Significance(NamedTuple):
    """Of a difference: its 95% interval, and its p-value."""

    interval: tuple[float, float]
    p: float


def significance(system: Estimate, baseline: Estimate) -> Significance:
    """The paired bootstrap, which the spread between seeds can only make less sure.

    Where runs differ, the variance of each side's mean is added to that of the resamples. A few
    runs tell that variance badly, so the test is Welch's, with Satterthwaite's degrees of freedom.
    """
    difference = system - baseline
    (low, high), p = difference.interval, p_value(difference)
    varying = [side.runs for side in (system, baseline) if len(set(side.runs)) > 1]
    if not varying or (system.runs == baseline.runs and not difference.resampled.any()):
        return Significance((low, high), p)
    from scipy.special import stdtr, stdtrit

    shares = [(variance(runs) / len(runs), len(runs) - 1) for runs in varying]
    total = float(difference.resampled.var()) + sum(share for share, _ in shares)
    freedom = 1 / sum((share / total) ** 2 / degrees for share, degrees in shares)
    margin = float(stdtrit(freedom, 0.975)) * total**0.5
    return Significance(
        (min(low, difference.value - margin), max(high, difference.value + margin)),
        max(p, 2 * float(stdtr(freedom, -abs(difference.value) / total**0.5))),
    )
