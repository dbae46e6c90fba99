"""Names for the array types, and the ragged array that most data is stored in."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, pairwise
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from treeway.corpus import kernels
from treeway.parallel import mapped

Ids = NDArray[np.int32]
Offsets = NDArray[np.int64]
Hashes = NDArray[np.uint64]
Floats = NDArray[np.float32]
Doubles = NDArray[np.float64]
Mask = NDArray[np.bool_]
Indices = NDArray[np.integer[Any]]
Arrays = Mapping[str, NDArray[Any]]
"""Numpy arrays by name: the form in which a plugin keeps what it has learnt."""


def offsets_of(lengths: Indices | Mask | Sequence[int]) -> Offsets:
    """Where each row starts if rows of these lengths stand end to end, and where the last ends."""
    offsets = np.zeros(len(lengths) + 1, np.int64)
    np.cumsum(lengths, out=offsets[1:])
    return offsets


def row_numbers(offsets: Offsets) -> Offsets:
    """For each value of a ragged array, the row that it stands in."""
    return np.repeat(np.arange(len(offsets) - 1), np.diff(offsets))


def ranges(starts: Indices, lengths: Indices) -> Offsets:
    """`range(start, start + length)` for each start and length, end to end."""
    offsets = offsets_of(lengths)
    return np.repeat(starts - offsets[:-1], lengths) + np.arange(offsets[-1])


def runs(offsets: Offsets, size: int | None = None) -> Iterator[tuple[int, int]]:
    """The first row and the end of each run: the rows that start within the same `size` values."""
    size, last = size or mapped.AT_ONCE, offsets[-2] if len(offsets) > 1 else 0
    cuts = np.searchsorted(offsets, np.arange(size, last + 1, size))
    return pairwise([0, *np.unique(cuts).tolist(), len(offsets) - 1])


def looked_up(table: Ids, ids: Ids) -> Ids:
    """`table[ids]`, for ids that may not fit into memory."""
    return mapped.joined(map(table.take, mapped.pieces(ids)))


@dataclass(frozen=True, eq=False)
class Ragged:
    """Rows of integers that differ in length: row `i` is `values[offsets[i]:offsets[i + 1]]`."""

    values: Ids
    offsets: Offsets

    @classmethod
    def from_rows(cls, rows: Iterable[Sequence[int]]) -> Self:
        rows = list(rows)
        values = np.fromiter(chain.from_iterable(rows), np.int32)
        return cls(values, offsets_of([len(row) for row in rows]))

    @classmethod
    def concatenate(cls, parts: Sequence["Ragged"]) -> Self:
        return cls(
            np.concatenate([part.values for part in parts]),
            offsets_of(np.concatenate([part.lengths for part in parts])),
        )

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __getitem__(self, row: int) -> Ids:
        return self.values[self.offsets[row] : self.offsets[row + 1]]

    @property
    def lengths(self) -> Offsets:
        return np.diff(self.offsets)

    def take(self, rows: Indices) -> "Ragged":
        """A copy of the given rows, in that order."""
        starts = self.offsets[rows]
        offsets = offsets_of(self.offsets[rows + 1] - starts)
        if not mapped.is_mapped(self.values):
            return Ragged(self._gathered(starts, offsets), offsets)
        parts = (
            self._gathered(starts[first:end], offsets[first : end + 1] - offsets[first])
            for first, end in runs(offsets)
        )
        return Ragged(mapped.joined(parts), mapped.joined(mapped.pieces(offsets), np.int64))

    def _gathered(self, starts: Offsets, offsets: Offsets) -> Ids:
        values = np.empty(offsets[-1], np.int32)
        kernels.gather(self.values, starts, offsets, values)
        mapped.release(self.values, self.offsets)
        return values

    def hashes(self) -> Hashes:
        """A 64-bit hash of each row. Stored rule tables are sorted by it, so it never changes."""
        hashes = np.empty(len(self), np.uint64)
        kernels.hash_rows(self.values, self.offsets, hashes)
        return hashes


class GrowingRows:
    """Makes a `Ragged` row by row, on disk if it grows large."""

    def __init__(self) -> None:
        self.values, self._offsets = mapped.GrowingArray(), mapped.GrowingArray(np.int64)
        self._offsets.extend([0])

    def __len__(self) -> int:
        return len(self._offsets) - 1

    def add(self, row: Iterable[int]) -> None:
        self.values.extend(row)
        self._offsets.extend([len(self.values)])

    def extend(self, rows: Ragged) -> None:
        self._offsets.extend(rows.offsets[1:] + len(self.values))
        for piece in mapped.pieces(rows.values):
            self.values.extend(piece)

    def finished(self) -> Ragged:
        return Ragged(self.values.finished(), self._offsets.finished())
