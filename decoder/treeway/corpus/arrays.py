"""Names for the array types, and the ragged array that most data is stored in."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from treeway.corpus import arrays_kernel

Ids = NDArray[np.int32]
Offsets = NDArray[np.int64]
Hashes = NDArray[np.uint64]
Floats = NDArray[np.float32]
Doubles = NDArray[np.float64]
Mask = NDArray[np.bool_]
Indices = NDArray[np.integer[Any]]
Arrays = Mapping[str, NDArray[Any]]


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
        values = np.empty(offsets[-1], np.int32)
        arrays_kernel.gather(self.values, starts, offsets, values)
        return Ragged(values, offsets)

    def hashes(self) -> Hashes:
        """A 64-bit hash of each row. Stored rule tables are sorted by it, so it never changes."""
        hashes = np.empty(len(self), np.uint64)
        arrays_kernel.hash_rows(self.values, self.offsets, hashes)
        return hashes
