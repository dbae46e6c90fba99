"""A maximum entropy classifier of node pairs as aligned or unaligned (Sun et al., sections 3, 5).

With two classes that is logistic regression. Its objective is convex, so Newton's method finds
what the paper's iterative scaling does.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from treeway import Arrays, TreePair, TreewayError
from treeway_plugins.arrays import Doubles, Floats, Ids, Mask, State
from treeway_plugins.tree_aligners.nodes import Gold, Nodes, marked, nodes_of
from treeway_plugins.tree_aligners.primes import Primes
from treeway_plugins.tree_aligners.tinsley import Tinsley

_ONE_IN = 20
"""Most node pairs are unaligned and share no word link. One in so many stands for them all."""
_REGULARISATION = 1.0
_PAIRS = 500
"""Without gold links, so many pairs of trees are learnt from."""


class Description(NamedTuple):
    """All node pairs of two trees: a matrix for each real feature, and ways to label the nodes.

    Under each labelling, every combination of two labels is a binary feature (section 4.6).
    """

    values: Doubles
    labellings: Sequence[tuple[Sequence[str], Sequence[str]]]


@dataclass(frozen=True, eq=False)
class Classifier:
    """`label_weights` has a weight for each labelling's number, source label and target label."""

    weights: Doubles
    bias: float
    label_weights: dict[tuple[int, str], dict[str, float]]

    @classmethod
    def train(
        cls,
        pairs: Sequence[TreePair],
        gold: Gold,
        describe: Callable[[TreePair, Nodes, Nodes], Description],
        positive_weight: float,
        seed: int,
    ) -> Self:
        """Learn from the node pairs of the trees with gold links."""
        random = np.random.default_rng(seed)
        columns: dict[tuple[int, str, str], int] = {}
        rows, binary, classes, masses = [], [], [], []
        for number, links in gold.items():
            source, target = nodes_of(pair := pairs[number])
            values, labellings = describe(pair, source, target)
            word_links = marked(pair.word_links, pair.posteriors.shape)
            related = source.inside @ word_links @ target.inside.T > 0
            aligned = marked(links, related.shape)
            kept = aligned | related | (random.random(aligned.shape) * _ONE_IN < 1)
            cells = np.argwhere(kept).tolist()
            ones = [
                [columns.setdefault((k, s[i], t[j]), len(columns)) for i, j in cells]
                for k, (s, t) in enumerate(labellings)
            ]
            binary.append(np.array(ones, np.int32).reshape(len(ones), len(cells)).T)
            rows.append(values[:, kept].T.astype(np.float32))
            classes.append(aligned[kept])
            masses.append(np.select([aligned, related], [positive_weight, 1], _ONE_IN)[kept])
        real, ids, truth = np.concatenate(rows), np.concatenate(binary), np.concatenate(classes)
        if truth.all() or not truth.any():
            raise TreewayError(
                "learning needs both linked and unlinked nodes; give more trees, or use "
                "--aligner primes"
            )
        weights, bias, label_weights = _fit(real, ids, len(columns), truth, np.concatenate(masses))
        return cls(weights, bias, _nested(columns, label_weights.tolist()))

    @classmethod
    def from_state(cls, state: Arrays) -> Self:
        keys = [(int(k), s, t) for k, s, t in state["labels"].tolist()]
        label_weights = _nested(keys, state["label_weights"].tolist())
        return cls(state["weights"], float(state["bias"]), label_weights)

    def state(self) -> State:
        rows = self.label_weights
        labels = [(str(k), s, t) for (k, s), row in rows.items() for t in row]
        return {
            "weights": self.weights,
            "bias": np.array(self.bias),
            "labels": np.array(labels, np.str_).reshape(-1, 3),
            "label_weights": np.array([weight for row in rows.values() for weight in row.values()]),
        }

    def label_scores(self, description: Description) -> list[Doubles]:
        """What each labelling adds to the log odds of each node pair."""
        scores = []
        for k, (source, target) in enumerate(description.labellings):
            rows, columns = ({x: n for n, x in enumerate(set(side))} for side in (source, target))
            known = [self.label_weights.get((k, label), {}) for label in rows]
            table = np.array([[row.get(label, 0.0) for label in columns] for row in known])
            scores.append(table[[rows[x] for x in source]][:, [columns[x] for x in target]])
        return scores

    def probabilities(self, values: Doubles, label_scores: Sequence[Doubles]) -> Doubles:
        """Equation 1, for every node pair."""
        log_odds = np.tensordot(self.weights, values, 1) + sum(label_scores) + self.bias
        return np.asarray(1 / (1 + np.exp(-np.maximum(log_odds, -100))))


def _fit(
    real: Floats, ids: Ids, width: int, truth: Mask, masses: Doubles
) -> tuple[Doubles, float, Doubles]:
    """The weights of the `real` features, the bias, and the weights of `width` binary features.

    Each example has a row of `real`, a row of `ids` that lists its binary features, and a mass.
    """
    from scipy.sparse import csr_array, hstack  # Slow to import, and only training needs them.
    from sklearn.linear_model import LogisticRegression
    from threadpoolctl import threadpool_limits

    means, scales = real.mean(axis=0), real.std(axis=0) + 1e-3
    starts = np.arange(len(ids) + 1) * ids.shape[1]
    indicators = csr_array((np.ones(ids.size), ids.ravel(), starts), (len(ids), width))
    features = hstack([csr_array((real - means) / scales), indicators], format="csr")
    model = LogisticRegression(solver="newton-cg", tol=1e-5)
    if "alpha" in model.get_params():  # scikit-learn 1.10 gave the option this name.
        model.set_params(alpha=_REGULARISATION)
    else:
        model.set_params(C=1 / _REGULARISATION)
    with threadpool_limits(1):  # Threads would round the sums differently.
        model.fit(features, truth, masses)
    weights, label_weights = np.split(model.coef_[0], [len(means)])
    weights = weights / scales
    return weights, float(model.intercept_[0] - weights @ means), label_weights


def _nested(
    keys: Iterable[tuple[int, str, str]], weights: Iterable[float]
) -> dict[tuple[int, str], dict[str, float]]:
    nested: dict[tuple[int, str], dict[str, float]] = {}
    for (k, source, target), weight in zip(keys, weights, strict=True):
        nested.setdefault((k, source), {})[target] = weight
    return nested


def agreed_links(pairs: Sequence[TreePair], seed: int) -> Gold:
    """The links that `primes` and `tinsley` agree on, in a sample of the pairs."""
    agreed = {}
    for number in sorted(np.random.default_rng(seed).permutation(len(pairs))[:_PAIRS].tolist()):
        pair = pairs[number]
        agreed[number] = sorted(set(Primes().link(pair)).intersection(Tinsley().link(pair)))
    return agreed
