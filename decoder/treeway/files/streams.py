"""The bytes of a file or a pipe, unpacked if they are compressed; the standard streams."""

import bz2
import gzip
import hashlib
import io
import lzma
import os
import stat
import sys
import zlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, redirect_stdout
from contextvars import ContextVar
from pathlib import Path
from typing import Any, TextIO

from treeway.errors import TreewayError

FilePath = str | os.PathLike[str]

MAX_GROWTH = 200
"""How many times its size a compressed file may unpack to, on top of `FREE_BYTES`."""
FREE_BYTES = 64_000_000

_output: ContextVar[TextIO | None] = ContextVar("output", default=None)
_CHUNK_BYTES = 1 << 16
_UNPACKERS: dict[tuple[bytes, ...], Callable[[Any], io.BufferedIOBase]] = {
    (b"\x1f\x8b",): gzip.open,
    (b"\xfd7zXZ\x00",): lzma.open,
    # A sentence could start with "BZh", so the signature includes the first block's marker.
    tuple(
        b"BZh%d%s" % (level, marker) for level in range(1, 10) for marker in (b"1AY&", b"\x17rE8")
    ): bz2.open,
}
_UNREADABLE = {b"PK\x03\x04": "a zip archive", b"\x28\xb5\x2f\xfd": "compressed with zstd"}
_SIGNATURES = [*(signature for group in _UNPACKERS for signature in group), *_UNREADABLE]


def is_standard_stream(path: FilePath) -> bool:
    return os.fspath(path) == "-"


def standard_output() -> TextIO:
    """Where a command's own output goes, even while `print` is diverted."""
    return _output.get() or sys.stdout


@contextmanager
def printing_to_stderr() -> Iterator[TextIO]:
    """For a block that runs plugins. Yields the standard output."""
    token = _output.set(output := standard_output())
    try:
        with redirect_stdout(sys.stderr):
            yield output
    finally:
        _output.reset(token)


def is_pipe(path: FilePath) -> bool:
    """Whether the input is a pipe or a terminal, whose writer may be waiting for an answer."""
    try:
        status = os.fstat(sys.stdin.fileno()) if is_standard_stream(path) else Path(path).stat()
    except (OSError, ValueError, AttributeError):
        return is_standard_stream(path)
    return not stat.S_ISREG(status.st_mode)


def name_of(path: FilePath) -> str:
    """What messages call the input at `path`."""
    return "standard input" if is_standard_stream(path) else os.fspath(path)


def read_chunks(path: FilePath) -> Iterator[bytes]:
    """The content of `path` in pieces, each as soon as it arrives. No piece is empty."""
    name = name_of(path)
    try:
        with _open(path) as stream:
            yield from _unpacked(iter(lambda: stream.read1(_CHUNK_BYTES), b""), name)
    except FileNotFoundError:
        raise TreewayError(f"{name} does not exist; check the path") from None
    except IsADirectoryError:
        raise TreewayError(f"{name} is a folder; name a file in it") from None
    except OSError as error:
        raise TreewayError(f"{name} cannot be read: {error.strerror or error}") from None


def start_of(chunks: Iterator[bytes], signatures: list[bytes]) -> bytes:
    """Take just enough chunks to tell which of the signatures, if any, the content starts with."""
    start = b""
    for chunk in chunks:
        start += chunk
        if not any(len(start) < len(mark) and mark.startswith(start) for mark in signatures):
            break
    return start


def _open(path: FilePath) -> AbstractContextManager[Any]:
    if not is_standard_stream(path):
        return Path(path).open("rb")
    if sys.stdin is None:
        raise TreewayError("standard input is closed; name a file")
    return nullcontext(sys.stdin.buffer)


def _unpacked(chunks: Iterator[bytes], name: str) -> Iterator[bytes]:
    start = start_of(chunks, _SIGNATURES)
    for signature, kind in _UNREADABLE.items():
        if start.startswith(signature):
            raise TreewayError(f"{name} is {kind}; unpack it, or use gzip, bzip2 or xz")
    for signatures, unpacker in _UNPACKERS.items():
        if start.startswith(signatures):
            try:
                with unpacker(packed := _Rejoined(start, chunks)) as stream:
                    yield from _within_growth(stream, packed, name)
            except (EOFError, OSError, zlib.error, lzma.LZMAError) as error:
                state = "cut short" if isinstance(error, EOFError) else f"damaged ({error})"
                raise TreewayError(
                    f"{name} is a compressed file that is {state}; copy or make it again"
                ) from None
            return
    if start:
        yield start
        yield from chunks


def _within_growth(stream: io.BufferedIOBase, packed: "_Rejoined", name: str) -> Iterator[bytes]:
    """What grows too fast is held back, so that it is refused before any work is spent on it."""
    held: list[bytes] = []
    size = 0
    while chunk := stream.read1(_CHUNK_BYTES):
        held.append(chunk)
        size += len(chunk)
        if size <= MAX_GROWTH * packed.taken:
            yield from held
            held.clear()
        elif size > MAX_GROWTH * packed.taken + FREE_BYTES:
            raise TreewayError(
                f"{name} unpacks to over {MAX_GROWTH} times its size; "
                "if that is as it should be, unpack it first"
            )
    yield from held


class _Rejoined(io.RawIOBase):
    """A stream of bytes that were already taken, then the rest: a pipe cannot be rewound."""

    def __init__(self, start: bytes, rest: Iterator[bytes]) -> None:
        self._waiting = start
        self._rest = rest
        self.taken = 0

    def read(self, size: int = -1) -> bytes:
        if len(self._waiting) < size:
            self._waiting += next(self._rest, b"")
        taken, self._waiting = self._waiting[:size], self._waiting[size:]
        self.taken += len(taken)
        return taken


def checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
