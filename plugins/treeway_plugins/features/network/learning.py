"""One step of training: a sampled softmax that is taught to need no normalising."""

from collections.abc import Mapping

import numpy as np

from treeway_plugins.features.network.bags import descend, embed
from treeway_plugins.features.network.contexts import CENTRE, JUMPS, NOTHING, SLOTS, VIEWS, Array

WIDTH, HIDDEN, OUTPUT = 32, 288, 128
NORMALISING = 0.1
"""The weight of (log Z)^2 in the loss."""
DROPOUT = 0.1
UNIFORM_SAMPLES = 64
LAYER_RATE = 0.0015
EMBEDDING_RATES = {"inputs": 0.04, "shortcuts": 0.2, "outputs": 0.045}


def layer_shapes(rows: int) -> dict[str, tuple[int, ...]]:
    """`shortcuts` lead from the origin straight to the output, so rare words are learnt sooner.

    Each view has its own bias, and a small softmax for its aside.
    """
    return {
        **{"inputs": (rows, WIDTH), "shortcuts": (rows, OUTPUT), "outputs": (rows, OUTPUT)},
        **{group: (slots * WIDTH, HIDDEN) for group, slots in SLOTS.items()},
        **{f"{view}-bias": (HIDDEN,) for view in VIEWS},
        **{f"{view}-aside": (OUTPUT, JUMPS) for view in VIEWS},
        "top": (HIDDEN, OUTPUT),
    }


def initial_layers(rows: int, rng: np.random.Generator) -> dict[str, Array]:
    spreads = {"inputs": 0.1, "shortcuts": 0.35, "top": HIDDEN**-0.5} | dict.fromkeys(SLOTS, 0.05)
    return {
        name: rng.standard_normal(shape, np.float32) * np.float32(spreads.get(name, 0))
        for name, shape in layer_shapes(rows).items()
    }


def summary(layers: Mapping[str, Array], hidden: Array, shortcuts: Array) -> Array:
    """The vector that words are compared with, from the rectified layer and the origin alone."""
    vectors: Array = hidden @ layers["top"] + shortcuts
    vectors[:, -1] = 1  # So the last column of an output embedding is the word's bias.
    return vectors


def log_softmax(scores: Array) -> Array:
    scores = scores - scores.max(axis=1, keepdims=True)
    return scores - np.log(np.exp(scores).sum(axis=1, keepdims=True))  # type: ignore[no-any-return]


class Learner:
    """Changes `layers` in place. `words` has the embedding rows of each target word."""

    def __init__(self, layers: dict[str, Array], words: Array, rng: np.random.Generator) -> None:
        self.layers, self.words, self.rng = layers, words, rng
        self.pace = 1.0
        self._squares = {
            name: np.full(len(layers[name]), 1e-3, np.float32) for name in EMBEDDING_RATES
        }
        self._moments: dict[str, tuple[Array, Array]] = {}
        self._steps: dict[str, int] = {}
        self._batches, self._sampled = 1, np.full(len(words), UNIFORM_SAMPLES / len(words))

    def step(
        self, view: str, bags: Mapping[str, Array], words: Array, rivals: Array, asides: Array
    ) -> None:
        """Learn to predict `words` rather than `rivals`, and `asides`; -1 where there is none."""
        layers = self.layers
        for own in bags.values():
            own[self.rng.random(own.shape, np.float32) < DROPOUT] = NOTHING
        inputs = {group: embed(layers["inputs"], own) for group, own in bags.items()}
        hidden = sum((inputs[group] @ layers[group] for group in bags), layers[f"{view}-bias"])
        np.maximum(hidden, 0, out=hidden)
        centres = bags["source"][:, CENTRE, None].copy()
        vectors = summary(layers, hidden, embed(layers["shortcuts"], centres))

        slopes = self._learn_words(vectors, words, rivals)
        slopes += self._learn_asides(f"{view}-aside", vectors, asides)
        slopes[:, -1] = 0
        self._descend("shortcuts", centres, slopes)
        hidden_slopes = (slopes @ layers["top"].T) * (hidden > 0)
        self._adam("top", hidden.T @ slopes)
        self._adam(f"{view}-bias", hidden_slopes.sum(axis=0))
        for group, own in bags.items():
            self._descend("inputs", own, hidden_slopes @ layers[group].T)
            self._adam(group, inputs[group].T @ hidden_slopes)

    def _learn_words(self, vectors: Array, words: Array, rivals: Array) -> Array:
        """The softmax runs over the batch's own words and a few more, each standing for others."""
        rows = np.flatnonzero(words >= 0)
        uniform = self.rng.integers(len(self.words), size=UNIFORM_SAMPLES)
        sample, places = np.unique(
            np.concatenate([words[rows], rivals[rows], uniform]), return_inverse=True
        )
        right, wrong = places[: len(rows)], places[len(rows) : 2 * len(rows)]
        self._batches += 1
        self._sampled[sample] += 1
        stands_for = np.log(self._batches / self._sampled[sample].clip(max=self._batches))

        bags = self.words[sample][:, None, :]
        outputs = embed(self.layers["outputs"], bags)
        plain = vectors @ outputs.T
        scores = plain + stands_for.astype(np.float32)
        scores[rows, wrong], scores[rows, right] = plain[rows, wrong], plain[rows, right]
        top = scores.max(axis=1, keepdims=True)
        slopes = np.exp((scores - top).clip(min=-30))
        totals = slopes.sum(axis=1, keepdims=True)
        slopes *= (1 + 2 * NORMALISING * (top + np.log(totals))) / totals * (words >= 0)[:, None]
        slopes[rows, right] -= 1
        self._descend("outputs", bags, slopes.T @ vectors)
        return slopes @ outputs  # type: ignore[no-any-return]

    def _learn_asides(self, name: str, vectors: Array, asides: Array) -> Array:
        rows = np.flatnonzero(asides >= 0)
        slopes = np.exp(log_softmax(vectors @ self.layers[name]).clip(min=-30))
        slopes *= (asides >= 0)[:, None]
        slopes[rows, asides[rows]] -= 1
        self._adam(name, vectors.T @ slopes)
        return slopes @ self.layers[name].T  # type: ignore[no-any-return]

    def _descend(self, name: str, bags: Array, gradients: Array) -> None:
        table = self.layers[name]
        slots = gradients.reshape(*bags.shape[:2], -1)
        sizes = np.einsum("csw,csw->cs", slots, slots) / np.float32(table.shape[1])
        descend(
            table, self._squares[name], bags, gradients, sizes, EMBEDDING_RATES[name] * self.pace
        )

    def _adam(self, name: str, gradient: Array) -> None:
        """With one second moment a column, which is much cheaper than one a weight."""
        if name not in self._moments:
            self._moments[name] = np.zeros_like(gradient), np.zeros(gradient.shape[-1], np.float32)
        mean, square = self._moments[name]
        steps = self._steps[name] = self._steps.get(name, 0) + 1
        rows = np.atleast_2d(gradient)
        square += (np.einsum("ij,ij->j", rows, rows) / len(rows) - square) * max(0.01, 1 / steps)
        gradient *= (0.2 * LAYER_RATE * self.pace) / (np.sqrt(square) + 1e-3)
        mean *= 0.8
        mean += gradient
        self.layers[name] -= mean
