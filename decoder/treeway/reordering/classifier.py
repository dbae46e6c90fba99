"""Tells language pairs apart by their links alone, and keeps what it learnt as JSON."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from treeway.corpus.arrays import Doubles, Mask
from treeway.errors import TreewayError
from treeway.files.atomic import replacing_file
from treeway.files.streams import FilePath, name_of, read_chunks
from treeway.reordering import svm
from treeway.reordering.features import NAMES, feature_vector

FORMAT = "treeway-pair-classifier"
VERSION = 1
MAX_LABELS = 1_000
_MAX_BYTES = 16 << 20
_MAX_COEFFICIENT = 1e12


@dataclass(frozen=True, eq=False)
class PairClassifier:
    """Each label's log odds are linear in the features of a pair's alignment tree."""

    features: ClassVar[tuple[str, ...]] = NAMES

    labels: tuple[str, ...]
    coefficients: Doubles
    """A row for each of `labels`, and a column for each of `features`."""
    intercepts: Doubles

    @classmethod
    def train(cls, examples: Mapping[str, svm.Pairs], *, share_labels: bool = True) -> Self:
        """Learn from the links of some pairs for each label.

        With `share_labels`, as in the paper, pairs with the same features have all their labels.
        """
        if not 2 <= len(examples) <= MAX_LABELS:
            raise TreewayError(
                f"a classifier tells 2 to {MAX_LABELS:,} labels apart, not {len(examples):,}"
            )
        return cls(tuple(examples), *svm.fit(*svm.distinct_points(examples), share_labels))

    def probabilities(self, pairs: svm.Pairs) -> Doubles:
        """For each pair and label, the chance that the label fits. A row need not sum to 1."""
        points = np.array([feature_vector(links) for links in pairs]).reshape(-1, len(NAMES))
        return self._probabilities(points)

    @staticmethod
    def predicted(probabilities: Doubles) -> Mask:
        """The labels of each row: the likeliest, and any other that more likely fits than not."""
        best = probabilities.max(axis=1, keepdims=True)
        return np.asarray(probabilities >= np.minimum(best, 0.5))

    def _probabilities(self, points: Doubles) -> Doubles:
        return np.exp(-np.logaddexp(0, -(points @ self.coefficients.T + self.intercepts)))

    def save(self, path: FilePath) -> None:
        rows = zip(self.labels, self.intercepts.tolist(), self.coefficients.tolist(), strict=True)
        labels = {
            label: {"intercept": intercept, "coefficients": dict(zip(NAMES, row, strict=True))}
            for label, intercept, row in rows
        }
        with replacing_file(path) as file:
            json.dump({"format": FORMAT, "version": VERSION, "labels": labels}, file, indent=1)
            file.write("\n")

    @classmethod
    def load(cls, path: FilePath) -> Self:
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


def _content(path: FilePath) -> bytearray:
    content = bytearray()
    for chunk in read_chunks(path):
        content += chunk
        if len(content) > _MAX_BYTES:
            raise ValueError
    return content
