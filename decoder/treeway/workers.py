"""Runs one function over many inputs, on several cores, with results in order."""

import multiprocessing
import os
import signal
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from itertools import chain, islice
from typing import Any, TypeVar

from treeway.errors import TreewayError

T = TypeVar("T")
R = TypeVar("R")

_work: Callable[[Any], Any]


def job_count(jobs: int | None) -> int:
    """`jobs`, or else the number of cores that this process may use."""
    if jobs is None:
        pinned = hasattr(os, "sched_getaffinity")
        return len(os.sched_getaffinity(0)) if pinned else os.cpu_count() or 1
    if jobs < 1:
        raise TreewayError(f"--jobs must be at least 1, not {jobs}")
    return jobs


def parallel_map(work: Callable[[T], R], inputs: Iterable[T], jobs: int | None) -> Iterator[R]:
    """Like `map`. Inputs and results are pickled; `work` is inherited, so it may be a closure.

    Where processes cannot be forked, or there is one input, the calling process does the work.
    """
    inputs = iter(inputs)
    first = list(islice(inputs, job_count(jobs)))
    if len(first) < 2 or "fork" not in multiprocessing.get_all_start_methods():
        yield from map(work, chain(first, inputs))
        return
    pool = ProcessPoolExecutor(len(first), multiprocessing.get_context("fork"), _start, (work,))
    waiting: deque[Future[R]] = deque()
    try:
        for item in chain(first, inputs):
            waiting.append(pool.submit(_run, item))
            if len(waiting) > 2 * len(first):
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()
    except BrokenProcessPool:
        raise TreewayError("a worker process died; if memory ran out, try --jobs 1") from None
    finally:
        pool.shutdown(cancel_futures=True)


def _start(work: Callable[[Any], Any]) -> None:
    global _work
    _work = work
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to answer.


def _run(item: Any) -> Any:
    return _work(item)
