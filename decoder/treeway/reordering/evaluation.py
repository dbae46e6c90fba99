"""How well a classifier does: the paper's multi-label F1, and plain accuracy."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from treeway.corpus.arrays import Doubles, Mask
from treeway.errors import TreewayError
from treeway.reordering.classifier import PairClassifier
from treeway.reordering.svm import Pairs, distinct_points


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
    points, given = distinct_points(examples)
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
