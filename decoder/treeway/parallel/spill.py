"""Arrays that wait on disk between two passes of a stage.

Each task of one pass spills its rows sorted by a key. Each task of the next gathers one range of
keys from all the spills, so rows with the same key meet while only that range is in memory.
"""

import mmap
import secrets
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import pairwise
from math import prod
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

Columns = dict[str, NDArray[Any]]
_ALIGNMENT = 8


@dataclass(frozen=True)
class Spill:
    """A file of named arrays. This handle is small, and can be sent to another process."""

    path: Path
    layout: dict[str, tuple[str, tuple[int, ...], int]]
    """Each array's type, shape and first byte."""
    size: int

    @classmethod
    def of(cls, folder: Path, **columns: NDArray[Any]) -> Self:
        # A task that is run again after its worker was lost must not write over a file in use.
        path, layout = folder.absolute() / secrets.token_hex(8), {}
        with path.open("wb") as file:
            for name, column in columns.items():
                layout[name] = (column.dtype.str, column.shape, file.tell())
                file.write(np.ascontiguousarray(column).data)
                file.write(bytes(_ALIGNMENT - file.tell() % _ALIGNMENT))
            return cls(path, layout, file.tell())

    @classmethod
    def sorted(cls, folder: Path, keys: NDArray[Any], **columns: NDArray[Any]) -> Self:
        """For `gather`. Rows with the same key stand in no particular order."""
        order = np.argsort(keys)
        rows = {name: column.take(order, axis=0) for name, column in columns.items()}
        return cls.of(folder, keys=keys[order], **rows)

    def read(self) -> Columns:
        """Mapped, so only what is used is read, and only for as long as it is used."""
        with self.path.open("rb") as file:
            content = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        return {
            name: np.frombuffer(content, dtype, prod(shape), start).reshape(shape)
            for name, (dtype, shape, start) in self.layout.items()
        }


@contextmanager
def scratch_folder(inside: Path | None = None) -> Iterator[Path]:
    """A place for spills and the like, by default among the system's temporary files.

    Windows cannot remove a file that is still mapped. Such a one stays, and is no error.
    """
    with TemporaryDirectory(prefix="treeway-", dir=inside, ignore_cleanup_errors=True) as folder:
        yield Path(folder).absolute()


def rows_within(keys: NDArray[Any], wanted: range) -> slice:
    """Where the wanted keys stand among sorted ones."""
    first, last = np.array([wanted.start, wanted.stop - 1], keys.dtype)
    return slice(int(keys.searchsorted(first, "left")), int(keys.searchsorted(last, "right")))


def gather(spills: Sequence[Spill], wanted: range) -> Columns:
    """The rows that have one of the wanted keys, spill after spill."""

    def copy(spill: Spill) -> Columns:
        columns = spill.read()
        rows = rows_within(columns["keys"], wanted)
        return {name: column[rows].copy() for name, column in columns.items()}

    pieces = list(map(copy, spills))
    return {name: np.concatenate([piece[name] for piece in pieces]) for name in pieces[0]}


def equal_ranges(count: int, end: int = 2**64) -> list[range]:
    """The keys below `end` in up to `count` ranges."""
    cuts = sorted({number * end // count for number in range(count + 1)})
    return [range(start, stop) for start, stop in pairwise(cuts)]


def total_size(spills: Iterable[Spill]) -> int:
    return sum(spill.size for spill in spills)


def discard(spills: Iterable[Spill]) -> None:
    """Frees their room early. What Windows still has mapped goes with its `scratch_folder`."""
    for spill in spills:
        with suppress(PermissionError):
            spill.path.unlink()
