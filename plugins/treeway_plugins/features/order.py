"""A learnt order of a head's dependents.

For every two members of a family, a head and its dependents, logistic regression gives the chance
that the target has them the other way round. Exactly one join settles each such pair, so a
translation's score is the sum over its joins, whichever way it was built.
"""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

import treeway
from treeway_plugins.features import order_kernel

_COEFFICIENTS_A_TOKEN = 8
_MAX_COEFFICIENTS = 1 << 22


@dataclass
class DependentOrder:
    """How likely a head and its dependents are to stand in this order."""

    name: ClassVar[str] = "order"
    weights: ClassVar = {"head": 0.9, "siblings": 4.4, "inversions": -1.2}

    epochs: int = 2
    rate: float = 0.08

    def fit(self, corpus: treeway.Corpus, links: treeway.Links) -> treeway.Arrays:
        source, trees = corpus.source, corpus.source.trees
        assert trees is not None
        tokens, _ = links.tokens(corpus)
        linked = np.bincount(tokens, minlength=len(source.ids))
        places = np.bincount(tokens, links.target, len(source.ids)) / np.maximum(linked, 1)
        places[linked == 0] = order_kernel.UNPLACED
        size = min(1 << (_COEFFICIENTS_A_TOKEN * len(source.ids)).bit_length(), _MAX_COEFFICIENTS)
        coefficients, squares = np.zeros(size, np.float32), np.ones(size, np.float32)
        model = order_kernel.Model(
            coefficients, source.ids, trees.heads, trees.tags, trees.relations
        )
        rng = np.random.default_rng(0)
        for _ in range(self.epochs):
            model.learn(source.offsets, rng.permutation(len(source)), places, squares, self.rate)
        return {"coefficients": coefficients}

    def load(self, resources: treeway.Resources) -> None:
        self._coefficients = resources.state["coefficients"]

    def score_joins(self, forest: treeway.Forest) -> NDArray[Any]:
        source, joins = forest.source, forest.joins
        model = order_kernel.Model(
            self._coefficients, source.words, source.heads, source.tags, source.relations
        )
        return np.column_stack([model.score_joins(joins), joins[:, 3]])
