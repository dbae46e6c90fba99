"""Turns the counts of one part of a language model into its probabilities and weights."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from treeway.corpus.arrays import Doubles, Ids, Mask
from treeway.lm.backoff_model import NO_CONTEXT, Ngrams, ngram_keys
from treeway.lm.kneser_ney import (
    Discounts,
    interpolate,
    logarithms,
)
from treeway.lm.ngrams import START_ID, NgramCounts
from treeway.lm.settings import LanguageModelSettings
from treeway.parallel.spill import Columns, Spill


@dataclass(frozen=True, eq=False)
class Smoother:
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


def finished_unigrams(probabilities: Doubles, bigrams: list[Spill]) -> Ngrams:
    size = len(probabilities)
    is_suffix, weights = np.zeros(size, np.bool_), logarithms(probabilities)
    for part in bigrams:
        is_suffix[part.read()["words"][:, 1]] = True
    weights[START_ID] = -99
    words = np.arange(size, dtype=np.int32)[:, None]
    return Ngrams(words, weights, np.full(size, NO_CONTEXT), is_suffix)


def with_backoffs(ngrams: Ngrams, contexts: Columns, folder: Path) -> Spill:
    keys, backoffs = ngram_keys(ngrams.words), ngrams.backoffs.copy()
    order, wanted = np.argsort(keys), np.argsort(contexts["ngrams"])
    places = np.searchsorted(keys[order], contexts["ngrams"][wanted])
    backoffs[order[places]] = contexts["backoffs"][wanted]
    return Spill.of(folder, **ngrams._replace(backoffs=backoffs)._asdict())
