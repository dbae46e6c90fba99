"""Writes a file completely or not at all."""

import bz2
import gzip
import io
import lzma
import shutil
import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path
from typing import Any, BinaryIO, TextIO

from treeway.errors import TreewayError
from treeway.files.drafts import draft_of
from treeway.files.overwriting import check_outputs
from treeway.files.streams import FilePath, is_standard_stream

_PACKERS: dict[str, Callable[[BinaryIO], AbstractContextManager[Any]]] = {
    # Without a name and a time in its header, the same text always gives the same bytes.
    ".gz": lambda file: gzip.GzipFile("", "wb", compresslevel=6, fileobj=file, mtime=0),
    ".bz2": lambda file: bz2.BZ2File(file, "wb"),
    ".xz": lambda file: lzma.LZMAFile(file, "wb"),  # noqa: SIM115
}


@contextmanager
def replacing_file(path: FilePath) -> Iterator[TextIO]:
    """A UTF-8 stream whose text takes the place of `path` if the block ends without an error.

    A name that ends in .gz, .bz2 or .xz gets compressed text. Pipes, devices and standard output
    (`-`) cannot be replaced, and are written directly.
    """
    pack = _PACKERS.get(Path(path).suffix.lower(), nullcontext)
    with _destination(path) as file, pack(file) as packed:
        stream = io.TextIOWrapper(packed, encoding="utf-8", newline="\n")
        try:
            yield stream
        finally:
            stream.detach()


def check_not_an_input(output: FilePath, *inputs: FilePath | None) -> None:
    check_outputs([output], inputs)


def _destination(path: FilePath) -> AbstractContextManager[BinaryIO]:
    if is_standard_stream(path):
        sys.stdout.flush()
        return nullcontext(sys.stdout.buffer)
    path = Path(path)
    if path.is_dir():
        raise TreewayError(f"{path} is a folder; name a file to write")
    # Behind /dev/stdout there may be a regular file, but it is the shell's.
    if str(path).startswith(("/dev/std", "/dev/fd/")) or (path.exists() and not path.is_file()):
        return path.open("ab")
    return _draft(path)


@contextmanager
def _draft(path: Path) -> Iterator[BinaryIO]:
    final = path.resolve()  # A symbolic link stays, and its file is replaced.
    with draft_of(path) as draft:
        with draft.open("wb") as file:
            yield file
        if final.exists():
            shutil.copymode(final, draft)
        draft.replace(final)
