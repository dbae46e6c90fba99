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
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from functools import cache
from itertools import islice
from multiprocessing.connection import Connection, wait
from types import ModuleType
from typing import Any, Literal

from treeway.errors import TreewayError
from treeway.platforms import FORKS_SAFELY, let_signals_in, signals_held

_AHEAD = 3
"""For each worker, how many inputs may be begun while an earlier result is awaited."""

_beside: list[Connection] = []
"""The workers of `forked_call`. Until one has answered, it takes the core of another worker."""


def is_worker() -> bool:
    """A worker has no workers of its own."""
    return multiprocessing.current_process().daemon


def can_fork() -> bool:
    """A program that has set the start method of `multiprocessing` to "spawn" is obeyed."""
    return FORKS_SAFELY and not is_worker() and multiprocessing.get_start_method(True) != "spawn"


def forked_map(work: Callable[[Any], Any], inputs: Iterator[Any], count: int) -> Iterator[Any]:
    """The results in order. No worker outlives this process, however it ends."""
    with ExitStack() as stack:
        yield from results_of([stack.enter_context(worker(work)) for _ in range(count)], inputs)


def results_of(workers: list[Connection], inputs: Iterator[Any]) -> Iterator[Any]:
    for result, error in _answers(list(workers), inputs):
        if error is not None:
            raise error
        yield result


def ask(workers: list[Connection], item: object) -> None:
    """Give each of them this input, and wait for all."""
    with _alive():
        for each in workers:
            each.send(item)
        errors = [each.recv()[1] for each in workers]
    for error in filter(None, errors):
        raise error


@contextmanager
def forked_call(work: Callable[[], Any]) -> Iterator[Callable[[], Any]]:
    """Starts the work, and yields a function that waits for its result."""

    @cache
    def result() -> Any:
        with _alive():
            value, error = helper.recv()
        _beside.remove(helper)
        stack.close()
        if error is not None:
            raise error
        return value

    with ExitStack() as stack:
        helper = stack.enter_context(worker(lambda _: work()))
        with _alive():
            helper.send(None)
        _beside.append(helper)
        try:
            yield result
        finally:
            _beside[:] = [other for other in _beside if other is not helper]


def _answers(idle: list[Connection], inputs: Iterator[Any]) -> Iterator[tuple[Any, Any]]:
    """Each input's result or error. A worker has one input at a time, so no pipe can jam."""
    count, sent, due = len(idle), 0, 0
    busy: dict[Any, int] = {}
    done: dict[int, tuple[Any, Any]] = {}
    while True:
        cores = max(count - sum(not helper.poll() for helper in _beside), 1)
        for item in islice(inputs, max(min(cores - len(busy), due + _AHEAD * count - sent), 0)):
            busy[chosen := idle.pop()] = sent
            sent += 1
            with _alive():
                chosen.send(item)
        if due == sent:
            return
        if due in done:
            yield done.pop(due)
            due += 1
            continue
        ready: list[Any] = wait(busy)
        for each in ready:
            with _alive():
                done[busy.pop(each)] = each.recv()
        idle += ready


@contextmanager
def _alive() -> Iterator[None]:
    try:
        yield
    except (EOFError, OSError):
        raise TreewayError("a worker process died; if memory ran out, try --jobs 1") from None


@contextmanager
def worker(
    work: Callable[[Any], Any], method: Literal["fork", "spawn"] = "fork"
) -> Iterator[Connection]:
    """It answers each input with a result and an error, of which one is None."""
    ours, theirs = multiprocessing.Pipe()
    context: Any = multiprocessing.get_context(method)
    process = context.Process(target=_serve, args=(work, theirs), daemon=True)
    # Until the worker has its own handlers, a signal would run the parent's in it.
    with signals_held(), theirs, _without_main() if method == "spawn" else nullcontext():
        process.start()
    with ours:
        try:
            yield ours
        finally:
            process.kill()
            process.join()


@contextmanager
def _without_main() -> Iterator[None]:
    """A spawned worker would run the user's script again, unless that guards against it."""
    main, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
    try:
        yield
    finally:
        sys.modules["__main__"] = main


def _serve(work: Callable[[Any], Any], parent: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to answer.
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    let_signals_in()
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
