"""The examples that the network learns from, in batches, with their negative samples."""

from collections.abc import Iterator

import numpy as np

import treeway
from treeway_plugins.arrays import Array, tree_columns
from treeway_plugins.features.network import contexts
from treeway_plugins.features.network.contexts import UNSEEN_SIDE, VIEWS
from treeway_plugins.features.network.contexts_kernel import SourceSide, affiliations_of, distinct
from treeway_plugins.features.network.layers import MAX_FERTILITY, Batch

TURNS = ("word", "left", "word", "right", "around")
"""The views of successive batches. The search has only the first, so that one counts most."""
DROPOUT = 0.08
UNIFORM_SAMPLES = 64
"""Words drawn from the whole vocabulary, for the softmax of each half of a batch."""
CHUNK_TOKENS = 50_000
"""Examples are made and shuffled for about so many target words at a time."""
_SHARD_TOKENS = 500_000


class Examples:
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

        # A source word without a link is an example of the first view, with no word to predict.
        fertility = np.bincount(linked[linked >= 0], minlength=len(text.ids))
        unlinked = np.flatnonzero(fertility == 0)
        auxiliaries = _auxiliary_targets(groups, linked, fertility[affiliations], len(unlinked))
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


def _auxiliary_targets(
    groups: dict[str, Array], linked: Array, fertilities: Array, unlinked: int
) -> dict[str, Array]:
    """What each view predicts besides the word, or -1 for nothing.

    A view of one side predicts the jump to the other. The first view predicts a source word's
    fertility, once: at its first target word, or as 0 in the examples of the `unlinked` words.
    """
    targets = {view: contexts.jumps(groups[side]) for view, side in UNSEEN_SIDE.items()}
    targets["around"] = np.full(len(linked), -1)
    targets["word"] = np.repeat([-1, 0], [len(linked), unlinked])
    firsts = np.unique(linked, return_index=True)[1]
    targets["word"][firsts] = fertilities[firsts].clip(max=MAX_FERTILITY)
    return targets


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
