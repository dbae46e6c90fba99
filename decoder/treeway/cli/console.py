"""Shows progress and notices on standard error: bars on a terminal, plain lines in a log."""

import logging
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from treeway.files.streams import printing_to_stderr
from treeway.progress import Advance, shown_by

_PATIENCE = 0.5
"""Seconds before a task gets its bar, so that quick ones never flash by."""
_REDRAW, _LOG_EVERY = 0.1, 15.0
"""Seconds between two states of a task: on a terminal, and in a log."""


@contextmanager
def console(quiet: bool) -> Iterator[None]:
    """Plugins run inside this block, so `print` goes to standard error there too."""
    logger = logging.getLogger("treeway")
    handler = logging.NullHandler() if quiet else _Notices()
    level = logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        with shown_by(None if quiet else _task), printing_to_stderr():
            yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


@contextmanager
def working(quiet: bool, memory: str | None, scheduler: str | None) -> Iterator[None]:
    """The console of a command that also takes `--memory` and `--scheduler`."""
    from treeway.parallel.workers import using

    with console(quiet), using(memory=memory, scheduler=scheduler):
        yield


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        prefix = "note: " if record.levelno >= logging.WARNING else ""
        _draw(f"{prefix}{record.getMessage()}\n")


def _draw(text: str) -> None:
    """Write `text` in place of any bar that is showing."""
    sys.stderr.write("\r\x1b[K" + text if sys.stderr.isatty() else text)
    sys.stderr.flush()


@contextmanager
def _task(description: str, total: int | None) -> Iterator[Advance]:
    # Drawn from the calling thread: a drawing thread could hold a lock while workers are forked.
    terminal = sys.stderr.isatty()
    start = time.monotonic()
    due = start + (_PATIENCE if terminal else _LOG_EVERY)
    done = 0

    def advance(amount: int) -> None:
        nonlocal done, due
        done += amount
        if (now := time.monotonic()) < due:
            return
        due = now + (_REDRAW if terminal else _LOG_EVERY)
        state = f"{min(done / total, 1):.0%}" if total else f"{done:,}"
        if not terminal:
            _draw(f"{description}: {state}\n")
        elif total:
            _draw(f"{description} {'━' * (20 * min(done, total) // total):─<20} {state}")
        else:
            _draw(f"{description}: {state}")

    if terminal:
        _draw(description)
    try:
        yield advance
    finally:
        if terminal:
            _draw("")
    if (seconds := time.monotonic() - start) > 2 * _PATIENCE:
        _draw(f"{description}: {seconds:.1f} s\n")
