"""The network's layers, and what a step of training takes and gives."""

from typing import NamedTuple

import numpy as np

from treeway_plugins.arrays import Array
from treeway_plugins.features.network.contexts import SLOTS, VIEWS
from treeway_plugins.features.network.contexts_kernel import JUMPS

WIDTH, HIDDEN, OUTPUT = 32, 288, 128
NORMALISING = 0.1
"""The weight of (log Z)^2 in the loss."""
MAX_FERTILITY = 4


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

    A context's *summary* is its rectified hidden layer times `top`, plus its shortcuts; a word's
    score is the product of that with its output. Each view has its own bias, and a small softmax
    for its auxiliary target, which is stored as its `aside`.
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
