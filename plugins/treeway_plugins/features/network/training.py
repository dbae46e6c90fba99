"""Trains the network.

Each batch is cut in two, whatever the number of jobs, so that two threads can share it and one
thread finds the same result.
"""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np

import treeway
from treeway_plugins.arrays import Array
from treeway_plugins.features.network import contexts
from treeway_plugins.features.network.examples import Examples
from treeway_plugins.features.network.layers import Batch, Gradients, initial_layers
from treeway_plugins.features.network.training_kernels import AdaGrad, Adam, gradients_of

LAYER_RATE = 0.003
EMBEDDING_RATES = {"inputs": 0.08, "shortcuts": 0.2, "outputs": 0.045}
DECAY = 2 / 3
"""Over this last share of training the rates fall to 0."""
MIN_BATCH, MAX_BATCH = 64, 256
ENOUGH_STEPS = 1000
"""A small corpus gets smaller batches, since a network needs many steps however few its words."""

Call = Callable[[], Any]


def train(
    corpus: treeway.Corpus, links: treeway.Links, epochs: float, max_examples: int, jobs: int
) -> dict[str, Array]:
    """An epoch shows each target word once, in one of the views."""
    source, target, rng = corpus.source, corpus.target, np.random.default_rng(0)
    first_source_row = contexts.FIRST_SOURCE_ROW
    source_words = contexts.word_rows(source, first_source_row)
    first_target_row = max(source_words.max(), first_source_row + contexts.ENDINGS) + 1
    target_words = contexts.word_rows(target, first_target_row)
    layers = initial_layers(max(target_words.max(), first_target_row + contexts.ENDINGS) + 1, rng)
    counts = target.word_counts() + 1  # Each word's bias starts as its log frequency.
    layers["outputs"][target_words[:, 0], -1] = np.log(counts / counts.sum())

    total, seen = min(epochs * len(target.ids), max_examples), 0
    size = int(np.clip(total // ENOUGH_STEPS, MIN_BATCH, MAX_BATCH))
    batches = Examples(corpus, links, source_words, target_words, rng).batches(size)
    optimiser, halves = _Optimiser(layers), next(batches)

    def dense_and_next(found: Sequence[Gradients], rate: float) -> list[Batch]:
        optimiser.dense(found, rate)
        return next(batches)

    with _side_by_side(jobs) as both:
        while seen < total:
            found = both(*(partial(gradients_of, layers, half) for half in halves))
            rate = min(1.0, (1 - seen / total) / DECAY)
            seen += sum(len(half.words) for half in halves)
            steps = (partial(step, found, rate) for step in (dense_and_next, optimiser.sparse))
            halves, _ = both(*steps)

    # Only source rows have shortcuts, and only target rows outputs; row 0 of each stays unread.
    layers["shortcuts"] = layers["shortcuts"][:first_target_row]
    layers["outputs"] = layers["outputs"][first_target_row - 1 :]
    stored = {name: layer.astype(np.float16) for name, layer in layers.items()}
    return stored | {"source-words": source_words, "target-words": target_words}


@contextmanager
def _side_by_side(jobs: int) -> Iterator[Callable[[Call, Call], tuple[Any, Any]]]:
    """A function that makes two independent calls: at once, if there are two jobs."""
    with ThreadPoolExecutor(1) as thread:

        def both(first: Call, second: Call) -> tuple[Any, Any]:
            later = thread.submit(second).result if jobs > 1 else second
            return first(), later()

        yield both


class _Optimiser:
    """Changes the layers in place. A rate is a share of each layer's own."""

    def __init__(self, layers: dict[str, Array]) -> None:
        self._adams = {n: Adam(own) for n, own in layers.items() if n not in EMBEDDING_RATES}
        self._adagrads = {name: AdaGrad(layers[name]) for name in EMBEDDING_RATES}

    def dense(self, halves: Sequence[Gradients], rate: float) -> None:
        for name, gradient in halves[0].dense.items():
            gradient += halves[1].dense[name]
            self._adams[name].step(gradient, LAYER_RATE * rate)

    def sparse(self, halves: Sequence[Gradients], rate: float) -> None:
        for name, bags, gradients in (*halves[0].sparse, *halves[1].sparse):
            self._adagrads[name].add(bags, gradients)
        for name, adagrad in self._adagrads.items():
            adagrad.step(EMBEDDING_RATES[name] * rate)
