"""The translation table t(target word | source word) that the IBM models and the HMM share."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from treeway import Arrays
from treeway_plugins.aligners.arrays import Counts, Doubles, Floats, Ids, State, sparse_counts
from treeway_plugins.aligners.grid import Grid
from treeway_plugins.aligners.word_pairs import WordPairs, meetings

FLOOR = 1e-9
"""The least probability, and that of any pair of words without an entry."""
_WORTH_COUNTING = 1e-5
_WORTH_SAVING = 1e-2


@dataclass(frozen=True, eq=False)
class Lexicon:
    """`probabilities` has a value for each of `pairs`, and `null` has t(target word | NULL).

    Both end with one more value, `FLOOR`, for whatever they do not list. An E step calls
    `entries`, `given_source` and `given_null`, then `counts`; the M step is `updated`.
    """

    pairs: WordPairs
    probabilities: Floats
    null: Floats

    @classmethod
    def start(cls, grid: Grid) -> Self:
        """The table after one iteration of Model 1 from a uniform one."""
        shares = 1 / (grid.source.lengths + 1)
        words, counts = meetings(grid, shares.astype(np.float32))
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

    def entries(self, grid: Grid) -> Ids:
        """Each cell's place in the table."""
        return self.pairs.entries(grid)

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
