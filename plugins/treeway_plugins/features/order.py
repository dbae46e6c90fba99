"""A learnt order of a head's dependents.

For every two members of a family, a head and its dependents, logistic regression gives the odds
that the target has them the other way round. Exactly one rule or join settles each such pair, so a
translation's score is the sum over its swapped pairs, whichever way it was built.
"""

from dataclasses import dataclass

import numpy as np

import treeway
from treeway_plugins.features import kernels
from treeway_plugins.features.kernels import Classifier

_CHUNK_WORDS = 250_000


@dataclass
class DependentOrder(treeway.Feature):
    """How likely a head and its dependents are to stand in this order."""

    name = "order"
    deterministic = True
    weights = {"head": 0.9, "siblings": 4.4, "inversions": -1.2}

    epochs: int = 2
    rate: float = 0.08

    def fit(self, corpus: treeway.Corpus, links: treeway.Links) -> treeway.Arrays:
        if corpus.source.trees is None:
            raise treeway.TreewayError("the feature 'order' needs source trees")
        classifier = Classifier.untrained(words := len(corpus.source.ids), self.rate)
        rng = np.random.default_rng(0)
        for _ in range(self.epochs):
            for pairs in np.array_split(rng.permutation(len(corpus)), 1 + words // _CHUNK_WORDS):
                _learn(classifier, corpus.take(pairs), links.take(pairs))
        return classifier.stored()

    def load(self, resources: treeway.Resources) -> None:
        self._classifier = Classifier(resources.state)

    def scorer(self, forest: treeway.Forest) -> treeway.Scorer:
        source, rules = forest.source, forest.rules
        model = kernels.OrderModel(
            self._classifier, source.words, source.heads, source.tags, source.relations
        )
        free = forest.free_joins.view(np.uint8)
        return treeway.Scorer(*model.score(len(rules), rules.swaps, forest.joins, free))


def _learn(classifier: Classifier, corpus: treeway.Corpus, links: treeway.Links) -> None:
    source, trees = corpus.source, corpus.source.trees
    assert trees is not None
    tokens, _ = links.tokens(corpus)
    linked = np.bincount(tokens, minlength=len(source.ids))
    places = np.bincount(tokens, links.target, len(source.ids)) / np.maximum(linked, 1)
    places[linked == 0] = kernels.UNPLACED
    model = kernels.OrderModel(classifier, source.ids, trees.heads, trees.tags, trees.relations)
    model.learn(source.offsets, places)
