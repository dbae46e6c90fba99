"""Trains the network. Each batch is cut in two, whatever the number of jobs, so that two threads
can share it and one thread finds the same result."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np

import treeway
from treeway_plugins.arrays import Array, tree_columns
from treeway_plugins.features.network import contexts
from treeway_plugins.features.network.contexts import UNSEEN_SIDE, VIEWS
from treeway_plugins.features.network.contexts_kernel import SourceSide, affiliations_of, distinct
from treeway_plugins.features.network.gradients import gradients_of
from treeway_plugins.features.network.layers import MAX_FERTILITY, Batch, Gradients, initial_layers
from treeway_plugins.features.network.optimisers import AdaGrad, Adam

TURNS = ("word", "left", "word", "right", "around")
"""The views of successive batches. The search has only the first, so that one counts most."""
DROPOUT = 0.08
UNIFORM_SAMPLES = 64
LAYER_RATE = 0.003
EMBEDDING_RATES = {"inputs": 0.08, "shortcuts": 0.2, "outputs": 0.045}
DECAY = 2 / 3
"""Over this last share of training the rates fall to 0."""
MIN_BATCH, MAX_BATCH = 64, 256
ENOUGH_STEPS = 1000
"""A small corpus gets smaller batches, since a network needs many steps however few its words."""
CHUNK_TOKENS = 50_000
_SHARD_TOKENS = 500_000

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
    counts = target.word_counts() + 1
    layers["outputs"][target_words[:, 0], -1] = np.log(counts / counts.sum())

    total, seen = min(epochs * len(target.ids), max_examples), 0
    size = int(np.clip(total // ENOUGH_STEPS, MIN_BATCH, MAX_BATCH))
    batches = _Examples(corpus, links, source_words, target_words, rng).batches(size)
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


class _Examples:
    """One for each target word, and one for each source word without a link."""

    def __init__(
        self,
        corpus: treeway.Corpus,
        links: treeway.Links,
        source_words: Array,
        target_words: Array,
        rng: np.random.Generator,
    ) -> None:
        self._corpus, self._links, self._rng = corpus, links, rng
        self._source_words, self._target_words = source_words, target_words
        self._sampler = _Sampler(corpus, links, rng)

    def batches(self, size: int) -> Iterator[list[Batch]]:
        """Each as its two halves, in a new order each epoch, for ever."""
        chunks = 1 + len(self._corpus.target.ids) // CHUNK_TOKENS
        while True:
            for pairs in np.array_split(self._rng.permutation(len(self._corpus)), chunks):
                yield from self._batches_of(pairs, size)

    def _batches_of(self, pairs: Array, size: int) -> Iterator[list[Batch]]:
        chunk, rng = self._corpus.take(pairs), self._rng
        text, offsets = chunk.source, chunk.target.offsets
        source = SourceSide(self._source_words[text.ids], text.offsets, *tree_columns(text))
        sources, targets = self._links.take(pairs).tokens(chunk)
        linked = np.full(len(chunk.target.ids), -1, np.int32)
        linked[targets] = sources
        affiliations = affiliations_of(linked, offsets, text.offsets.astype(np.int32))
        groups = source.target_groups(self._target_words[chunk.target.ids], offsets, affiliations)
        auxiliaries = {view: contexts.jumps(groups[side]) for view, side in UNSEEN_SIDE.items()}
        auxiliaries["around"] = np.full(len(linked), -1)

        # A source word without a link is an example of the first view, with no word to predict.
        fertility = np.bincount(linked[linked >= 0], minlength=len(text.ids))
        unlinked = np.flatnonzero(fertility == 0)
        firsts = np.unique(linked, return_index=True)[1]
        auxiliaries["word"] = np.concatenate([np.full(len(linked), -1), fertility[unlinked]])
        auxiliaries["word"][firsts] = fertility[affiliations[firsts]].clip(max=MAX_FERTILITY)
        words = np.concatenate([chunk.target.ids, np.full(len(unlinked), -1)])
        affiliations = np.concatenate([affiliations, unlinked])
        negatives = self._sampler.negatives(text.ids[affiliations])

        def batch(view: str, chosen: Array) -> Batch:
            bags = {group: groups[group].take(chosen, axis=0) for group in VIEWS[view][1:]}
            bags["source"] = source.slots.take(affiliations[chosen], axis=0)
            for own in bags.values():
                own *= rng.random(own.shape, np.float32) >= DROPOUT
            sample, stands_for, right, wrong = self._sampler.sample(
                words[chosen], negatives[chosen]
            )
            sample = self._target_words.take(sample, axis=0)[:, None]
            asked = auxiliaries[view][chosen].astype(np.int32)
            return Batch(view, bags, sample, stands_for, right, wrong, asked)

        order = rng.permutation(len(words))
        for number, start in enumerate(range(0, len(order), size), int(rng.integers(len(TURNS)))):
            view, chosen = TURNS[number % len(TURNS)], order[start : start + size]
            if view != "word":
                chosen = chosen[chosen < len(linked)]
            yield [batch(view, chosen[::2]), batch(view, chosen[1::2])]


class _Sampler:
    """Chooses the wrong words that the softmax runs over."""

    def __init__(
        self, corpus: treeway.Corpus, links: treeway.Links, rng: np.random.Generator
    ) -> None:
        pairs, size = np.zeros(0, np.int64), len(corpus.target.vocabulary)
        for numbers in corpus.shards(_SHARD_TOKENS):
            shard = corpus.take(numbers)
            sources, targets = links.take(numbers).tokens(shard)
            linked = shard.source.ids[sources].astype(np.int64) << 32 | shard.target.ids[targets]
            pairs = np.union1d(pairs, linked)
        self._rng, self._words = rng, np.append(pairs & 0xFFFFFFFF, 0)
        self._firsts = np.searchsorted(pairs >> 32, np.arange(len(corpus.source.vocabulary) + 1))
        self._samples, self._sampled = 1, np.full(size, UNIFORM_SAMPLES / size)

    def negatives(self, sources: Array) -> Array:
        """A word that each source word is linked to anywhere: a mistake worth learning from."""
        firsts, ends = self._firsts[sources], self._firsts[sources + 1]
        return self._words.take(self._rng.integers(firsts, np.maximum(ends, firsts + 1)))

    def sample(self, words: Array, negatives: Array) -> tuple[Array, Array, Array, Array]:
        """These words and a few more, what each stands for, and the places of the given ones."""
        uniform = self._rng.integers(len(self._sampled), size=UNIFORM_SAMPLES)
        given = np.concatenate([np.where(words < 0, negatives, words), negatives, uniform])
        firsts, places = distinct(given.astype(np.int32))
        sample = given[firsts]
        self._samples += 1
        self._sampled[sample] += 1
        stands_for = np.log(np.maximum(self._samples / self._sampled[sample], 1), dtype=np.float32)
        right, wrong = places[: len(words)], places[len(words) : 2 * len(words)]
        return sample, stands_for, np.where(words < 0, -1, right), wrong
