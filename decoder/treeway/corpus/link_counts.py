"""Expected counts of word links, and the translation probabilities that follow from them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from treeway.corpus.arrays import Arrays, Doubles, Floats, Offsets
from treeway.corpus.parallel import Corpus
from treeway.corpus.vocabulary import Vocabulary

_NULL = ""
_WIDTH = 1 << 31
_WORTH_COUNTING = 1e-4


@dataclass(frozen=True, eq=False)
class LinkCounts:
    """`counts[k]` is for source word `keys[k] // _WIDTH` and target word `keys[k] % _WIDTH`.

    Keys are sorted. Words are case-folded, and word 0 is NULL, which takes what a token lacks of
    one whole link.
    """

    source: list[str]
    target: list[str]
    keys: Offsets
    counts: Doubles

    @classmethod
    def empty(cls) -> Self:
        return cls([_NULL], [_NULL], np.zeros(1, np.int64), np.zeros(1))

    @classmethod
    def from_arrays(cls, source: list[str], target: list[str], arrays: Arrays) -> Self:
        keys, counts = arrays["keys"].astype(np.int64), arrays["counts"].astype(np.float64)
        known = (keys >= 0) & (keys // _WIDTH < len(source)) & (keys % _WIDTH < len(target))
        known = known & (counts >= 0) & (counts < _WIDTH**2)
        if not (keys.shape == counts.shape == (keys.size,) and keys.size and known.all()):
            raise ValueError("the counts do not fit their words")
        return cls(source, target, keys, counts)

    def arrays(self) -> Arrays:
        return {"keys": self.keys, "counts": self.counts}

    def adding(self, corpus: Corpus, posteriors: Iterable[Floats]) -> "LinkCounts":
        """These counts and those of the corpus, from a matrix of link probabilities a pair."""
        source, target = Vocabulary(self.source), Vocabulary(self.target)
        keys = [self.keys]
        counts: list[Doubles | Floats] = [self.counts]
        source_ids = np.array([source.add(w.casefold()) for w in corpus.source.vocabulary], int)
        target_ids = np.array([target.add(w.casefold()) for w in corpus.target.vocabulary], int)
        rows = np.split(source_ids[corpus.source.ids] * _WIDTH, corpus.source.offsets[1:-1])
        columns = np.split(target_ids[corpus.target.ids], corpus.target.offsets[1:-1])
        for row, column, matrix in zip(rows, columns, posteriors, strict=False):
            i, j = np.nonzero(matrix > _WORTH_COUNTING)
            keys += [row[i] + column[j], row, column]
            counts += [matrix[i, j], *(np.maximum(1 - matrix.sum(axis), 0) for axis in (1, 0))]
        distinct, places = np.unique(np.concatenate(keys), return_inverse=True)
        sums = np.bincount(places, np.concatenate(counts)).astype(np.float64)
        return LinkCounts(list(source), list(target), distinct, sums)

    def probabilities(self, source: Sequence[str], target: Sequence[str]) -> tuple[Floats, Floats]:
        """P(target word | source word) and the inverse, for counted words and then NULL."""
        (source_ids, source_totals), (target_ids, target_totals) = self._sides
        rows = np.array([*(source_ids.get(word.casefold()) for word in source), 0], np.int64)
        columns = np.array([*(target_ids.get(word.casefold()) for word in target), 0], np.int64)
        keys = rows[:, None] * _WIDTH + columns
        places = np.minimum(np.searchsorted(self.keys, keys), len(self.keys) - 1)
        counts = np.where(self.keys[places] == keys, self.counts[places], 0)
        direct, inverse = counts / source_totals[rows, None], counts / target_totals[columns]
        return direct.astype(np.float32), inverse.astype(np.float32)

    @cached_property
    def _sides(self) -> list[tuple[Vocabulary, Doubles]]:
        sides = zip((self.source, self.target), np.divmod(self.keys, _WIDTH), strict=True)
        return [
            (Vocabulary(words), np.maximum(np.bincount(ids, self.counts, len(words)), 1e-9))
            for words, ids in sides
        ]
