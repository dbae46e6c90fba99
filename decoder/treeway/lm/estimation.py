"""Estimates a language model in four passes, none of which holds more than a part of it.

1. Each shard of the text lists its words, each with those before it.
2. Each part counts its n-grams. Summed over the parts, that gives the unigrams and the discounts.
3. Each part smooths its n-grams, which also gives the back-off weights of their contexts.
4. Each part collects the back-off weights of its own n-grams from the other parts.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

import numpy as np

from treeway.corpus.arrays import Doubles, Ids, Mask, Offsets, offsets_of
from treeway.corpus.text import Text
from treeway.corpus.vocabulary import Vocabulary
from treeway.errors import TreewayError
from treeway.lm.backoff_model import NO_CONTEXT, BackoffModel, Ngrams, ngram_keys
from treeway.lm.kneser_ney import (
    Discounts,
    all_discounts,
    counts_of_counts,
    interpolate,
    logarithms,
)
from treeway.lm.ngrams import MARKERS, START_ID, NgramCounts, Unigrams, count_ngrams, spill_windows
from treeway.lm.settings import LanguageModelSettings
from treeway.parallel.spill import Columns, Spill, discard, equal_ranges, gather
from treeway.parallel.workers import parallel_map, parts_for

_BYTES_A_TOKEN = 40
"""For each order, at the peak of a pass."""


def estimate(
    text: Text, settings: LanguageModelSettings, folder: Path, jobs: int | None = 1
) -> BackoffModel:
    """The model of `text`, in files that it adds to `folder`."""
    if not len(text.ids):
        raise TreewayError("a language model cannot be estimated from a text without words")
    unigrams = Unigrams.of(text)
    count = parts_for(_BYTES_A_TOKEN * settings.order * int(unigrams.counts.sum()), jobs)
    parts = unigrams.ranges(count)
    windows = _windows(text, unigrams.ids, settings.order, count, folder, jobs)
    counted, adjusted, discounts = _counted(windows, parts, len(unigrams.words), folder, jobs)

    kept = unigrams.counts > settings.threshold(1)
    kept[: len(MARKERS)] = True
    uniform = 1 / (kept.sum() - 1)  # <s> is never predicted.
    probabilities, _ = interpolate(np.zeros_like(adjusted), adjusted, kept, discounts[0], uniform)
    new_ids = offsets_of(kept).astype(np.int32)
    smoother = _Smoother(settings, discounts, probabilities, new_ids, folder)
    smoothed, contexts = zip(*parallel_map(smoother.smooth, counted, jobs), strict=True)
    discard(chain.from_iterable(counted))

    of_unigrams, *of_higher = zip(*contexts, strict=True)
    higher = _finished_orders(smoothed, of_higher, parts, folder, jobs)
    first = _finished_unigrams(probabilities[kept], higher[0])
    lowest = _with_backoffs(first, gather(of_unigrams, range(len(kept))), folder)
    discard(chain.from_iterable(contexts))
    words = [word for word, keep in zip(unigrams.words, kept, strict=True) if keep]
    return BackoffModel(words, [[lowest], *higher], discounts)


def _windows(
    text: Text, ids: Ids, order: int, shard_count: int, folder: Path, jobs: int | None
) -> list[Spill]:
    """The first pass. The shards go without the vocabulary, which a worker would be sent."""
    bare = Text(Vocabulary(), text.ids, text.offsets)
    shards = (bare.take(np.arange(r.start, r.stop)) for r in equal_ranges(shard_count, len(text)))
    return list(parallel_map(lambda shard: spill_windows(shard, ids, order, folder), shards, jobs))


def _counted(
    windows: list[Spill], parts: list[range], word_count: int, folder: Path, jobs: int | None
) -> tuple[Sequence[list[Spill]], Offsets, list[Discounts]]:
    """The second pass: each part's orders from 2, the unigrams' adjusted counts, the discounts."""

    def count_part(words: range) -> tuple[list[Spill], Offsets]:
        orders = count_ngrams(gather(windows, words)["windows"])
        having = np.array([counts_of_counts(ngrams.adjusted) for ngrams in orders])
        return [Spill.of(folder, **ngrams._asdict()) for ngrams in orders], having

    counted, having = zip(*parallel_map(count_part, parts, jobs), strict=True)
    discard(windows)
    adjusted = np.zeros(word_count, np.int64)
    for bigrams, *_ in counted:
        adjusted += np.bincount(bigrams.read()["suffixes"], minlength=word_count)
    return counted, adjusted, all_discounts([counts_of_counts(adjusted), *np.sum(having, axis=0)])


@dataclass(frozen=True, eq=False)
class _Smoother:
    """The third pass."""

    settings: LanguageModelSettings
    discounts: list[Discounts]
    unigrams: Doubles
    new_ids: Ids
    """A word's id once the pruned ones are gone."""
    folder: Path

    def smooth(self, counted: list[Spill]) -> tuple[list[Spill], list[Spill]]:
        """For each order from 2, the part's n-grams and the weights of their contexts."""
        lower, words = self.unigrams, np.arange(len(self.unigrams), dtype=np.int32)[:, None]
        smoothed, contexts = [], []
        for order, (ngrams, keep, is_suffix) in enumerate(self._pruned(counted), 2):
            words = np.column_stack([ngrams.first_words, words[ngrams.suffixes]])
            discounts, below = self.discounts[order - 1], lower[ngrams.suffixes]
            lower, weights = interpolate(ngrams.contexts, ngrams.adjusted, keep, discounts, below)
            backoffs = np.full(keep.sum(), NO_CONTEXT)
            own = Ngrams(self.new_ids[words[keep]], logarithms(lower[keep]), backoffs, is_suffix)
            smoothed.append(Spill.of(self.folder, **own._asdict()))
            rows = np.flatnonzero(keep)[np.unique(ngrams.contexts[keep], return_index=True)[1]]
            contexts.append(self._contexts(words[rows, :-1], weights[rows]))
        return smoothed, contexts

    def _pruned(self, counted: list[Spill]) -> Iterator[tuple[NgramCounts, Mask, Mask]]:
        """Each order, what it keeps, and which of those a kept n-gram ends in."""
        orders = [NgramCounts(**spill.read()) for spill in counted]
        keeps = [ngrams.counts > self.settings.threshold(n) for n, ngrams in enumerate(orders, 2)]
        for above, (ngrams, keep) in enumerate(zip(orders, keeps, strict=True), 1):
            is_suffix = np.zeros_like(keep)
            if above < len(orders):
                is_suffix[orders[above].suffixes[keeps[above]]] = True
            yield ngrams, keep, is_suffix[keep]

    def _contexts(self, words: Ids, weights: Doubles) -> Spill:
        """Each under its next-to-last word, which names the part that has it as an n-gram."""
        homes, keys = words[:, -2:][:, 0], ngram_keys(self.new_ids[words])
        return Spill.sorted(self.folder, homes, ngrams=keys, backoffs=logarithms(weights))


def _finished_orders(
    smoothed: Sequence[list[Spill]],
    contexts: Sequence[Sequence[Spill]],
    parts: list[range],
    folder: Path,
    jobs: int | None,
) -> list[list[Spill]]:
    """The fourth pass. `smoothed` is by part; `contexts` and the result are by order, from 2."""

    def finish_part(number: int) -> list[Spill]:
        *lower, highest = smoothed[number]
        finished = [
            _with_backoffs(Ngrams(**spill.read()), gather(found, parts[number]), folder)
            for spill, found in zip(lower, contexts, strict=True)
        ]
        return [*finished, highest]

    finished = parallel_map(finish_part, range(len(parts)), jobs)
    orders = [list(order) for order in zip(*finished, strict=True)]
    discard(spill for part in smoothed for spill in part[:-1])
    return orders


def _finished_unigrams(probabilities: Doubles, bigrams: list[Spill]) -> Ngrams:
    size = len(probabilities)
    is_suffix, weights = np.zeros(size, np.bool_), logarithms(probabilities)
    for part in bigrams:
        is_suffix[part.read()["words"][:, 1]] = True
    weights[START_ID] = -99
    words = np.arange(size, dtype=np.int32)[:, None]
    return Ngrams(words, weights, np.full(size, NO_CONTEXT), is_suffix)


def _with_backoffs(ngrams: Ngrams, contexts: Columns, folder: Path) -> Spill:
    keys, backoffs = ngram_keys(ngrams.words), ngrams.backoffs.copy()
    order, wanted = np.argsort(keys), np.argsort(contexts["ngrams"])
    places = np.searchsorted(keys[order], contexts["ngrams"][wanted])
    backoffs[order[places]] = contexts["backoffs"][wanted]
    return Spill.of(folder, **ngrams._replace(backoffs=backoffs)._asdict())
