"""Runs one function over many inputs, on several cores, with results in order.

The parent starts no thread, since forking is safe only in a process that has just one.
"""

import multiprocessing
import os
import pickle
import signal
import sys
import threading
import traceback
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from itertools import chain, islice
from multiprocessing.connection import Connection, wait
from typing import Any, TypeVar

from treeway import budget
from treeway.errors import TreewayError
from treeway.progress import task

T = TypeVar("T")
R = TypeVar("R")

_AHEAD = 3
"""For each worker, how many inputs may be begun while an earlier result is awaited."""
_STOPS = {signal.SIGINT, signal.SIGTERM}


def job_count(jobs: int | None) -> int:
    """`jobs`, or else the number of cores that this process may use."""
    if jobs is None:
        pinned = hasattr(os, "sched_getaffinity")
        return len(os.sched_getaffinity(0)) if pinned else os.cpu_count() or 1
    if jobs < 1:
        raise TreewayError(f"--jobs must be at least 1, not {jobs}")
    return jobs


def parts_for(need: int, jobs: int | None) -> int:
    """Into how many parts to cut work that would need so many bytes in one piece."""
    return budget.part_count(need, job_count(jobs))


def parallel_map(work: Callable[[T], R], inputs: Iterable[T], jobs: int | None) -> Iterator[R]:
    """Like `map`. Inputs and results are pickled; `work` is inherited, so it may be a closure.

    The calling process does the work if there is one input, if processes cannot be forked, or if
    it is a worker itself. No worker outlives it, however it ends.
    """
    inputs = iter(inputs)
    can_fork = "fork" in multiprocessing.get_all_start_methods()
    count = job_count(jobs) if can_fork and not multiprocessing.current_process().daemon else 1
    first = list(islice(inputs, budget.affordable(count)))
    if len(first) < 2:
        yield from map(work, chain(first, inputs))
        return
    with ExitStack() as stack:
        workers = [stack.enter_context(_worker(work)) for _ in first]
        for result, error in _answers(workers, chain(first, inputs)):
            if error is not None:
                raise error
            yield result


def mapped_task(
    title: str, work: Callable[[T], R], inputs: Sequence[T], jobs: int | None
) -> list[R]:
    """All the results, with the progress shown."""
    results = []
    with task(title, len(inputs)) as advance:
        for result in parallel_map(work, inputs, jobs):
            results.append(result)
            advance(1)
    return results


def _answers(idle: list[Connection], inputs: Iterator[Any]) -> Iterator[tuple[Any, Any]]:
    """Each input's result or error. A worker has one input at a time, so no pipe can jam."""
    window, sent, due = _AHEAD * len(idle), 0, 0
    busy: dict[Any, int] = {}
    done: dict[int, tuple[Any, Any]] = {}
    while True:
        for item in islice(inputs, min(len(idle), due + window - sent)):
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
