"""A lexicalised model of straight and inverted joins, after Xiong, Liu and Lin (2006).

Two logistic regressions look at the words at the edges of the spans, and at their tags and
relations if there is a tree. One gives the chance that a translation can be cut, in order, at a
gap; the other, that two neighbouring spans are each a unit and change places.
"""

from dataclasses import dataclass

import numpy as np

import treeway
from treeway_plugins.arrays import tree_columns
from treeway_plugins.features import kernels
from treeway_plugins.features.kernels import Classifier


@dataclass
class Joins(treeway.Feature):
    """How likely two spans are to be joined straight, or inverted."""

    name = "joins"
    deterministic = True
    weights = {"straight": 6.0, "inverted": 7.0}

    epochs: int = 2
    rate: float = 0.08

    def fit(self, corpus: treeway.Corpus, links: treeway.Links) -> treeway.Arrays:
        source = corpus.source
        classifier = Classifier.untrained(len(source.ids), self.rate)
        model = kernels.JoinModel(classifier, source.ids, *tree_columns(source))
        rng = np.random.default_rng(0)
        for _ in range(self.epochs):
            model.learn(source.offsets, corpus.target.lengths, links, rng.permutation(len(source)))
        return classifier.stored()

    def load(self, resources: treeway.Resources) -> None:
        self._classifier = Classifier(resources.state)

    def scorer(self, forest: treeway.Forest) -> treeway.Scorer:
        source = forest.source
        model = kernels.JoinModel(
            self._classifier, source.words, source.heads, source.tags, source.relations
        )
        free = forest.free_joins.view(np.uint8)
        return treeway.Scorer(joins=model.score_joins(forest.joins, free))
