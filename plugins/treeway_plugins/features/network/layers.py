"""The network's layers, and the gradients of its loss.

That is a sampled softmax which is taught to need no normalising, and an auxiliary softmax.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from treeway_plugins.features.network.bags import embed
from treeway_plugins.features.network.contexts import CENTRE, SLOTS, VIEWS, Array
from treeway_plugins.features.network.contexts_kernel import JUMPS

WIDTH, HIDDEN, OUTPUT = 32, 288, 128
NORMALISING = 0.1
"""The weight of (log Z)^2 in the loss."""
MAX_FERTILITY = 4

Layers = Mapping[str, Array]


class Batch(NamedTuple):
    """Examples in one view. A negative word or auxiliary target is not predicted."""

    view: str
    bags: dict[str, Array]
    """For each group of the view."""
    sample: Array
    """The bags of the words that the softmax runs over."""
    stands_for: Array
    """For each of those, the log of how many words like it the vocabulary has."""
    words: Array
    """Each example's word, as a place in the sample."""
    negatives: Array
    """Its negative sample, likewise. These two stand only for themselves."""
    auxiliaries: Array


class Gradients(NamedTuple):
    dense: dict[str, Array]
    sparse: list[tuple[str, Array, Array]]
    """A table of embeddings, bags that were read from it, and the gradients of their sums."""


def layer_shapes(rows: int) -> dict[str, tuple[int, ...]]:
    """`shortcuts` lead from the affiliation straight to the output: rare words are learnt sooner.

    Each view has its own bias, and a small softmax for its auxiliary target.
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


def summary(layers: Layers, hidden: Array, shortcuts: Array) -> Array:
    """The vector that words are compared with, from the rectified layer and the shortcuts."""
    vectors: Array = hidden @ layers["top"]
    vectors += shortcuts
    vectors[:, -1] = 1  # So the last column of an output embedding is the word's bias.
    return vectors


def gradients_of(layers: Layers, batch: Batch) -> Gradients:
    """Forwards, and backwards. Nothing is changed, so threads can share the layers."""
    bias, auxiliary = f"{batch.view}-bias", f"{batch.view}-aside"
    inputs = {group: embed(layers["inputs"], bags) for group, bags in batch.bags.items()}
    hidden = sum((inputs[group] @ layers[group] for group in inputs), layers[bias])
    np.maximum(hidden, 0, out=hidden)
    centres = batch.bags["source"][:, CENTRE, None].copy()
    vectors = summary(layers, hidden, embed(layers["shortcuts"], centres))
    outputs = embed(layers["outputs"], batch.sample)
    outputs[:, -1] += batch.stands_for
    scores, rows = vectors @ outputs.T, np.arange(len(vectors))
    own = rows, np.array([batch.words, batch.negatives])
    scores[own] -= batch.stands_for[own[1]]

    of_scores = _softmax_gradients(scores, batch.words, NORMALISING)
    of_choices = _softmax_gradients(vectors @ layers[auxiliary], batch.auxiliaries, 0)
    of_vectors = of_scores @ outputs
    of_vectors += of_choices @ layers[auxiliary].T
    of_vectors[:, -1] = 0
    of_hidden = of_vectors @ layers["top"].T
    of_hidden *= hidden > 0
    dense = {group: inputs[group].T @ of_hidden for group in inputs}
    dense["top"], dense[auxiliary] = hidden.T @ of_vectors, vectors.T @ of_choices
    dense[bias] = of_hidden.sum(axis=0)
    sparse = [("inputs", bags, of_hidden @ layers[group].T) for group, bags in batch.bags.items()]
    sparse += [("shortcuts", centres, of_vectors), ("outputs", batch.sample, of_scores.T @ vectors)]
    return Gradients(dense, sparse)


def _softmax_gradients(scores: Array, answers: Array, normalising: float) -> Array:
    """They overwrite the scores, whose limits keep the sums finite and free of slow denormals."""
    gradients: Array = np.exp(scores.clip(-30, 60, out=scores), out=scores)
    totals, asked = gradients.sum(axis=1), answers >= 0
    gradients *= (asked * (1 + 2 * normalising * np.log(totals)) / totals)[:, None]
    gradients[np.arange(len(scores)), answers] -= asked
    return gradients
