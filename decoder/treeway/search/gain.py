"""The gain that tuning and minimum Bayes risk maximise: BLEU or chrF, for whole k-best lists.

The statistics are sacrebleu's, which is too slow for millions of translations. A row holds the
matched n-grams of each order, then the translation's n-grams, then the reference's. chrF++ has six
orders of characters and two of words.
"""

import string
from collections.abc import Callable, Sequence
from enum import StrEnum
from itertools import chain, pairwise

import numpy as np

from treeway.corpus.arrays import Doubles, Floats, Ragged, offsets_of
from treeway.search import kernels

ToWords = Callable[[Sequence[str]], Sequence[str]]
"""From the tokens of a translation to the words that the user gets."""

LONGEST_RATIO = 1.1
"""A translation may have so many times its reference's characters before chrF pays a penalty."""
_BETA = 2
_TINY = 1e-30


class Gain(StrEnum):
    BLEU = "bleu"
    CHRF = "chrf"
    CHRF_WORDS = "chrf++"

    @property
    def label(self) -> str:
        return "BLEU" if self is Gain.BLEU else self.replace("f", "F")

    def statistics(
        self,
        tokens: Ragged,
        spell: Callable[[int], str],
        to_words: ToWords | None,
        shares: Doubles,
    ) -> Floats:
        """A row for each of `tokens`, against a reference that has a share of each one's n-grams.

        A true reference is a row with the share 1. Minimum Bayes risk gives all their probability.
        """
        used = np.flatnonzero(shares)
        parts = [
            _counts(symbols, symbols.take(used), shares[used], orders)
            for symbols, orders in self._symbols(tokens, spell, to_words)
        ]
        matched, own, wanted = np.concatenate(parts, axis=2)
        return np.hstack([matched, own if self is Gain.BLEU else own * (wanted > 0), wanted])

    def score(self, totals: Doubles | Floats) -> Doubles:
        """From 0 to 100, for each row of statistics. BLEU is not smoothed."""
        return self.objective(totals) if self is Gain.BLEU else self._overlap(totals)

    def objective(self, totals: Doubles | Floats, rounding: float = _TINY) -> Doubles:
        """The score. chrF rewards padding, so it gets the mirror image of the brevity penalty.

        The penalty sets in gradually, over about the share `rounding` of the length.
        """
        ratio = length_ratio(totals)
        excess = (1 / (ratio + _TINY) if self is Gain.BLEU else ratio / LONGEST_RATIO) - 1
        return self._overlap(totals) * np.exp(-rounding * np.logaddexp(0, excess / rounding))

    def _overlap(self, totals: Doubles | Floats) -> Doubles:
        """The score without any penalty for length."""
        matched, own, wanted = np.split(totals.astype(np.float64), 3, axis=-1)
        own, wanted, counted = own + _TINY, wanted + _TINY, (own > 0) & (wanted > 0)
        if self is Gain.BLEU:
            return np.asarray(100 * (matched / own).prod(axis=-1) ** 0.25)
        orders = np.maximum(counted.sum(axis=-1), 1)
        precision, recall = ((matched / each).sum(axis=-1) / orders for each in (own, wanted))
        mean = (1 + _BETA**2) * precision * recall / (_BETA**2 * precision + recall + _TINY)
        return np.asarray(100 * mean)

    def _symbols(
        self, tokens: Ragged, spell: Callable[[int], str], to_words: ToWords | None
    ) -> list[tuple[Ragged, int]]:
        """The rows whose n-grams are counted, each with its highest order."""
        if self is Gain.BLEU and to_words is None:
            return [(tokens, 4)]
        ids = tokens.values.tolist()
        spelt = list(map({number: spell(number) for number in set(ids)}.__getitem__, ids))
        rows = (spelt[start:end] for start, end in pairwise(tokens.offsets.tolist()))
        texts = [" ".join(words).split() for words in (map(to_words, rows) if to_words else rows)]
        if self is Gain.BLEU:
            return [(_numbered(texts), 4)]
        if self is Gain.CHRF:
            return [(_characters(texts), 6)]
        parts = {word: _punctuation_apart(word) for word in set(chain(*texts))}
        apart = [list(chain(*map(parts.__getitem__, words))) for words in texts]
        return [(_characters(texts), 6), (_numbered(apart), 2)]


def length_ratio(totals: Doubles | Floats) -> Doubles:
    """The translation's length over the reference's: in words for BLEU, in characters for chrF."""
    orders = totals.shape[-1] // 3
    return np.asarray(totals[..., orders] / (totals[..., 2 * orders] + _TINY), np.float64)


def _counts(rows: Ragged, references: Ragged, shares: Doubles, orders: int) -> Floats:
    """The matched n-grams, the rows' own and the reference's, each by row and order."""
    counts = np.zeros((3, len(rows), orders), np.float32)
    kernels.count_matches(
        rows.values, rows.offsets, references.values, references.offsets, shares, counts[0]
    )
    counts[1] = np.maximum(rows.lengths[:, None] - np.arange(orders), 0)
    wanted = np.maximum(references.lengths[:, None] - np.arange(orders), 0)
    counts[2] = (shares[:, None] * wanted).sum(axis=0)
    return counts


def _numbered(texts: list[list[str]]) -> Ragged:
    numbers = {word: number for number, word in enumerate(set(chain(*texts)))}
    values = np.fromiter(map(numbers.__getitem__, chain(*texts)), np.int32)
    return Ragged(values, offsets_of(list(map(len, texts))))


def _characters(texts: list[list[str]]) -> Ragged:
    lines = list(map("".join, texts))
    values = np.frombuffer("".join(lines).encode("utf-32-le", "surrogatepass"), "<i4")
    return Ragged(values, offsets_of(list(map(len, lines))))


def _punctuation_apart(word: str) -> tuple[str, ...]:
    """chrF++ takes one mark off the end of a word, or else off its start."""
    if len(word) > 1 and word[-1] in string.punctuation:
        return word[:-1], word[-1]
    if len(word) > 1 and word[0] in string.punctuation:
        return word[0], word[1:]
    return (word,)
