"""Minimum risk training (Smith and Eisner 2006) of the weights that rerank.

The scores of a list make a distribution over it. L-BFGS raises the metric of the expected
statistics (Rosti et al. 2010), which is smooth, and a Gaussian prior holds the weights back.

This fits given lists better than MIRA does. It does not suit the search, which with weights so far
from the last ones finds what no list held, such as far longer output.
"""

from collections.abc import Sequence

import numpy as np

from treeway.corpus.arrays import Doubles, Floats, offsets_of
from treeway.search.gain import Gain
from treeway.tuning.mira import Candidates

_SCALE = 0.4
"""From scores to log probabilities."""
_LEAST_SPREAD = 0.2
"""A rare value would else be free to take any weight."""
_LEAST_COUNT = 0.1
"""Added to each total, so that BLEU has a gradient where no 4-gram matches."""
_ROUNDING = 0.004
"""Of the length penalty's corner, as a share of the length."""
_EPSILON = 1e-6
"""The relative step of the finite differences."""
_PRIOR_STRENGTHS = {Gain.BLEU: 1.0, Gain.CHRF: 0.3, Gain.CHRF_WORDS: 0.3}
"""For each unit of noise. Chosen by cross-validation within development sets."""
_ITERATIONS = 40


class Risk:
    """A function of how far the weights have moved, each in units of its value's spread."""

    def __init__(self, lists: Sequence[Candidates], gain: Gain, prior: Doubles) -> None:
        self._gain, self._lengths = gain, np.array([len(each.values) for each in lists])
        self._starts = offsets_of(self._lengths)[:-1]
        self._statistics = np.vstack([each.statistics for each in lists])
        # A value that is the same throughout its list becomes exactly 0, and so keeps its weight.
        self._values = np.vstack([each.values - each.values[0] for each in lists])
        spread = np.sqrt(np.mean([each.values.var(axis=0) for each in lists], axis=0))
        self._units: Doubles = 1 / np.maximum(spread, _LEAST_SPREAD, dtype=np.float64)
        self._prior = prior

    def weights(self, moved: Doubles) -> Doubles:
        return self._prior + moved * self._units / _SCALE

    def __call__(self, moved: Doubles) -> tuple[float, Doubles]:
        """The risk, summed over the sentences, and its gradient."""
        scores = self._values @ (_SCALE * self.weights(moved)).astype(np.float32)
        probabilities = np.exp(scores - self._in_list(np.maximum, scores))
        probabilities /= self._in_list(np.add, probabilities)
        objective, gains = self._linearised(probabilities)
        gradients = probabilities * (gains - self._in_list(np.add, probabilities * gains))
        return -objective, -(gradients @ self._values) * self._units

    def noise(self) -> float:
        """The variance of what a choice from a list adds to the objective."""
        even = np.repeat(1 / self._lengths, self._lengths).astype(np.float32)
        _, gains = self._linearised(even)
        return float(even @ (gains - self._in_list(np.add, even * gains)) ** 2) / len(self._starts)

    def _linearised(self, probabilities: Floats) -> tuple[float, Floats]:
        """The objective of the expected statistics, and what each translation adds to it there."""
        totals = (probabilities @ self._statistics).astype(np.float64) + _LEAST_COUNT
        points = np.vstack([totals, totals + np.diag(totals * _EPSILON)])
        objectives = len(self._starts) * self._gain.objective(points, _ROUNDING)
        gradient = (objectives[1:] - objectives[0]) / (totals * _EPSILON)
        return float(objectives[0]), self._statistics @ gradient.astype(np.float32)

    def _in_list(self, reduction: np.ufunc, column: Floats) -> Floats:
        """For each translation, the reduction over its list."""
        return np.repeat(reduction.reduceat(column, self._starts), self._lengths)


def minimise_risk(lists: Sequence[Candidates], gain: Gain, prior: Doubles) -> Doubles:
    """The noisier the metric is on these lists, the closer the weights stay to the `prior`."""
    from scipy.optimize import minimize
    from threadpoolctl import threadpool_limits

    def penalised(moved: Doubles) -> tuple[float, Doubles]:
        value, gradient = risk(moved)
        return value + strength * float(moved @ moved), gradient + 2 * strength * moved

    with threadpool_limits(1):  # The weights must not depend on how BLAS's threads round.
        risk = Risk(lists, gain, prior)
        strength = _PRIOR_STRENGTHS[gain] * risk.noise()
        found = minimize(
            penalised,
            np.zeros_like(prior),
            jac=True,
            method="L-BFGS-B",
            options={"maxiter": _ITERATIONS, "ftol": 1e-6},
        )
    return risk.weights(found.x)
