"""How long work reports on itself. The library is silent until someone listens."""

import logging
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar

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

    logging.getLogger("treeway").addFilter(drop)
    try:
        yield
    finally:
        logging.getLogger("treeway").removeFilter(drop)


@contextmanager
def task(description: str, total: int | None = None) -> Iterator[Advance]:
    """Show a piece of work while it lasts. Call the yielded function with each amount done."""
    display = _display.get()
    if display is None:
        yield lambda amount: None
    else:
        with display(description, total) as advance:
            yield advance


@contextmanager
def shown_by(display: Display | None) -> Iterator[None]:
    """Send the tasks that start inside this block to `display`."""
    token = _display.set(display)
    try:
        yield
    finally:
        _display.reset(token)
