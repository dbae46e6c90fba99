"""Writes a file completely or not at all, and never over an input.

An output is built as a draft: a hidden file or folder beside the place that it will take. A draft
is locked for as long as its process lives. One without a lock was left by a run that was killed,
and the next run with the same output removes it.
"""

import bz2
import errno
import gzip
import io
import json
import lzma
import os
import re
import secrets
import shutil
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Any, BinaryIO, TextIO

from treeway.errors import TreewayError
from treeway.files.streams import FilePath, is_standard_stream, standard_output
from treeway.platforms import DESCRIPTOR_FILES, STDIN_FILE, STDOUT_FILES, locking

_PACKERS: dict[str, Callable[[BinaryIO], AbstractContextManager[Any]]] = {
    # Without a name and a time in its header, the same text always gives the same bytes.
    ".gz": lambda file: gzip.GzipFile("", "wb", compresslevel=6, fileobj=file, mtime=0),
    ".bz2": lambda file: bz2.BZ2File(file, "wb"),
    ".xz": lambda file: lzma.LZMAFile(file, "wb"),  # noqa: SIM115
}
_DISK_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_NAME_CHARACTERS = 50
"""So many of the output's name go into the draft's, which must fit into 255 bytes."""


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


def _destination(path: FilePath) -> AbstractContextManager[BinaryIO]:
    if is_standard_stream(path) or _names_descriptor_1(Path(path)):
        standard_output().flush()
        return nullcontext(standard_output().buffer)
    path = Path(path)
    if path.is_dir():
        raise TreewayError(f"{path} is a folder; name a file to write")
    # Behind /dev/stderr there may be a regular file, but it is the shell's.
    if str(path).startswith(DESCRIPTOR_FILES) or (path.exists() and not path.is_file()):
        return path.open("ab")
    return _draft(path)


def _names_descriptor_1(path: Path) -> bool:
    """In a command, that descriptor leads to standard error."""
    if str(path) in STDOUT_FILES:
        return True
    return (
        path.is_symlink() and path.exists() and _names_descriptor_1(path.parent / path.readlink())
    )


@contextmanager
def _draft(path: Path) -> Iterator[BinaryIO]:
    final = path.resolve()  # A symbolic link stays, and its file is replaced.
    with draft_of(path) as draft:
        with draft.open("wb") as file:
            yield file
        if final.exists():
            shutil.copymode(final, draft)
        draft.replace(final)


def check_outputs(outputs: Iterable[FilePath | None], inputs: Iterable[FilePath | None]) -> None:
    """Refuses two outputs of one name, and one that would replace an input.

    An input may be a model folder, or `-` with a file behind it.
    """
    read = [file for path in filter(None, inputs) for file in _files_of(path)]
    written: set[Path] = set()
    for output in map(Path, filter(None, outputs)):
        if is_standard_stream(output) or (output.exists() and not output.is_file()):
            continue
        if output.resolve() in written:
            raise TreewayError(f"two outputs are both called {output}; give one another name")
        written.add(output.resolve())
        if output.exists() and any(file.is_file() and output.samefile(file) for file in read):
            raise TreewayError(f"the output would replace the input {output}; give it another name")


def _files_of(path: FilePath) -> list[Path]:
    """Those that a model folder's manifest lists, or else the one file."""
    if is_standard_stream(path):
        return [STDIN_FILE]
    manifest = Path(path, "manifest.json")
    with suppress(OSError, ValueError, LookupError, TypeError, RecursionError):
        listed = json.loads(manifest.read_bytes())["checksums"]
        return [manifest, *(Path(path, name) for name in listed)]
    return [Path(path)]


@contextmanager
def draft_of(output: Path, *, folder: bool = False) -> Iterator[Path]:
    """A new, empty draft. It is removed after the block, unless the block has moved it away."""
    for stale in abandoned_drafts(output):
        _remove(stale)
    draft = output.resolve().with_name(f"{_prefix(output)}{secrets.token_hex(4)}.part")
    try:
        try:
            draft.mkdir(parents=True) if folder else draft.touch(exist_ok=False)
        except (FileNotFoundError, NotADirectoryError):
            raise TreewayError(f"{output} cannot be written: make its folder first") from None
        except OSError as error:
            raise TreewayError(f"{output} cannot be written: {error.strerror}") from None
        with locking(draft), _naming_a_full_disk(output):
            yield draft
    finally:
        _remove(draft)


def abandoned_drafts(output: Path) -> Iterator[Path]:
    pattern = re.compile(rf"{re.escape(_prefix(output))}[0-9a-f]{{8}}\.part")
    with suppress(OSError):
        for path in sorted(output.resolve().parent.iterdir()):
            if pattern.fullmatch(path.name):
                with locking(path) as was_free:
                    if was_free:
                        yield path


class _DiskFull(TreewayError):
    def __init__(self, output: Path, reason: str) -> None:
        super().__init__(output, reason)
        self.output, self.reason = output, reason

    def __str__(self) -> str:
        mend = "make room and run the command again"
        return f"{self.output} cannot be written: {self.reason}; {mend}"


@contextmanager
def _naming_a_full_disk(output: Path) -> Iterator[None]:
    try:
        yield
    except _DiskFull as full:
        # The user knows nothing of the hidden files that serve this output.
        hidden = output.resolve().with_name(_prefix(output))
        if str(full.output.resolve()).startswith(str(hidden)):
            full.output = output
        raise
    except OSError as error:
        # numpy tells of a short write without a number: "90 requested and 12 written".
        if error.errno not in _DISK_FULL and " requested and " not in str(error):
            raise
        raise _DiskFull(output, error.strerror or os.strerror(errno.ENOSPC)) from None


def _prefix(output: Path) -> str:
    return f".{output.resolve().name[:_NAME_CHARACTERS]}-"


def _remove(draft: Path) -> None:
    if draft.is_dir():
        shutil.rmtree(draft, ignore_errors=True)
    else:
        with suppress(OSError):
            draft.unlink()
