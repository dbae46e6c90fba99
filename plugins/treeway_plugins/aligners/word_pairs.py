"""Numbers the pairs of a source and a target word that a table has an entry for."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from treeway_plugins.aligners import grid_kernel
from treeway_plugins.aligners.arrays import Floats, Ids, Mask, Offsets, offsets_of
from treeway_plugins.aligners.grid import Grid, Words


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
        grid_kernel.find_entries(self.words, self.starts, tokens, target.ids, entry_of, entries)
        return entries


def meetings(grid: Grid, weights: Floats) -> tuple[Ids, Floats]:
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
