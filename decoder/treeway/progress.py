"""How long work reports on itself. The library is silent until someone listens."""

import json
import logging
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from tempfile import TemporaryFile
from threading import get_ident
from typing import TypeVar

T = TypeVar("T")
Advance = Callable[[int], None]
Display = Callable[[str, int | None], AbstractContextManager[Advance]]

_display: ContextVar[Display | None] = ContextVar("display", default=None)


def notice(message: str) -> None:
    """Tell the user of something that was skipped, repaired or assumed."""
    logging.getLogger("treeway").warning(message)


def report(message: str) -> None:
    """Tell the user of a result on the way, such as the size of a table."""
    logging.getLogger("treeway").info(message)


@contextmanager
def without_notices() -> Iterator[None]:
    def drop(record: logging.LogRecord) -> bool:
        return False

    logging.getLogger("treeway").filters.insert(0, drop)  # Before any that records them.
    try:
        yield
    finally:
        logging.getLogger("treeway").removeFilter(drop)


@contextmanager
def recorded_notices() -> Iterator[list[str]]:
    """When the block ends, the list has its distinct notices, sorted: workers keep no order."""
    notices: list[str] = []
    logger, thread = logging.getLogger("treeway"), get_ident()

    def keep(record: logging.LogRecord) -> bool:
        if record.levelno >= logging.WARNING and get_ident() == thread:
            file.write(f"{json.dumps(record.getMessage())}\n".encode())
        return True

    with TemporaryFile("a+b", buffering=0) as file:  # Forked processes write to it too.
        logger.addFilter(keep)
        try:
            yield notices
        finally:
            logger.removeFilter(keep)
            file.seek(0)
            notices += sorted(set(map(json.loads, file.read().splitlines())))


@contextmanager
def task(description: str, total: int | None = None) -> Iterator[Advance]:
    """Show a piece of work while it lasts. Call the yielded function with each amount done."""
    display = _display.get()
    if display is None:
        yield lambda amount: None
    else:
        with display(description, total) as advance:
            yield advance


def counted(
    description: str, results: Iterable[T], total: int, size: Callable[[T], int] = lambda _: 1
) -> Iterator[T]:
    """The same results, shown as a task while they come."""
    with task(description, total) as advance:
        for result in results:
            yield result
            advance(size(result))


@contextmanager
def shown_by(display: Display | None) -> Iterator[None]:
    """Send the tasks that start inside this block to `display`."""
    token = _display.set(display)
    try:
        yield
    finally:
        _display.reset(token)
