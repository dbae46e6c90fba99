"""Boosted decision trees: grown by scikit-learn, then kept and evaluated as plain arrays."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from treeway import Arrays, TreewayError
from treeway_plugins.arrays import Doubles, Floats, Ids, Mask, State, offsets_of
from treeway_plugins.tree_aligners.boosted import forest_kernel


@dataclass(frozen=True, eq=False)
class Forest:
    """The nodes of all trees, end to end, as `forest_kernel.pyx` describes them."""

    roots: Ids
    features: Ids
    children: Ids
    values: Doubles
    bias: Doubles

    @classmethod
    def grow(cls, rows: Floats, truth: Mask, trees: int, seed: int) -> Self:
        from sklearn.ensemble import HistGradientBoostingClassifier  # Slow to import.
        from threadpoolctl import threadpool_limits

        model = HistGradientBoostingClassifier(
            max_iter=trees,
            learning_rate=0.07,
            max_leaf_nodes=24,
            max_features=0.25,
            max_bins=63,
            l2_regularization=3.0,
            early_stopping=False,
            random_state=seed % 2**32,
        )
        # Workers are forked later, which OpenMP's threads do not survive.
        with threadpool_limits(1):
            return cls.from_model(model.fit(rows, truth))

    @classmethod
    def from_model(cls, model: Any) -> Self:
        # scikit-learn has no public view of these trees; a test holds the copy to its predictions.
        trees = [predictor.nodes for (predictor,) in model._predictors]
        sizes = np.array([len(tree) for tree in trees])
        roots, nodes = offsets_of(sizes)[:-1], np.concatenate(trees)
        children = np.stack([nodes["left"], nodes["right"]], 1) + np.repeat(roots, sizes)[:, None]
        return cls(
            roots.astype(np.int32),
            np.where(nodes["is_leaf"], -1, nodes["feature_idx"]).astype(np.int32),
            children.astype(np.int32),
            np.where(nodes["is_leaf"], nodes["value"], nodes["num_threshold"]),
            np.ravel(model._baseline_prediction),
        )

    @classmethod
    def from_state(cls, state: Arrays) -> Self:
        forest = cls(**state)
        branches = np.flatnonzero(forest.features >= 0)
        if (forest.children[branches] <= branches[:, None]).any():
            raise TreewayError("the saved tree aligner is damaged; train it again")
        return forest

    def state(self) -> State:
        return dict(vars(self))

    def probabilities(self, rows: Floats) -> Doubles:
        sums = np.repeat(self.bias, len(rows))
        forest_kernel.add_leaves(rows, self.roots, self.features, self.children, self.values, sums)
        return np.asarray(1 / (1 + np.exp(-sums)))
