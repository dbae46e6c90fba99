"""Two passes: a linear classifier proposes links, and boosted trees judge them in context."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from treeway import Arrays, TreePair, TreewayError
from treeway_plugins.arrays import Doubles, Floats, Indices, named, part
from treeway_plugins.tree_aligners.boosted.features import (
    describe,
    neighbour_features,
    node_features,
)
from treeway_plugins.tree_aligners.boosted.forest import Forest
from treeway_plugins.tree_aligners.classifier import Classifier, agreed_links
from treeway_plugins.tree_aligners.nodes import (
    Gold,
    Link,
    Nodes,
    greedy_links,
    marked,
    nodes_of,
    phrases_first,
)

_LEAST_CHANCE, _CANDIDATES_A_NODE = 0.005, 3
"""The probability that the first pass must give a candidate, and how many it may propose."""
_ENOUGH_OF_EACH_CLASS = 100
"""With fewer right or wrong candidates to learn from, the first pass decides alone."""


class _Candidates(NamedTuple):
    """The node pairs that the first pass leaves, each with its probability and its features."""

    s: Nodes
    t: Nodes
    source: Indices
    target: Indices
    chances: Doubles
    rows: Floats


@dataclass(frozen=True, kw_only=True)
class Boosted:
    """Boosted trees over soft word links, edge labels and the neighbours' scores.

    A link needs a probability over `threshold`. Without gold it learns from other aligners' links.
    """

    name = "boosted"
    deterministic = True

    trees: int = 150
    threshold: float = 0.35
    seed: int = 0

    def __post_init__(self) -> None:
        if self.trees < 1 or not 0 <= self.threshold <= 1:
            raise TreewayError("boosted takes at least 1 for trees and a threshold from 0 to 1")

    def fit(self, pairs: Sequence[TreePair], gold: Gold) -> Arrays:
        gold = gold or agreed_links(pairs, self.seed)
        classifier = Classifier.train(pairs, gold, describe, 1.0, self.seed)
        rows, truth = [], []
        for number, links in gold.items():
            s, t, i, j, _, features = _candidates(pairs[number], classifier)
            rows.append(features)
            truth.append(marked(links, (len(s), len(t)))[i, j])
        state, aligned = named("first", classifier.state()), np.concatenate(truth)
        if min(aligned.sum(), (~aligned).sum()) < _ENOUGH_OF_EACH_CLASS:
            return state
        forest = Forest.grow(np.concatenate(rows), aligned, self.trees, self.seed)
        return state | named("second", forest.state())

    def align(self, pairs: Sequence[TreePair], state: Arrays) -> Iterator[list[Link]]:
        classifier = Classifier.from_state(part("first", state))
        forest = Forest.from_state(second) if (second := part("second", state)) else None
        for pair in pairs:
            s, t, i, j, first, rows = _candidates(pair, classifier)
            chances = np.zeros((len(s), len(t)))
            chances[i, j] = forest.probabilities(rows) if forest else first
            yield greedy_links(s, t, phrases_first(s, t, chances), chances > self.threshold)


def _candidates(pair: TreePair, classifier: Classifier) -> _Candidates:
    s, t = nodes_of(pair)
    description = describe(pair, s, t)
    label_scores = classifier.label_scores(description)
    chances = classifier.probabilities(description.values, label_scores)
    i, j = np.nonzero(chances > _LEAST_CHANCE)
    best = np.argsort(-chances[i, j], kind="stable")[: _CANDIDATES_A_NODE * (len(s) + len(t))]
    i, j = i[best], j[best]
    soft = pair.posteriors.astype(np.float64)
    columns = [
        description.values[:, i, j],
        np.stack(label_scores)[:, i, j],
        node_features(s, soft)[:, i],
        node_features(t, soft.T)[:, j],
        np.stack(neighbour_features(s, t, chances, i, j)),
    ]
    rows = np.ascontiguousarray(np.concatenate(columns).T, np.float32)
    return _Candidates(s, t, i, j, chances[i, j], rows)
