"""Links from the similarity of contextual embeddings, alone or as a prior."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice, pairwise
from typing import Protocol

import numpy as np

from treeway import Corpus, Links, Symmetrisation, Text, TreewayError
from treeway_plugins.aligners.agreement.aligner import Agreement
from treeway_plugins.aligners.embedding.encoder import Encoder
from treeway_plugins.aligners.grid import Grid
from treeway_plugins.aligners.two_way import TwoWay
from treeway_plugins.arrays import Floats

_BLOCK_TOKENS = 5_000
"""How many source tokens are encoded at a time. Only their similarities are kept."""
_LEAST_GAP = 1e-3
_SHARPNESS = 10.0
"""The log odds between a word's typical best match and an unrelated word."""
_NEUTRAL = 0.6
"""The closeness that speaks neither for a link nor against it."""
_LEAST_ALONE = 0.4
"""Without `agreement`, the share of its row and its column that a link needs."""
_MOST_LOG_ODDS = 20


class PieceEncoder(Protocol):
    """What the aligner asks of an `Encoder`."""

    window: int
    """The most pieces that can be encoded together."""

    def pieces(self, words: Sequence[str]) -> list[list[int]]:
        """The ids of each word's pieces, of which there may be none."""

    def vectors(self, windows: Sequence[Sequence[int]]) -> list[Floats]:
        """For each window, a row for each of its pieces."""


def similarities(corpus: Corpus, encoder: PieceEncoder) -> Iterator[Floats]:
    """Each pair's cosines, with a row for each source word. A word without pieces has NaN."""
    for block in map(corpus.take, corpus.shards(_BLOCK_TOKENS)):
        sources, targets = (word_vectors(text, encoder) for text in (block.source, block.target))
        for source, target in zip(sources, targets, strict=True):
            if source.shape[1] == target.shape[1]:
                yield source @ target.T
            else:
                yield np.full((len(source), len(target)), np.nan, np.float32)


def closeness(cosines: Sequence[Floats]) -> Iterator[Floats]:
    """The cosines on a scale that is the same for every model.

    On it, a source word's best match is 1 on average over the corpus, and the other words are 0.
    """
    best = others = 0.0
    rows = cells = 0
    for matrix in cosines:
        known = ~np.isnan(matrix)
        maxima = np.nanmax(matrix[known.any(axis=1)], axis=1)
        best += maxima.sum(dtype=float)
        others += np.nansum(matrix, dtype=float) - maxima.sum(dtype=float)
        rows += len(maxima)
        cells += int(known.sum()) - len(maxima)
    best /= max(rows, 1)
    gap = max(best - others / cells, _LEAST_GAP) if cells else 1.0
    return (1 + (matrix - np.float32(best)) / np.float32(gap) for matrix in cosines)


def word_vectors(text: Text, encoder: PieceEncoder) -> Iterator[Floats]:
    """For each sentence, the direction of the sum of each word's pieces."""
    sentences = [encoder.pieces(sentence.words) for sentence in text]
    windows = [_windows([*chain.from_iterable(words)], encoder.window) for words in sentences]
    encoded = iter(encoder.vectors([*chain.from_iterable(windows)]))
    for words, own in zip(sentences, windows, strict=True):
        pieces = np.concatenate([*islice(encoded, len(own))] or [np.zeros((0, 1), np.float32)])
        sums = np.zeros((len(words), pieces.shape[1]), np.float32)
        np.add.at(sums, np.repeat(np.arange(len(words)), [len(word) for word in words]), pieces)
        lengths = np.linalg.norm(sums, axis=1, keepdims=True)
        yield np.divide(sums, lengths, out=np.full_like(sums, np.nan), where=lengths > 0)


def _windows(pieces: list[int], longest: int) -> list[list[int]]:
    """The pieces in as few runs as fit the encoder, of about equal length."""
    cuts = np.linspace(0, len(pieces), -(-len(pieces) // longest) + 1).astype(int)
    return [pieces[start:end] for start, end in pairwise(cuts)]


@dataclass(frozen=True, kw_only=True)
class Embedding(TwoWay):
    """Contextual embeddings of a pretrained model, as a prior for `agreement` or `alone`.

    `model` is a Hugging Face name or a folder. It reads the words as they are written, whatever
    `fold_case` says.
    """

    name = "embedding"

    symmetrise: Symmetrisation = "union"
    model: str = "google-bert/bert-base-multilingual-cased"
    layer: int = 8
    alone: bool = False

    def align(self, corpus: Corpus) -> Links:
        if self.layer < 1:
            raise TreewayError(f"{self.name}.layer must be 1 or more, not {self.layer}")
        self.check_trees(corpus)
        return self.link(corpus, list(similarities(corpus, Encoder(self.model, self.layer))))

    def link(self, corpus: Corpus, cosines: Sequence[Floats]) -> Links:
        """The links, from each pair's matrix as `similarities` gives it."""
        odds = [_odds(matrix) for matrix in closeness(cosines)]
        if not self.alone:
            agreement = Agreement(
                symmetrise=self.symmetrise, cohesion=self.cohesion, fold_case=self.fold_case
            )
            return agreement.align_with_priors(corpus, [np.nan_to_num(m, nan=1) for m in odds])
        grid = Grid.of(corpus, self.fold_case)
        cells = np.concatenate([_mutual(matrix).T.ravel() for matrix in odds])
        return self.best_links(corpus, grid, cells, _LEAST_ALONE)


def _odds(closeness: Floats) -> Floats:
    log_odds = np.clip(_SHARPNESS * (closeness - _NEUTRAL), -_MOST_LOG_ODDS, _MOST_LOG_ODDS)
    return np.asarray(np.exp(log_odds), np.float32)


def _mutual(odds: Floats) -> Floats:
    """The geometric mean of a link's share of its row and of its column."""
    odds = np.nan_to_num(odds)
    totals = np.sqrt(odds.sum(axis=0) * odds.sum(axis=1, keepdims=True))
    return np.asarray(np.divide(odds, totals, out=np.zeros_like(odds), where=totals > 0))
