"""Turns an aligned corpus into batches of examples, and trains the network on them."""

from collections.abc import Iterator

import numpy as np

import treeway
from treeway_plugins.features.network import contexts
from treeway_plugins.features.network.contexts import VIEWS, Array, SourceSide, TargetSide
from treeway_plugins.features.network.learning import Learner, initial_layers

MIN_BATCH, MAX_BATCH = 64, 256
ENOUGH_STEPS = 1000
"""A small corpus gets smaller batches, since a network needs many steps however few its words."""
CHUNK_TOKENS = 50_000
MAX_FERTILITY = 4


def train(
    corpus: treeway.Corpus, links: treeway.Links, epochs: float, max_examples: int
) -> dict[str, Array]:
    """An epoch shows each target word once, in one of the views."""
    source, target, rng = corpus.source, corpus.target, np.random.default_rng(0)
    source_words = contexts.word_rows(source.vocabulary, source.ids, contexts.SHARED_ROWS)
    first_target_row = max(source_words.max(), contexts.SHARED_ROWS + contexts.ENDINGS) + 1
    target_words = contexts.word_rows(target.vocabulary, target.ids, first_target_row)
    rows = max(target_words.max(), first_target_row + contexts.ENDINGS) + 1
    layers = initial_layers(rows, rng)
    counts = np.bincount(target.ids, minlength=len(target_words)) + 1
    layers["outputs"][target_words[:, 0], -1] = np.log(counts / counts.sum())

    learner, rivals = Learner(layers, target_words, rng), _Rivals(corpus, links)
    total, seen = min(epochs * len(target.ids), max_examples), 0
    size = int(np.clip(total // ENOUGH_STEPS, MIN_BATCH, MAX_BATCH))
    for pairs in _chunks(corpus, rng):
        chunk = corpus.take(pairs)
        for view, bags, words, origins, asides in _batches(
            chunk, links.take(pairs), source_words, target_words, size, rng
        ):
            learner.pace = max(min(1.0, 2 * (1 - seen / total)), 0)
            learner.step(view, bags, words, rivals.draw(chunk.source.ids[origins], rng), asides)
            seen += len(words)
        if seen >= total:
            break
    # Only source rows have shortcuts, and only target rows outputs; row 0 of each stays unread.
    layers["shortcuts"] = layers["shortcuts"][:first_target_row]
    layers["outputs"] = layers["outputs"][first_target_row - 1 :]
    return layers | {"source-words": source_words, "target-words": target_words}


class _Rivals:
    """The words that each source word is linked to anywhere: the mistakes worth learning from."""

    def __init__(self, corpus: treeway.Corpus, links: treeway.Links) -> None:
        sources, targets = links.tokens(corpus)
        pairs = corpus.source.ids[sources].astype(np.int64) << 32 | corpus.target.ids[targets]
        pairs = np.unique(pairs)
        self._words = np.append(pairs & 0xFFFFFFFF, 0)
        self._firsts = np.searchsorted(pairs >> 32, np.arange(len(corpus.source.vocabulary) + 1))

    def draw(self, words: Array, rng: np.random.Generator) -> Array:
        firsts, ends = self._firsts[words], self._firsts[words + 1]
        return self._words.take(rng.integers(firsts, np.maximum(ends, firsts + 1)))


def _chunks(corpus: treeway.Corpus, rng: np.random.Generator) -> Iterator[Array]:
    """Pair numbers, in a new order each epoch, for ever."""
    while True:
        yield from np.array_split(
            rng.permutation(len(corpus)), 1 + len(corpus.target.ids) // CHUNK_TOKENS
        )


def _batches(
    chunk: treeway.Corpus,
    links: treeway.Links,
    source_words: Array,
    target_words: Array,
    size: int,
    rng: np.random.Generator,
) -> Iterator[tuple[str, dict[str, Array], Array, Array, Array]]:
    """A view, its groups of bags, and each example's word, origin and aside.

    The aside is the origin's number of links, or the jump to the word that the view does not see.
    """
    text, trees = chunk.source, chunk.source.trees
    none = np.zeros(len(text.ids), np.int32)
    tree = (trees.heads, trees.tags, trees.relations) if trees else (none - 1, none, none)
    source = SourceSide(source_words[text.ids], text.offsets, *tree)
    sources, targets = links.tokens(chunk)
    linked = np.full(len(chunk.target.ids), -1)
    linked[targets] = sources
    origins = contexts.origins_of(linked, chunk.target.offsets, text.offsets[:-1])
    target = TargetSide(target_words[chunk.target.ids], chunk.target.offsets, origins)
    source_slots = source.slots()
    groups = {"left": target.neighbours(-1), "right": target.neighbours(1)}
    groups["family"] = target.family(source, shared=False)
    asides = {
        "left": target.jumps(1),
        "right": target.jumps(-1),
        "around": np.full(len(linked), -1),
    }

    # A source word without a link is an example of the first view, with no word to predict.
    fertility = np.bincount(linked[linked >= 0], minlength=len(text.ids))
    unlinked = np.flatnonzero(fertility == 0)
    firsts = np.unique(linked, return_index=True)[1]
    asides["word"] = np.concatenate([np.full(len(linked), -1), fertility[unlinked]])
    asides["word"][firsts] = fertility[origins[firsts]].clip(max=MAX_FERTILITY)
    words = np.concatenate([chunk.target.ids, np.full(len(unlinked), -1)])
    origins = np.concatenate([origins, unlinked])

    order = rng.permutation(len(words))
    for number, start in enumerate(range(0, len(order), size), int(rng.integers(len(VIEWS)))):
        view, batch = list(VIEWS)[number % len(VIEWS)], order[start : start + size]
        if view != "word":
            batch = batch[batch < len(linked)]
        bags = {group: groups[group][batch] for group in VIEWS[view][1:]}
        if len(batch):
            bags["source"] = source_slots[origins[batch]]
            yield view, bags, words[batch], origins[batch], asides[view][batch]
