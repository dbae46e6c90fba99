"""Runs work in a process of its own: a crash loses nothing else, and memory is measured apart."""

import multiprocessing
import signal
import sys
from collections.abc import Callable
from multiprocessing.connection import Connection
from typing import TypeVar

from treeway.errors import TreewayError, describe
from treeway.parallel.processes import can_fork
from treeway.parallel.workers import is_connected
from treeway.platforms import KILL_SIGNAL, terminate_with_parent

T = TypeVar("T")


def isolated(work: Callable[[], T]) -> T:
    """What `work` returns. However it fails, that is a `TreewayError` here.

    A process that cannot fork does the work itself.
    """
    if not can_fork() or is_connected():
        return work()
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_answer, args=(work, sender))
    process.start()
    try:
        while process.is_alive() and not receiver.poll(0.2):
            pass  # The workers of a dead process may hold the pipe open, so its end proves nothing.
        answer: T | TreewayError = receiver.recv() if receiver.poll() else _death(process.exitcode)
        process.join()
    finally:
        process.terminate()
        process.join()
    if isinstance(answer, TreewayError):
        raise answer
    return answer


def _answer(work: Callable[[], object], sender: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent answers Ctrl-C, with SIGTERM.
    signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(128 + number))
    terminate_with_parent()
    try:
        sender.send(work())
    except TreewayError as error:
        sender.send(error)
    except (Exception, SystemExit) as error:
        sender.send(TreewayError(describe(error)))


def _death(status: int | None) -> TreewayError:
    if status and -status == KILL_SIGNAL:
        return TreewayError("its process was killed; if memory ran out, try --jobs 1")
    cause = signal.strsignal(-status) if status and status < 0 else f"exit status {status}"
    return TreewayError(f"its process ended early: {cause}")
