"""Scores a translation's reordering with a classifier of alignment trees (Gupta, "Phrasal run").

Each join of the forest is an N or an R node, so the classifier's terms for the counts of those
nodes are a sum over joins, and steer the search. Heights, ranges and Markov chains need the whole
tree, so the classifier's verdict reranks the finished translations.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np

import treeway
from treeway_plugins.arrays import Array

_MAX_PAIRS = 10_000
"""The pairs that are sampled when the classifier is learnt from the corpus."""


@dataclass
class AlignmentTreeFeature(treeway.Feature):
    """Whether the translation's alignment tree looks like one of this language pair."""

    name = "alignment-tree"
    deterministic = True
    weights = {"joins": 0.0, "tree": 1.0}
    scores = ("joins", "translations")

    form: Literal["real", "indicator"] = "real"
    classifier: Path | None = None
    label: str | None = None

    def __post_init__(self) -> None:
        if (self.classifier is None) != (self.label is None):
            raise treeway.TreewayError(
                f"set both {self.name}.classifier and {self.name}.label, or neither"
            )

    def fit(self, corpus: treeway.Corpus, links: treeway.Links) -> treeway.Arrays:
        """The model gets its own copy of a saved classifier, so the file can go."""
        if self.classifier is None:
            classifier = _true_against_wrong(links)
        else:
            classifier = treeway.PairClassifier.load(self.classifier)
        if (label := self.label or "true") not in classifier.labels:
            raise treeway.TreewayError(
                f"{self.classifier} has no label {label!r}; "
                f"set {self.name}.label to one of {', '.join(classifier.labels)}"
            )
        return {
            "labels": np.array(classifier.labels),
            "coefficients": classifier.coefficients,
            "intercepts": classifier.intercepts,
            "wanted": np.array([classifier.labels.index(label)]),
        }

    def load(self, resources: treeway.Resources) -> None:
        state = resources.state
        self._model = treeway.PairClassifier(
            tuple(state["labels"].tolist()), state["coefficients"], state["intercepts"]
        )
        self._wanted = state["wanted"].item()
        terms = dict(zip(self._model.features, self._model.coefficients[self._wanted], strict=True))
        self._reversal = terms["binary.count.R"] - terms["binary.count.N"]

    def scorer(self, forest: treeway.Forest) -> treeway.Scorer:
        """A join gets what the log odds gain if it is R and not N, with a leaf a word."""
        gains = forest.joins[:, 3] * self._reversal / max(len(forest.source) - 1, 1)
        joins = np.column_stack([gains, np.zeros_like(gains)])
        return treeway.Scorer(joins=joins, translations=self._verdicts)

    def _verdicts(self, translations: Sequence[treeway.Translation]) -> Array:
        # Many translations of a list differ in their words alone.
        rows: dict[tuple[tuple[int, int], ...], int] = {}
        numbers = [rows.setdefault(tuple(each.links), len(rows)) for each in translations]
        chances = self._model.probabilities(rows)
        verdicts = chances if self.form == "real" else self._model.predicted(chances)
        return np.column_stack([np.zeros(len(numbers)), verdicts[numbers, self._wanted]])


def _true_against_wrong(links: treeway.Links) -> treeway.PairClassifier:
    rng = np.random.default_rng(0)
    true, wrong = [], []
    for pair in links.take(rng.permutation(len(links))[:_MAX_PAIRS]):
        tree = treeway.AlignmentTree.from_links(pair)
        if not tree.misaligned and (spoilt := wrong_order(tree, rng)):
            true.append(pair)
            wrong.append(spoilt)
    if not true:
        raise treeway.TreewayError(
            f"the feature {AlignmentTreeFeature.name!r} has no order to learn from: no pair has "
            "two linked words that could change places; leave it out, or give it a classifier"
        )
    return treeway.PairClassifier.train({"true": true, "wrong": wrong}, share_labels=False)


def wrong_order(tree: treeway.AlignmentTree, rng: "np.random.Generator") -> list[tuple[int, int]]:
    """The links of the tree's leaves after one join has gone the wrong way, if it has a join.

    Two neighbouring runs of a flattened node's children change places in the target. They have any
    length: if all mistakes were short, the classifier would take long reversals for true ones.
    """
    flat = tree.flattened()
    joins = [
        (node.children, middle)
        for node in flat.nodes()
        if node.operation in ("N", "R")
        for middle in range(1, len(node.children))
    ]
    if not joins:
        return []
    children, middle = joins[rng.integers(len(joins))]
    start, end = rng.integers(middle), rng.integers(middle, len(children)) + 1
    runs = sorted([children[start:middle], children[middle:end]], key=lambda run: run[0].rank)
    first, second = ([leaf for child in run for leaf in child.leaves()] for run in runs)
    shifts = dict.fromkeys(first, len(second)) | dict.fromkeys(second, -len(first))
    return list(enumerate(leaf.rank + shifts.get(leaf, 0) for leaf in flat.leaves()))
