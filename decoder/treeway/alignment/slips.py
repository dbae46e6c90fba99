"""Finds slips: runs of pairs in which each source goes with a target some lines away.

It needs no aligner, which learns little from a corpus that has mostly slipped. Each sentence is a
vector of its length and its frequent words. Canonical correlation analysis finds the directions in
which the two sides vary together. As Gaussians, these give the log odds that two sentences are
translations: Gale and Church's (1993) test of lengths, in more dimensions.
"""

from typing import NamedTuple

import numpy as np

from treeway.corpus.arrays import Floats, Ids, Offsets, row_numbers
from treeway.corpus.parallel import Corpus
from treeway.corpus.text import Text
from treeway.progress import notice

_MAX_OFFSET = 50

_BLOCK, _OVERLAP = 20_000, 500
_LEAST_PAIRS = 100
_MOST_WORDS, _PAIRS_A_WORD = 100, 20
_DIRECTIONS = 12
_GREATEST_CORRELATION = 0.95
_LOG_ODDS_RANGE = (-4.0, 4.0)
"""No one pair decides: the tails of real text are longer than a Gaussian's."""
_LEAST_LOG_ODDS, _LEAST_LINES = 25.0, 20
"""Sound corpora have shorter runs with such odds, where a few sentences repeat."""
_MOST_NOTICES = 5


class Slip(NamedTuple):
    """The sources `first` up to `end` go with the targets `offset` later. They count from 0."""

    first: int
    end: int
    offset: int


def notice_slips(corpus: Corpus) -> None:
    slips = find_slips(corpus)
    source, target = (
        "sentences" if text.trees or text.phrases else "lines"
        for text in (corpus.source, corpus.target)
    )
    for first, end, offset in sorted(sorted(slips, key=lambda s: s.first - s.end)[:_MOST_NOTICES]):
        notice(
            f"the corpus seems to have slipped by {offset:+}: source {source} {first + 1:,} to "
            f"{end:,} go with target {target} {first + offset + 1:,} to {end + offset:,}; look "
            "for a lost or an extra one at each end"
        )
    if len(slips) > _MOST_NOTICES:
        notice(f"the corpus seems to have {len(slips) - _MOST_NOTICES:,} shorter slips as well")


def find_slips(corpus: Corpus) -> list[Slip]:
    """In order. The corpus is read in blocks that overlap."""
    if len(corpus) < _LEAST_PAIRS:
        return []
    letters = [
        np.fromiter(map(len, t.vocabulary), np.int32) for t in (corpus.source, corpus.target)
    ]
    slips: list[Slip] = []
    for start in range(0, len(corpus), _BLOCK - _OVERLAP):
        start = max(min(start, len(corpus) - _BLOCK), 0)
        block = corpus.take(np.arange(start, min(start + _BLOCK, len(corpus))))
        source, target = map(_vectors, (block.source, block.target), letters)
        slips += [Slip(start + a, start + b, offset) for a, b, offset in _in_block(source, target)]
        if start + _BLOCK >= len(corpus):
            break
    return _joined(slips)


def _joined(slips: list[Slip]) -> list[Slip]:
    joined: list[Slip] = []
    for slip in sorted(slips):
        if joined and joined[-1].offset == slip.offset and slip.first <= joined[-1].end:
            joined[-1] = joined[-1]._replace(end=max(slip.end, joined[-1].end))
        else:
            joined.append(slip)
    return joined


def _vectors(text: Text, letters: Ids) -> Floats:
    """For each sentence: its length in words and in letters, and which frequent words it has."""
    sentences = row_numbers(text.offsets)
    tokens = np.bincount(text.ids, minlength=len(letters))
    words = np.argsort(-tokens, kind="stable")[: min(_MOST_WORDS, len(text) // _PAIRS_A_WORD)]
    columns = np.zeros(len(letters), np.int32)
    columns[words] = 2 + np.arange(len(words))
    vectors = np.zeros((len(text), 2 + len(words)), np.float32)
    vectors[sentences, columns[text.ids]] = 1
    vectors[:, 0] = np.log1p(text.lengths)
    vectors[:, 1] = np.log1p(np.bincount(sentences, letters[text.ids], len(text)))
    vectors -= vectors.mean(axis=0)
    return vectors


def _in_block(source: Floats, target: Floats) -> list[Slip]:
    """The words are learnt from the pairing that the lengths find likeliest."""
    gains = {
        offset: _shifted(source[:, 1:2], target[:, 1:2], offset)
        for offset in range(-_MAX_OFFSET, _MAX_OFFSET + 1)
    }
    offset = max(gains, key=lambda offset: gains[offset].sum())
    partners = np.clip(np.arange(len(source)) + offset, 0, len(source) - 1)
    slips: list[Slip] = []
    for _ in range(2):
        slips = _runs(*_canonical(source, target, partners))
        found = np.arange(len(source))
        for first, end, offset in slips:
            found[first:end] += offset
        if np.array_equal(found, partners):
            break
        partners = found
    return slips


def _canonical(source: Floats, target: Floats, partners: Offsets) -> tuple[Floats, Floats]:
    """New vectors, such that the dot product of a source and a target is their log odds."""

    def whitening(vectors: Floats) -> Floats:
        variances, axes = np.linalg.eigh((vectors.T @ vectors).astype(np.float64) / len(vectors))
        return np.asarray(axes / np.sqrt(np.maximum(variances, 0) + 1e-3), np.float32)

    left, right = whitening(source), whitening(target)
    u, r, v = np.linalg.svd(left.T @ (source.T @ target[partners]) @ right / len(source))
    r = np.minimum(r[:_DIRECTIONS], _GREATEST_CORRELATION)
    x, y = source @ (left @ u[:, : len(r)]), target @ (right @ v[: len(r)].T)
    square, half_log = -r * r / (2 * (1 - r * r)), np.log(1 - r * r).sum() / 2
    ones = np.ones(len(x), np.float32)
    return (
        np.column_stack([x * r / (1 - r * r), (x * x) @ square - half_log, ones]),
        np.column_stack([y, ones, (y * y) @ square]),
    )


def _shifted(source: Floats, target: Floats, offset: int) -> Floats:
    """Each source's dot product with the target `offset` later, and 0 if there is none."""
    first, end = max(-offset, 0), len(source) - max(offset, 0)
    products = np.zeros(len(source), np.float32)
    products[first:end] = np.einsum(
        "nk,nk->n", source[first:end], target[first + offset : end + offset]
    )
    return products


def _runs(source: Floats, target: Floats) -> list[Slip]:
    """The strongest first: runs that an offset explains better than chance and than no offset."""
    offsets = [offset for offset in range(-_MAX_OFFSET, _MAX_OFFSET + 1) if offset]
    gains = np.stack([_shifted(source, target, offset) for offset in offsets]).clip(
        *_LOG_ODDS_RANGE
    )
    gains -= _shifted(source, target, 0).clip(0, _LOG_ODDS_RANGE[1])
    slips = []
    parts = [(0, len(source))]
    while parts:
        start, stop = parts.pop()
        sums = np.zeros((len(offsets), stop - start + 1), np.float32)
        np.cumsum(gains[:, start:stop], axis=1, out=sums[:, 1:])
        rises = sums - np.minimum.accumulate(sums, axis=1)
        row, end = map(int, np.unravel_index(rises.argmax(), rises.shape))
        if rises[row, end] > _LEAST_LOG_ODDS:
            first = int(np.flatnonzero(rises[row, :end] == 0)[-1])
            if end - first >= _LEAST_LINES:
                slips.append(Slip(start + first, start + end, offsets[row]))
            parts += [(start, start + first), (start + end, stop)]
    return slips
