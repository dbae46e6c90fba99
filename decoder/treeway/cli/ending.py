"""How a command ends when it cannot finish: with one message or none, and nothing half written."""

import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NoReturn

from treeway.errors import TreewayError

_MISTAKE = 2
_CLOSED_PIPE = 1
"""As typer has it, when the pipe closes while the command still runs."""


@contextmanager
def ending_cleanly() -> Iterator[None]:
    for stop in (signal.SIGTERM, getattr(signal, "SIGHUP", signal.SIGTERM)):
        if signal.getsignal(stop) != signal.SIG_IGN:  # As it is under nohup.
            # Unwinding removes whatever was half written.
            signal.signal(stop, lambda number, frame: sys.exit(128 + number))
    try:
        try:
            yield
        except SystemExit:
            sys.stdout.flush()  # Left to the interpreter, a failure here would be a traceback.
            raise
    except BrokenPipeError:
        _end(_CLOSED_PIPE)
    except TreewayError as error:
        _fail(str(error))
    except OSError as error:
        problem = error.strerror or str(error)
        _fail(f"{error.filename}: {problem}" if error.filename else problem)
    except MemoryError:
        _fail("out of memory")


def _fail(message: str) -> NoReturn:
    print(f"treeway: error: {message}", file=sys.stderr)
    _end(_MISTAKE)


def _end(status: int) -> NoReturn:
    with suppress(OSError):
        sys.stdout.flush()
        sys.exit(status)
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    sys.exit(status)
