"""Discriminative sub-tree alignment (Sun, Zhang and Tan 2010)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from treeway import Arrays, TreePair, TreewayError
from treeway_plugins.tree_aligners.classifier import Classifier, Description, agreed_links
from treeway_plugins.tree_aligners.nodes import (
    Gold,
    Link,
    Nodes,
    greedy_links,
    nodes_of,
    phrases_first,
)
from treeway_plugins.tree_aligners.sun_features import GROUPS


@dataclass(frozen=True, kw_only=True)
class MaxEnt:
    """Classifies node pairs by lexical and structural features (Sun, Zhang and Tan 2010).

    It uses the features of the paper's sections 4.1 to 4.`features`. An aligned pair counts as
    `positive_weight` unaligned ones. Without gold it learns from other aligners' links.
    """

    name = "maxent"
    deterministic = True

    features: Literal[1, 2, 3, 4, 5, 6] = 6
    positive_weight: float = 3.0
    threshold: float = 0.4
    seed: int = 0

    def __post_init__(self) -> None:
        if self.positive_weight <= 0 or not 0 <= self.threshold <= 1:
            raise TreewayError("maxent takes a positive_weight over 0 and a threshold from 0 to 1")

    def fit(self, pairs: Sequence[TreePair], gold: Gold) -> Arrays:
        gold = gold or agreed_links(pairs, self.seed)
        classifier = Classifier.train(pairs, gold, self._describe, self.positive_weight, self.seed)
        return classifier.state() | {"features": np.array(self.features)}

    def align(self, pairs: Sequence[TreePair], state: Arrays) -> Iterator[list[Link]]:
        if state["features"] != self.features:
            raise TreewayError("maxent.features cannot change after training; leave it out")
        classifier = Classifier.from_state(state)
        for pair in pairs:
            s, t = nodes_of(pair)
            described = self._describe(pair, s, t)
            chances = classifier.probabilities(described.values, classifier.label_scores(described))
            yield greedy_links(s, t, phrases_first(s, t, chances), chances > self.threshold)

    def _describe(self, pair: TreePair, s: Nodes, t: Nodes) -> Description:
        """Beyond the paper: square roots, and weights of their own for pairs of phrases."""
        values = np.sqrt(
            [matrix for group in GROUPS[: self.features] for matrix in group(pair, s, t)]
        )
        phrases = np.outer(~s.is_word, ~t.is_word)
        labellings = [(s.labels, t.labels)] if self.features > len(GROUPS) else []
        return Description(
            np.concatenate([values * phrases, values * ~phrases, [phrases]]), labellings
        )
