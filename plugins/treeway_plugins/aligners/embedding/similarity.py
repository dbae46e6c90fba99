"""How alike each source word and each target word are, in the context of their sentences."""

from collections.abc import Iterator, Sequence
from itertools import chain, islice, pairwise
from typing import Protocol

import numpy as np

from treeway import Corpus, Text
from treeway_plugins.aligners.arrays import Floats

_BLOCK_TOKENS = 5_000
"""How many source tokens are encoded at a time. Only their similarities are kept."""
_LEAST_GAP = 1e-3


class PieceEncoder(Protocol):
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
