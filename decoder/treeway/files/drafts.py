"""Hidden files and folders in which an output is built, beside the place that it will take.

A draft is locked for as long as its process lives. One without a lock was left by a run that was
killed, and the next run with the same output removes it.
"""

import errno
import os
import re
import secrets
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from treeway.errors import TreewayError

_DISK_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_NAME_CHARACTERS = 50
"""So many of the output's name go into the draft's, which must fit into 255 bytes."""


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
        with _lock(draft), _naming_a_full_disk(output):
            yield draft
    finally:
        _remove(draft)


def abandoned_drafts(output: Path) -> Iterator[Path]:
    pattern = re.compile(rf"{re.escape(_prefix(output))}[0-9a-f]{{8}}\.part")
    with suppress(OSError):
        for path in sorted(output.resolve().parent.iterdir()):
            if pattern.fullmatch(path.name):
                with _lock(path) as was_free:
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


@contextmanager
def _lock(path: Path) -> Iterator[bool]:
    """Whether the lock was free. Where there are no locks, no draft counts as abandoned."""
    if sys.platform == "win32":
        yield False
        return
    import fcntl

    descriptor, was_free = os.open(path, os.O_RDONLY), False
    try:
        with suppress(OSError):
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            was_free = True
        yield was_free
    finally:
        os.close(descriptor)


def _remove(draft: Path) -> None:
    if draft.is_dir():
        shutil.rmtree(draft, ignore_errors=True)
    else:
        with suppress(OSError):
            draft.unlink()
