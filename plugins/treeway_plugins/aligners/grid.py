"""Every source word against every target word, for many sentence pairs at once."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from treeway import Corpus, Links, Text
from treeway_plugins.aligners import kernels
from treeway_plugins.arrays import (
    Floats,
    Ids,
    Indices,
    Mask,
    Offsets,
    offsets_of,
    row_numbers,
)


@dataclass(frozen=True, eq=False)
class Words:
    """Sentence `n` is `ids[offsets[n]:offsets[n + 1]]`, and `forms[id]` is a word's spelling.

    Forms are numbered in the order of the text's vocabulary, so those of the training corpus
    keep their ids in new text.
    """

    ids: Ids
    offsets: Offsets
    forms: list[str]

    @classmethod
    def of(cls, text: Text, fold_case: bool, letters: int | None = None) -> Self:
        forms, ids = word_forms(text, fold_case, letters)
        return cls(ids[text.ids], text.offsets, forms)

    @cached_property
    def lengths(self) -> Offsets:
        return np.diff(self.offsets)

    @cached_property
    def sentences(self) -> Offsets:
        """The number of each token's sentence."""
        return row_numbers(self.offsets)

    @cached_property
    def positions(self) -> Offsets:
        """Each token's position in its sentence."""
        return np.arange(len(self.ids)) - self.offsets[self.sentences]

    @cached_property
    def shares(self) -> Floats:
        """How much of its sentence lies before the middle of each token."""
        return ((self.positions + 0.5) / self.lengths[self.sentences]).astype(np.float32)


def word_forms(text: Text, fold_case: bool, letters: int | None = None) -> tuple[list[str], Ids]:
    """The distinct forms, and each vocabulary entry's: its first `letters`, or last if negative."""
    return _forms(text.vocabulary, len(text.vocabulary), fold_case, letters)


# Every shard of a corpus has the same vocabulary. Its size is in the key because it may grow.
@lru_cache(maxsize=16)
def _forms(
    vocabulary: Any, size: int, fold_case: bool, letters: int | None
) -> tuple[list[str], Ids]:
    numbers: dict[str, int] = {}
    kept = slice(letters, None) if letters and letters < 0 else slice(letters)
    forms = ((word.casefold() if fold_case else word)[kept] for word in vocabulary)
    ids = np.fromiter((numbers.setdefault(form, len(numbers)) for form in forms), np.int32, size)
    return list(numbers), ids


@dataclass(frozen=True, eq=False)
class Grid:
    """The layout of a flat array that has one value, a cell, for each possible link.

    Each target token has a row with a cell for each source word of its pair. So pair `n` is the
    matrix `cells[offsets[n]:offsets[n + 1]].reshape(target length, source length)`.
    """

    source: Words
    target: Words

    @classmethod
    def of(cls, corpus: Corpus, fold_case: bool, letters: int | None = None) -> Self:
        return cls(
            Words.of(corpus.source, fold_case, letters), Words.of(corpus.target, fold_case, letters)
        )

    @cached_property
    def offsets(self) -> Offsets:
        return offsets_of(self.source.lengths * self.target.lengths)

    @property
    def size(self) -> int:
        return int(self.offsets[-1])

    @cached_property
    def widths(self) -> Offsets:
        """The length of each row."""
        return self.source.lengths[self.target.sentences]

    @cached_property
    def row_starts(self) -> Offsets:
        return offsets_of(self.widths)[:-1]

    @cached_property
    def source_tokens(self) -> Offsets:
        """Each cell's source word, as an index into `source.ids`."""
        shifts = self.source.offsets[self.target.sentences] - self.row_starts
        return np.arange(self.size) + np.repeat(shifts, self.widths)

    def from_source(self, values: NDArray[Any]) -> NDArray[Any]:
        """Give each cell the value of its source token."""
        return values.take(self.source_tokens)

    def from_target(self, values: NDArray[Any]) -> NDArray[Any]:
        """Give each cell the value of its target token."""
        return np.repeat(values, self.widths)

    def row_sums(self, cells: NDArray[Any]) -> NDArray[Any]:
        return np.add.reduceat(cells, self.row_starts)

    def row_winners(self, cells: Floats) -> Offsets:
        """The index of each row's greatest cell; the first in a tie."""
        greatest = np.maximum.reduceat(cells, self.row_starts)
        winners = np.flatnonzero(~(cells < self.from_target(greatest)))
        return winners[np.searchsorted(winners, self.row_starts)]

    @cached_property
    def reverse(self) -> "Grid":
        """The grid with source and target exchanged."""
        return Grid(self.target, self.source)

    def transpose(self, cells: Floats) -> Floats:
        """The same values, laid out for `reverse`."""
        transposed = np.empty(self.size, np.float32)
        kernels.transpose(cells, self.target.lengths, self.source.lengths, transposed)
        return transposed

    def tokens(self, cells: Indices) -> tuple[Offsets, Offsets]:
        """The two tokens of each of these cells, as indices into `source.ids` and `target.ids`."""
        rows = np.searchsorted(self.row_starts, cells, side="right") - 1
        firsts = self.source.offsets[self.target.sentences[rows]]
        return firsts + cells - self.row_starts[rows], rows

    def links(self, chosen: Mask) -> Links:
        """A link for each chosen cell, in the order of the cells."""
        cells = np.flatnonzero(chosen)
        rows = np.searchsorted(self.row_starts, cells, side="right") - 1
        return Links(
            (cells - self.row_starts[rows]).astype(np.int32),
            self.target.positions[rows].astype(np.int32),
            np.searchsorted(cells, self.offsets),
        )

    def best_links(self, cells: Floats, least: Floats | float) -> Links:
        """Link each target word by its greatest cell, if that is over its `least`."""
        winners = self.row_winners(cells)
        chosen = np.zeros(self.size, np.bool_)
        chosen[winners[cells[winners] > least]] = True
        return self.links(chosen)

    def cells(self, links: Links) -> Indices:
        """The index of each link's cell."""
        rows = self.target.offsets[row_numbers(links.offsets)] + links.target
        return np.asarray(self.row_starts[rows] + links.source)
