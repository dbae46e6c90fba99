"""The entry point: runs a subcommand, and turns a user's mistake into one message."""

import gc
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, NoReturn

from treeway.errors import TreewayError
from treeway.platforms import STOP_SIGNALS

_OBJECTS_A_COLLECTION = 300_000
_MISTAKE = 2
_CLOSED_PIPE = 1
"""As typer has it, when the pipe closes while the command still runs."""


def main() -> None:
    # Treeway's arrays are too small for threads inside numpy to pay, and it forks workers.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Importing makes many objects and no garbage, and looking for some would slow every start.
    gc.set_threshold(_OBJECTS_A_COLLECTION)
    with _own_output(), _ending_cleanly():
        from treeway.cli.app import app_for  # Here, so that Ctrl-C during the import is caught.

        try:
            app_for(sys.argv[1:])(prog_name="treeway")
        finally:
            gc.freeze()  # The collection at the exit would be in vain too.


@contextmanager
def _own_output() -> Iterator[None]:
    """Only `sys.stdout`, inside this block, reaches the standard output.

    Descriptor 1, where compiled code and subprocesses write, leads to standard error for good:
    their buffers may be emptied as late as the exit.
    """
    text: dict[str, Any] = {"encoding": "utf-8", "errors": "backslashreplace", "newline": "\n"}
    sys.stderr.reconfigure(**text)  # type: ignore[union-attr]
    sys.stdout = output = os.fdopen(os.dup(1), "w", **text)
    os.dup2(2, 1)
    try:
        yield
    finally:
        sys.stdout = sys.stderr
        with suppress(OSError):  # A failure to write has been reported.
            output.close()


@contextmanager
def _ending_cleanly() -> Iterator[None]:
    """A command that cannot finish ends with one message or none, and nothing half written."""
    for stop in STOP_SIGNALS:
        if signal.getsignal(stop) != signal.SIG_IGN:  # As it is under nohup.
            # Unwinding removes whatever was half written.
            signal.signal(stop, lambda number, frame: sys.exit(128 + number))
    try:
        try:
            yield
        except SystemExit:
            sys.stdout.flush()  # Left to the interpreter, a failure here would be a traceback.
            raise
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)
    except BrokenPipeError:
        sys.exit(_CLOSED_PIPE)
    except TreewayError as error:
        _fail(str(error))
    except OSError as error:
        problem = error.strerror or str(error)
        _fail(f"{error.filename}: {problem}" if error.filename else problem)
    except MemoryError:
        _fail("out of memory")


def _fail(message: str) -> NoReturn:
    print(f"treeway: error: {message}", file=sys.stderr)
    sys.exit(_MISTAKE)
