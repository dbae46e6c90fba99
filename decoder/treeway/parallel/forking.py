"""Worker processes on this machine.

The parent starts no thread, since forking is safe only in a process that has just one.
"""

import multiprocessing
import os
import pickle
import signal
import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from itertools import islice
from multiprocessing.connection import Connection, wait
from typing import Any

from treeway.errors import TreewayError

_AHEAD = 3
"""For each worker, how many inputs may be begun while an earlier result is awaited."""
_STOPS = {signal.SIGINT, signal.SIGTERM}

_beside: list[Connection] = []
"""The workers of `forked_call`. Until one has answered, it takes the core of another worker."""


def can_fork() -> bool:
    """A worker has no workers of its own."""
    is_worker = multiprocessing.current_process().daemon
    return "fork" in multiprocessing.get_all_start_methods() and not is_worker


def forked_map(work: Callable[[Any], Any], inputs: Iterator[Any], count: int) -> Iterator[Any]:
    """The results in order. No worker outlives this process, however it ends."""
    with ExitStack() as stack:
        workers = [stack.enter_context(_worker(work)) for _ in range(count)]
        for result, error in _answers(workers, inputs):
            if error is not None:
                raise error
            yield result


@contextmanager
def forked_call(work: Callable[[], Any]) -> Iterator[Callable[[], Any]]:
    """Starts the work, and yields a function that waits for its result."""

    @cache
    def result() -> Any:
        with _alive():
            value, error = worker.recv()
        _beside.remove(worker)
        stack.close()
        if error is not None:
            raise error
        return value

    with ExitStack() as stack:
        worker = stack.enter_context(_worker(lambda _: work()))
        with _alive():
            worker.send(None)
        _beside.append(worker)
        try:
            yield result
        finally:
            _beside[:] = [other for other in _beside if other is not worker]


def _answers(idle: list[Connection], inputs: Iterator[Any]) -> Iterator[tuple[Any, Any]]:
    """Each input's result or error. A worker has one input at a time, so no pipe can jam."""
    count, sent, due = len(idle), 0, 0
    busy: dict[Any, int] = {}
    done: dict[int, tuple[Any, Any]] = {}
    while True:
        cores = max(count - sum(not worker.poll() for worker in _beside), 1)
        for item in islice(inputs, max(min(cores - len(busy), due + _AHEAD * count - sent), 0)):
            busy[worker := idle.pop()] = sent
            sent += 1
            with _alive():
                worker.send(item)
        if due == sent:
            return
        if due in done:
            yield done.pop(due)
            due += 1
            continue
        ready: list[Any] = wait(busy)
        for worker in ready:
            with _alive():
                done[busy.pop(worker)] = worker.recv()
        idle += ready


@contextmanager
def _alive() -> Iterator[None]:
    try:
        yield
    except (EOFError, OSError):
        raise TreewayError("a worker process died; if memory ran out, try --jobs 1") from None


@contextmanager
def _worker(work: Callable[[Any], Any]) -> Iterator[Connection]:
    ours, theirs = multiprocessing.Pipe()
    context = multiprocessing.get_context("fork")
    process = context.Process(target=_serve, args=(work, theirs), daemon=True)
    # Until the worker has its own handlers, a signal would run the parent's in it.
    blocked = signal.pthread_sigmask(signal.SIG_BLOCK, _STOPS)
    try:
        with theirs:
            process.start()
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, blocked)
    with ours:
        try:
            yield ours
        finally:
            process.kill()
            process.join()


def _serve(work: Callable[[Any], Any], parent: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to answer.
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, _STOPS)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with suppress(EOFError, OSError):
        while True:
            parent.send_bytes(_answer(work, parent.recv()))


def _answer(work: Callable[[Any], Any], item: Any) -> bytes:
    try:
        return pickle.dumps((work(item), None))
    except Exception as error:
        if not isinstance(error, TreewayError):
            error.add_note(f"In a worker process:\n{traceback.format_exc()}")
        return pickle.dumps((None, error))
    finally:
        for stream in filter(None, (sys.stdout, sys.stderr)):
            stream.flush()  # What a plugin printed would be lost when the worker is ended.


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
