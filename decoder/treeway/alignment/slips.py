"""Finds slips: runs of pairs in which each source goes with a target some lines away.

It needs no aligner, which learns little from a corpus that has mostly slipped. Each sentence is a
vector of its length and its frequent words. Canonical correlation analysis finds the directions in
which the two sides vary together. As Gaussians, these give the log odds that two sentences are
translations: Gale and Church's (1993) test of lengths, in more dimensions.

That test is cheap, but all but blind where neighbouring sentences are short or much alike. So each
run that it suspects gets a second look, by all the words, which confirms it and finds its ends.
"""

from typing import NamedTuple

import numpy as np

from treeway.alignment.similarity import mixtures
from treeway.corpus.arrays import Floats, Ids, Offsets, row_numbers
from treeway.corpus.parallel import Corpus
from treeway.corpus.text import Text
from treeway.progress import notice

_MAX_OFFSET = 50
_LEAST_PAIRS = 100
"""A smaller corpus is not tested."""

_BLOCK, _OVERLAP = 20_000, 500
"""In pairs."""
_MOST_WORDS, _PAIRS_A_WORD = 100, 20
"""A vector has a place for so many frequent words, and for fewer in a small block."""
_DIRECTIONS = 12
_GREATEST_CORRELATION = 0.95
_LOG_ODDS_RANGE = (-4.0, 4.0)
"""No one pair decides: the tails of real text are longer than a Gaussian's."""
_GAIN_RANGE = (-8.0, 4.0)
"""A source can be both unlike the shifted target and like its own, which counts twice."""
_LEAST_LOG_ODDS, _LEAST_LINES = 25.0, 20
"""Sound corpora have shorter runs with such odds, where a few sentences repeat."""
_SUSPECT_LOG_ODDS, _SUSPECT_LINES = 10.0, 10
_OFFSET_COST = 3.75
"""Of a suspect, in log odds for each nat of its offset: most slips are by a line or two."""

_MOST_LOOKS, _MOST_ROUNDS = 20, 3
_REACH, _SOUND_PAIRS = 150, 1_000
"""A second look weighs the lines so near to a slip's ends, and learns from so many next to them."""
_DRIFT = 0.1
"""Of a typical line's evidence. Lines that say nothing are left outside the slip."""
_LEAST_DEVIATIONS = 4.0
"""The words confirm a slip whose evidence is so many standard deviations above chance."""

_MOST_NOTICES = 5


class Slip(NamedTuple):
    """The sources `first` up to `end` go with the targets `offset` later. They count from 0."""

    first: int
    end: int
    offset: int

    @property
    def middle(self) -> int:
        return (self.first + self.end) // 2


def notice_slips(corpus: Corpus) -> None:
    slips = find_slips(corpus)
    source, target = (
        "sentences" if text.trees or text.phrases else "lines"
        for text in (corpus.source, corpus.target)
    )
    for first, end, offset in sorted(_longest_first(slips)[:_MOST_NOTICES]):
        notice(
            f"the corpus seems to have slipped by {offset:+}: source {source} {first + 1:,} to "
            f"{end:,} go with target {target} {first + offset + 1:,} to {end + offset:,}; look "
            "for a lost or an extra one at each end"
        )
    if len(slips) > _MOST_NOTICES:
        notice(f"the corpus seems to have {len(slips) - _MOST_NOTICES:,} shorter slips as well")


def find_slips(corpus: Corpus) -> list[Slip]:
    """In order. A suspect that the words do not confirm stays only if it is sure without them."""
    if len(corpus) < _LEAST_PAIRS:
        return []
    suspects = _suspects(corpus)
    slips = _joined([slip for slip, sure in suspects.items() if sure])
    doubtful = [slip for slip, sure in suspects.items() if not sure]
    for suspect in [*_longest_first(slips), *_longest_first(doubtful)][:_MOST_LOOKS]:
        others = [slip for slip in slips if slip != suspect]
        if not any(slip.first <= suspect.middle < slip.end for slip in others) and (
            found := _second_look(corpus, suspect, others)
        ):
            slips = _joined([*others, found])
    return slips


def _longest_first(slips: list[Slip]) -> list[Slip]:
    return sorted(slips, key=lambda slip: slip.first - slip.end)


def _suspects(corpus: Corpus) -> dict[Slip, bool]:
    """Each with whether it is sure. The corpus is read in blocks that overlap."""
    letters = [
        np.fromiter(map(len, t.vocabulary), np.int32) for t in (corpus.source, corpus.target)
    ]
    suspects = {}
    for start in range(0, len(corpus), _BLOCK - _OVERLAP):
        start = max(min(start, len(corpus) - _BLOCK), 0)
        block = corpus.take(np.arange(start, min(start + _BLOCK, len(corpus))))
        source, target = map(_vectors, (block.source, block.target), letters)
        for (first, end, offset), sure in _in_block(source, target).items():
            suspects[Slip(start + first, start + end, offset)] = sure
        if start + _BLOCK >= len(corpus):
            break
    return suspects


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


def _in_block(source: Floats, target: Floats) -> dict[Slip, bool]:
    """The words are learnt from the pairing that the lengths find likeliest."""
    gains = {
        offset: _shifted(source[:, 1:2], target[:, 1:2], offset)
        for offset in range(-_MAX_OFFSET, _MAX_OFFSET + 1)
    }
    offset = max(gains, key=lambda offset: gains[offset].sum())
    partners = np.clip(np.arange(len(source)) + offset, 0, len(source) - 1)
    for _ in range(2):
        runs = _runs(*_canonical(source, target, partners))
        found = _partners(np.arange(len(source)), [slip for slip, sure in runs.items() if sure])
        if np.array_equal(found, partners):
            break
        partners = found
    return runs


def _partners(sources: Offsets, slips: list[Slip]) -> Offsets:
    targets = sources.copy()
    for first, end, offset in slips:
        inside = (first <= sources) & (sources < end)
        targets[inside] = sources[inside] + offset
    return targets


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


def _runs(source: Floats, target: Floats) -> dict[Slip, bool]:
    """Runs that an offset explains better than chance and than no offset, and which are sure."""
    offsets = [offset for offset in range(-_MAX_OFFSET, _MAX_OFFSET + 1) if offset]
    gains = np.stack([_shifted(source, target, offset) for offset in offsets])
    in_place = np.maximum(_shifted(source, target, 0), 0)
    gains -= in_place
    gains.clip(*_GAIN_RANGE, out=gains)
    least = _SUSPECT_LOG_ODDS + _OFFSET_COST * np.log(np.abs(offsets))
    runs = {}
    parts = [(0, len(source))]
    while parts:
        start, stop = parts.pop()
        sums = np.zeros((len(offsets), stop - start + 1), np.float32)
        np.cumsum(gains[:, start:stop], axis=1, out=sums[:, 1:])
        rises = sums - np.minimum.accumulate(sums, axis=1)
        row = int((rises.max(axis=1) - least).argmax())
        end = int(rises[row].argmax())
        if rises[row, end] > least[row]:
            first = int(np.flatnonzero(rises[row, :end] == 0)[-1])
            if end - first >= _SUSPECT_LINES:
                slip = Slip(start + first, start + end, offsets[row])
                runs[slip] = _is_sure(slip, _shifted(source, target, slip.offset), in_place)
            parts += [(start, start + first), (start + end, stop)]
    return runs


def _is_sure(slip: Slip, slipped: Floats, in_place: Floats) -> bool:
    """In a list of like entries, all pairings have high odds. Which is highest proves nothing."""
    gains = slipped.clip(*_LOG_ODDS_RANGE) - in_place.clip(*_LOG_ODDS_RANGE)
    first, end, _ = slip
    return end - first >= _LEAST_LINES and bool(gains[first:end].sum() > _LEAST_LOG_ODDS)


def _second_look(corpus: Corpus, suspect: Slip, others: list[Slip]) -> Slip | None:
    """The slip with the ends that the words give it, if they confirm it."""
    reach, found = min(_REACH, len(corpus) // 8), None
    for _ in range(_MOST_ROUNDS):
        first, end, offset = suspect
        lines = _near((first, end), reach, max(-offset, 0), len(corpus) - max(offset, 0))
        gains = _gains_by_words(corpus, lines, suspect, others)
        steps = gains - _DRIFT * np.sqrt(np.mean(gains * gains))
        sums = np.concatenate([[0], np.cumsum(steps)])
        middle = int(np.searchsorted(lines, suspect.middle))
        start, stop = int(sums[: middle + 1].argmin()), middle + int(sums[middle:].argmax())
        # If the words knew nothing, each gain would as likely have had the other sign.
        inside = gains[start:stop]
        if len(inside) < _LEAST_LINES or inside.sum() <= _LEAST_DEVIATIONS * np.linalg.norm(inside):
            break
        found = suspect = Slip(int(lines[start]), int(lines[stop - 1]) + 1, offset)
        if max(abs(found.first - first), abs(found.end - end)) < reach // 2:
            break
    return found


def _near(places: tuple[int, int], reach: int, start: int, stop: int) -> Offsets:
    """The lines from `start` up to `stop` that are within reach of either place."""
    return np.union1d(*(np.arange(max(at - reach, start), min(at + reach, stop)) for at in places))


def _gains_by_words(corpus: Corpus, lines: Offsets, suspect: Slip, others: list[Slip]) -> Floats:
    """How much more alike each line's pair in the slip is than the pair that it would displace."""
    # As the slip grows, it takes its next source from a pair at one end, its target at the other.
    slipped, in_place = lines + suspect.offset, _partners(lines, others)
    takes_target = (slipped > in_place) == (lines >= suspect.middle)
    sources = np.stack([lines, np.where(takes_target, lines + slipped - in_place, lines)])
    targets = np.stack([slipped, np.where(takes_target, slipped, in_place)])

    # No sentence in question is learnt from, or its pair would vouch for itself.
    ends, slips = (suspect.first, suspect.end), [*others, suspect]
    sound = _near(ends, _REACH + _SOUND_PAIRS, 0, len(corpus))
    sound = sound[~np.isin(sound, sources) & ~np.isin(_partners(sound, slips), targets)]
    distances = np.abs(sound[:, None] - ends).min(axis=1)
    sound = sound[np.argsort(distances, kind="stable")[:_SOUND_PAIRS]]
    new, displaced = np.einsum(
        "pnk,pnk->pn",
        mixtures(corpus.source, sound, sources.clip(0, len(corpus) - 1)),
        mixtures(corpus.target, _partners(sound, slips), targets),
    )
    return np.asarray(new - displaced)
