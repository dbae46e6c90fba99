"""Trains the multi-label SVM (Gupta, "Classification"): one linear model for each label."""

from collections.abc import Iterable, Mapping

import numpy as np

from treeway.corpus.arrays import Doubles, Mask
from treeway.corpus.links import Link
from treeway.errors import TreewayError
from treeway.reordering.features import feature_vector

Pairs = Iterable[Iterable[Link]]
"""The links of each of some sentence pairs."""

_PENALTY = 0.01
"""The SVM's C, for standardised features."""


def distinct_points(examples: Mapping[str, Pairs]) -> tuple[Doubles, Doubles]:
    """The distinct feature vectors, and how often each label has each. Unlinked pairs have none."""
    counts: dict[bytes, list[int]] = {}
    for column, (label, pairs) in enumerate(examples.items()):
        linked = False
        for vector in map(feature_vector, pairs):
            if vector.any():
                # Rounded, since equal averages may have been summed in different orders.
                counts.setdefault(vector.round(9).tobytes(), [0] * len(examples))[column] += 1
                linked = True
        if not linked:
            raise TreewayError(f"the label {label!r} has no pair with links")
    points = np.frombuffer(b"".join(counts)).reshape(len(counts), -1)
    return points, np.array(list(counts.values()), np.float64)


def fit(points: Doubles, counts: Doubles, share_labels: bool) -> tuple[Doubles, Doubles]:
    """The coefficients and intercepts of each label's log odds."""
    centre, spread = points.mean(axis=0), points.std(axis=0)
    spread[spread < 1e-9] = 1
    standard, totals = (points - centre) / spread, counts.sum(axis=1)
    models = []
    for own in counts.T:
        positive = totals * (own > 0) if share_labels else own
        weights = np.concatenate([positive, totals - positive])
        rows = np.flatnonzero(weights)
        models.append(_one_label(standard[rows % len(points)], rows < len(points), weights[rows]))
    coefficients = np.array([row for row, _ in models]) / spread
    return coefficients, np.array([intercept for _, intercept in models]) - coefficients @ centre


def _one_label(points: Doubles, positive: Mask, weights: Doubles) -> tuple[Doubles, float]:
    """An SVM whose margin is scaled into log odds, by Platt's method."""
    from sklearn.linear_model import LogisticRegression
    from sklearn.svm import LinearSVC

    if positive.all():
        return np.zeros(points.shape[1]), np.log1p(weights.sum())
    svm = LinearSVC(C=_PENALTY, dual=False).fit(points, positive, weights)
    platt = LogisticRegression().fit(svm.decision_function(points)[:, None], positive, weights)
    slope = platt.coef_.item()
    return slope * svm.coef_[0], slope * svm.intercept_.item() + platt.intercept_.item()
