"""Tells language pairs apart by their links alone (Gupta, "Classification").

The classifier is a multi-label SVM, with one linear model for each label. It is stored as JSON.
"""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import ClassVar, NamedTuple, Self

import numpy as np

from treeway.arguments import checked, wrong_argument
from treeway.corpus.arrays import Doubles, Mask
from treeway.corpus.links import Link
from treeway.errors import ArgumentError, TreewayError
from treeway.files.atomic import replacing_file
from treeway.files.streams import FilePath, name_of, read_chunks
from treeway.reordering.features import NAMES, feature_vector
from treeway.reordering.tree import checked_links

Pairs = Iterable[Iterable[Link]]
"""The links of each of some sentence pairs."""

_PENALTY = 0.01
"""The SVM's C, for standardised features."""
FORMAT = "treeway-pair-classifier"
VERSION = 1
MAX_LABELS = 1_000
_MAX_BYTES = 16 << 20
_MAX_COEFFICIENT = 1e12


@dataclass(frozen=True, eq=False)
class PairClassifier:
    """Tells language pairs apart by their word links alone.

    Each label's log odds are linear in the features of a pair's alignment tree.
    """

    features: ClassVar[tuple[str, ...]] = NAMES

    labels: tuple[str, ...]
    coefficients: Doubles
    """A row for each of `labels`, and a column for each of `features`."""
    intercepts: Doubles

    @classmethod
    @checked
    def train(cls, examples: Mapping[str, Pairs], *, share_labels: bool = True) -> Self:
        """Learn from the links of some pairs for each label.

        With `share_labels`, as in the paper, pairs with the same features have all their labels.
        """
        if not 2 <= len(examples) <= MAX_LABELS:
            raise ArgumentError(
                f"a classifier tells 2 to {MAX_LABELS:,} labels apart, not {len(examples):,}"
            )
        each = {label: _checked(pairs, f"examples[{label!r}]") for label, pairs in examples.items()}
        return cls(tuple(examples), *_fit(*_distinct_points(each), share_labels))

    @checked
    def probabilities(self, pairs: Pairs) -> Doubles:
        """For each pair and label, the chance that the label fits. A row need not sum to 1."""
        points = np.array([feature_vector(links) for links in _checked(pairs, "pairs")])
        return self._probabilities(points.reshape(-1, len(NAMES)))

    @staticmethod
    def predicted(probabilities: Doubles) -> Mask:
        """The labels of each row: the likeliest, and any other that more likely fits than not."""
        if not isinstance(probabilities, np.ndarray) or probabilities.ndim != 2:
            raise wrong_argument("probabilities", "an array with a row a pair", probabilities)
        best = probabilities.max(axis=1, keepdims=True)
        return np.asarray(probabilities >= np.minimum(best, 0.5))

    def _probabilities(self, points: Doubles) -> Doubles:
        return np.exp(-np.logaddexp(0, -(points @ self.coefficients.T + self.intercepts)))

    @checked
    def save(self, path: FilePath) -> None:
        """Write the classifier as JSON."""
        rows = zip(self.labels, self.intercepts.tolist(), self.coefficients.tolist(), strict=True)
        labels = {
            label: {"intercept": intercept, "coefficients": dict(zip(NAMES, row, strict=True))}
            for label, intercept, row in rows
        }
        with replacing_file(path) as file:
            json.dump({"format": FORMAT, "version": VERSION, "labels": labels}, file, indent=1)
            file.write("\n")

    @classmethod
    @checked
    def load(cls, path: FilePath) -> Self:
        """Open a file that `save` wrote."""
        try:
            stored = json.loads(_content(path))
            if stored["format"] != FORMAT:
                raise ValueError
            if stored["version"] != VERSION:
                raise TreewayError(
                    f"{name_of(path)} has format version {int(stored['version'])}, but this "
                    f"Treeway reads version {VERSION}; upgrade Treeway or train it again"
                )
            rows = [
                [float(model["intercept"]), *(float(model["coefficients"][name]) for name in NAMES)]
                for model in stored["labels"].values()
            ]
            numbers = np.array(rows)
            if len(rows) < 2 or not (abs(numbers) < _MAX_COEFFICIENT).all():
                raise ValueError
        except (ValueError, KeyError, TypeError, AttributeError, OverflowError, RecursionError):
            raise TreewayError(
                f"{name_of(path)} is damaged or is not a saved classifier; "
                "`treeway classifier train` writes one"
            ) from None
        return cls(tuple(stored["labels"]), numbers[:, 1:], numbers[:, 0])


def _checked(pairs: Pairs, argument: str) -> Pairs:
    if isinstance(pairs, str) or not isinstance(pairs, Iterable):
        raise wrong_argument(argument, "a list of links for each pair", pairs)
    return (checked_links(links, f"{argument}[{number}]") for number, links in enumerate(pairs))


def _content(path: FilePath) -> bytearray:
    content = bytearray()
    for chunk in read_chunks(path):
        content += chunk
        if len(content) > _MAX_BYTES:
            raise ValueError
    return content


class Evaluation(NamedTuple):
    """Percentages, each a mean over the pairs that have links.

    For precision, recall and F1, a pair has the labels of all the pairs with its features.
    For accuracy it has only its own, which must be the likeliest.
    """

    pairs: int
    precision: float
    recall: float
    f1: float
    all_labels_f1: float
    """The F1 of giving every pair every label."""
    accuracy: float
    majority: float
    """The accuracy of always giving the commonest label."""


def evaluate(classifier: PairClassifier, examples: Mapping[str, Pairs]) -> Evaluation:
    for label in examples:
        if label not in classifier.labels:
            raise TreewayError(
                f"the classifier has no label {label!r}; give each file as LABEL=FILE, "
                f"with one of {', '.join(classifier.labels)}"
            )
    points, given = _distinct_points(examples)
    counts = np.zeros((len(points), len(classifier.labels)))
    counts[:, [classifier.labels.index(label) for label in examples]] = given
    probabilities = classifier._probabilities(points)
    gold, predicted = counts > 0, classifier.predicted(probabilities)
    hits, pairs = (gold & predicted).sum(axis=1), counts.sum()

    def mean(scores: Doubles) -> float:
        return float(100 * scores @ counts.sum(axis=1) / pairs)

    def f1(guess: Mask) -> float:
        return mean(2 * (gold & guess).sum(axis=1) / (gold.sum(axis=1) + guess.sum(axis=1)))

    right = counts[np.arange(len(counts)), probabilities.argmax(axis=1)].sum()
    return Evaluation(
        pairs=int(pairs),
        precision=mean(hits / predicted.sum(axis=1)),
        recall=mean(hits / gold.sum(axis=1)),
        f1=f1(predicted),
        all_labels_f1=f1(np.ones_like(gold)),
        accuracy=float(100 * right / pairs),
        majority=float(100 * counts.sum(axis=0).max() / pairs),
    )


def _distinct_points(examples: Mapping[str, Pairs]) -> tuple[Doubles, Doubles]:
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


def _fit(points: Doubles, counts: Doubles, share_labels: bool) -> tuple[Doubles, Doubles]:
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
