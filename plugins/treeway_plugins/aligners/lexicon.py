"""Tables over pairs of words, and the t(target word | source word) that most aligners share."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from treeway import Arrays
from treeway_plugins.aligners import kernels
from treeway_plugins.aligners.counts import Counts, sparse_counts
from treeway_plugins.aligners.grid import Grid, Words
from treeway_plugins.arrays import Doubles, Floats, Ids, Mask, Offsets, State, offsets_of

FLOOR = 1e-9
"""The least probability, and that of any pair of words without an entry."""
_WORTH_COUNTING, _WORTH_SAVING = 1e-5, 1e-2
"""The count that an entry needs to outlast an iteration, and the last one."""


@dataclass(frozen=True, eq=False)
class WordPairs:
    """Entry `n` is for the words `words[n]`, source first.

    The entries of the source word `e` are `starts[e]` up to `starts[e + 1]`.
    """

    words: Ids
    starts: Offsets

    @classmethod
    def of(cls, words: Ids) -> Self:
        """`words` must be in the order of their source words."""
        return cls(words, offsets_of(np.bincount(words[:, 0])))

    def __len__(self) -> int:
        return len(self.words)

    @property
    def source(self) -> Ids:
        return self.words[:, 0]

    @property
    def target(self) -> Ids:
        return self.words[:, 1]

    def where(self, keep: Mask) -> "WordPairs":
        return self if keep.all() else WordPairs.of(self.words.compress(keep, axis=0))

    def entries(self, grid: Grid) -> Ids:
        """Each cell's entry, or `len(self)` if its two words have none."""
        source, target = grid.source, grid.target
        order = np.argsort(source.ids)
        pairs = source.sentences[order]
        columns = [
            source.ids[order],
            grid.offsets[pairs] + source.positions[order],
            source.lengths[pairs],
            target.offsets[pairs],
            target.offsets[pairs + 1],
        ]
        entry_of = np.full(len(target.forms), -1, np.int32)
        entries = np.empty(grid.size, np.int32)
        tokens = np.stack(columns, axis=1)
        kernels.find_entries(self.words, self.starts, tokens, target.ids, entry_of, entries)
        return entries


def _cooccurrences(grid: Grid, weights: Floats) -> tuple[Ids, Floats]:
    """The pairs of words that share a cell, each with the sum of its sentence pairs' weights."""
    from scipy.sparse import csr_array  # Slow to import, and only training needs it.

    def by_sentence(words: Words, values: Floats) -> "csr_array[np.float32]":
        offsets = words.offsets.astype(np.int32 if len(words.ids) < 2**31 else np.int64)
        rows: Any = (np.repeat(values, words.lengths), words.ids.copy(), offsets)
        matrix = csr_array(rows, (len(values), len(words.forms)))
        matrix.sum_duplicates()
        return matrix

    sources = by_sentence(grid.source, np.ones_like(weights)).T.tocsr()
    sums = (sources @ by_sentence(grid.target, weights)).tocoo(copy=False)
    return np.stack(sums.coords, axis=1, dtype=np.int32), sums.data


@dataclass(frozen=True, eq=False)
class Lexicon:
    """`probabilities` has a value for each of `pairs`, and `null` has t(target word | NULL).

    Both end with one more value, `FLOOR`, for whatever they do not list. An E step calls
    `pairs.entries`, `given_source` and `given_null`, then `counts`; the M step is `updated`.
    """

    pairs: WordPairs
    probabilities: Floats
    null: Floats

    @classmethod
    def start(cls, grid: Grid) -> Self:
        """The table after one iteration of Model 1 from a uniform one."""
        shares = 1 / (grid.source.lengths + 1)
        words, counts = _cooccurrences(grid, shares.astype(np.float32))
        of_tokens = np.repeat(shares, grid.target.lengths)
        null = np.bincount(grid.target.ids, of_tokens, len(grid.target.forms))
        pairs = WordPairs.of(words)
        return cls(pairs, _table(counts / _totals(pairs, counts)), _table(null / null.sum()))

    @classmethod
    def from_state(cls, state: Arrays) -> Self:
        return cls(WordPairs(state["words"], state["starts"]), state["t"], state["null"])

    def state(self) -> State:
        pairs = self.pairs
        return {
            "words": pairs.words,
            "starts": pairs.starts,
            "t": self.probabilities,
            "null": self.null,
        }

    def given_source(self, entries: Ids) -> Floats:
        """t(target word | source word) for each cell."""
        return self.probabilities.take(entries)

    def given_null(self, grid: Grid) -> Floats:
        """t(target word | NULL) for each target token."""
        return self.null.take(grid.target.ids, mode="clip")

    def counts(self, grid: Grid, entries: Ids, linked: Floats, unlinked: Floats) -> Counts:
        """From the posterior of each cell, and of NULL for each target token."""
        return {
            "t": sparse_counts(entries, linked, len(self.probabilities)),
            "null": sparse_counts(grid.target.ids, unlinked, len(self.null)),
        }

    def updated(self, counts: Arrays, *, prior: float = 0.0, last: bool = False) -> "Lexicon":
        """The M step. It drops entries with next to no count, and more if it is the `last`.

        A `prior` is the parameter of a symmetric Dirichlet prior, for variational Bayes (Riley
        and Gildea 2012). A small one keeps rare words from collecting links.
        """
        seen, null = counts["t"][:-1], counts["null"][:-1]
        keep = seen > (_WORTH_SAVING if last else _WORTH_COUNTING)
        if prior:
            from scipy.special import digamma

            totals = digamma(np.bincount(self.pairs.source, seen + prior))
            t = np.exp(digamma(seen[keep] + prior) - totals[self.pairs.source[keep]])
        else:
            t = seen[keep] / _totals(self.pairs, seen)[keep]
        return Lexicon(self.pairs.where(keep), _table(t), _table(null / max(null.sum(), FLOOR)))


def _totals(pairs: WordPairs, counts: Floats | Doubles) -> Doubles:
    """For each entry, the sum of the counts of its source word."""
    return np.bincount(pairs.source, counts).astype(np.float64)[pairs.source]


def _table(probabilities: Doubles) -> Floats:
    return np.append(np.maximum(probabilities, FLOOR, dtype=np.float32), np.float32(FLOOR))
