"""Runs one function over many inputs, on several cores or on a cluster, with results in order."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import chain, islice
from typing import TYPE_CHECKING, TypeVar

from treeway.errors import TreewayError
from treeway.parallel.budget import affordable, part_count
from treeway.parallel.forking import can_fork, forked_call, forked_map
from treeway.progress import task

if TYPE_CHECKING:
    from treeway.parallel.cluster import Cluster

T = TypeVar("T")
R = TypeVar("R")

_cluster: ContextVar["Cluster | None"] = ContextVar("cluster", default=None)


@contextmanager
def on_cluster(cluster: "Cluster") -> Iterator[None]:
    """Inside this block the cluster does the work, however many jobs are asked for."""
    token = _cluster.set(cluster)
    try:
        yield
    finally:
        _cluster.reset(token)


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
    cluster = _cluster.get()
    return part_count(need, sum(cluster.threads().values()) if cluster else job_count(jobs))


def parallel_map(work: Callable[[T], R], inputs: Iterable[T], jobs: int | None) -> Iterator[R]:
    """Like `map`. Inputs and results are pickled. `work` may be a closure: a forked worker
    inherits it, and a cluster is sent it once. It must leave nothing behind but new files.

    The calling process does the work if there is one input, if processes cannot be forked, or if
    it is a worker itself.
    """
    inputs = iter(inputs)
    if cluster := _cluster.get():
        yield from cluster.map(work, inputs)
        return
    count = job_count(jobs) if can_fork() else 1
    first = list(islice(inputs, affordable(count)))
    if len(first) < 2:
        yield from map(work, chain(first, inputs))
        return
    yield from forked_map(work, chain(first, inputs), len(first))


@contextmanager
def begun(
    work: Callable[[int], R], numbers: Sequence[int], jobs: int | None
) -> Iterator[Callable[[int], R]]:
    """Yields `work`. If there is a core to spare, that has a start on the given numbers."""
    if not numbers or _cluster.get() or not can_fork() or affordable(job_count(jobs)) < 2:
        yield work
        return
    with forked_call(lambda: {number: work(number) for number in numbers}) as results:
        yield lambda number: results()[number] if number in numbers else work(number)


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
