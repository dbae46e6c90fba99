"""Arrays that move to disk as they grow large, and are mapped from there.

Their files have no name, so the system removes them however the process ends. A mapped array
behaves like any other, but the system can take its pages back, and `release` gives them back.
"""

import mmap
import pickle
import weakref
from array import array
from collections.abc import Iterable, Iterator
from io import FileIO
from itertools import islice, pairwise
from pathlib import Path
from tempfile import TemporaryFile, gettempdir
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import DTypeLike, NDArray

from treeway.errors import TreewayError
from treeway.platforms import give_back_pages

T = TypeVar("T")

LARGE = 4 * 2**20
"""An array of fewer bytes stays in memory."""
AT_ONCE = 2**18
"""How many values of a large array are worked on together."""
_ITEMS_AT_ONCE = 2_000


class _Map(mmap.mmap):
    """Shared with its file, so that giving its pages back loses nothing."""


class GrowingArray:
    """Takes values at its end until it is `finished`."""

    def __init__(self, dtype: DTypeLike = np.int32) -> None:
        self._dtype = np.dtype(dtype)
        self._waiting = array(self._dtype.char)
        self._room = LARGE // self._dtype.itemsize
        self._file: FileIO | None = None
        self._written = 0

    def __len__(self) -> int:
        return self._written + len(self._waiting)

    def extend(self, values: Iterable[int]) -> None:
        if isinstance(values, np.ndarray):
            self._waiting.frombytes(np.ascontiguousarray(values, self._dtype).view(np.uint8).data)
        else:
            self._waiting.extend(values)
        if len(self._waiting) >= self._room:
            self._write()

    def finished(self) -> NDArray[Any]:
        if self._file is None:
            return np.asarray(self._waiting, self._dtype)
        self._write()
        with self._file as file:
            return np.ndarray(len(self), self._dtype, _Map(file.fileno(), 0))

    def _write(self) -> None:
        """Written and not mapped, since a map would answer a full disk with a crash."""
        try:
            if self._file is None:
                self._file = TemporaryFile(prefix="treeway-", buffering=0)  # noqa: SIM115
                weakref.finalize(self, self._file.close)
            rest = memoryview(self._waiting).cast("B")
            while rest:
                rest = rest[self._file.write(rest) :]
        except OSError as error:
            raise TreewayError(
                f"a large corpus waits in {gettempdir()}, which cannot be written: "
                f"{error.strerror}; make room, or name another folder in TMPDIR"
            ) from error
        self._written += len(self._waiting)
        self._waiting, self._room = array(self._dtype.char), min(self._room, AT_ONCE)


def joined(parts: Iterable[NDArray[Any]], dtype: DTypeLike = np.int32) -> NDArray[Any]:
    """The parts end to end. Only one of them need exist at a time."""
    whole = GrowingArray(dtype)
    for part in parts:
        whole.extend(part)
    return whole.finished()


def pieces(values: NDArray[Any]) -> Iterator[NDArray[Any]]:
    """The inverse of `joined`."""
    for start in range(0, len(values), AT_ONCE):
        yield values[start : start + AT_ONCE]
        release(values)


def is_mapped(values: NDArray[Any]) -> bool:
    return _map_of(values) is not None


def release(*arrays: NDArray[Any]) -> None:
    """Pages that were read count as this process's memory until it gives them back."""
    for mapped in map(_map_of, arrays):
        if mapped is not None:
            give_back_pages(mapped)


def _map_of(owner: object) -> _Map | None:
    while isinstance(owner, np.ndarray):
        owner = owner.base
    return owner if isinstance(owner, _Map) else None


def write_array(values: NDArray[Any], path: Path, dtype: DTypeLike = np.int32) -> None:
    with path.open("wb") as file:
        file.writelines(np.ascontiguousarray(piece, dtype).data for piece in pieces(values))


def read_array(path: Path, dtype: DTypeLike = np.int32) -> NDArray[Any]:
    """A copy, which outlives the file."""
    with path.open("rb") as file:
        chunks = iter(lambda: file.read(AT_ONCE * np.dtype(dtype).itemsize), b"")
        return joined((np.frombuffer(chunk, dtype) for chunk in chunks), dtype)


class Rereadable(Generic[T]):
    """All that an iterator gives, such as the lines of a pipe, to go through more than once."""

    def __init__(self, items: Iterable[T]) -> None:
        rest, pickles, self._cuts = iter(items), GrowingArray(np.uint8), [0]
        while batch := list(islice(rest, _ITEMS_AT_ONCE)):
            pickles.extend(np.frombuffer(pickle.dumps(batch), np.uint8))
            self._cuts.append(len(pickles))
        self._pickles = pickles.finished()

    def __iter__(self) -> Iterator[T]:
        for start, stop in pairwise(self._cuts):
            yield from pickle.loads(self._pickles[start:stop].data)
            release(self._pickles)
