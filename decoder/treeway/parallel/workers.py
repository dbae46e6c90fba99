"""Runs one function over many inputs, on several cores or on a cluster, with results in order."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from contextvars import ContextVar
from itertools import chain, islice
from typing import TYPE_CHECKING, TypeVar

from treeway.arguments import checked
from treeway.errors import TreewayError
from treeway.parallel.budget import affordable, memory_budget, parse_size, part_count
from treeway.parallel.cgroups import core_limit
from treeway.parallel.processes import can_fork, forked_call, forked_map, is_worker
from treeway.platforms import allowed_cores

if TYPE_CHECKING:
    from treeway.parallel.cluster import Cluster

T = TypeVar("T")
R = TypeVar("R")

_cluster: ContextVar["Cluster | None"] = ContextVar("cluster", default=None)
"""If set, it does the work, however many jobs are asked for."""


def is_connected() -> bool:
    """A connection to a cluster brings threads, after which this process must not fork."""
    return bool((cluster := _cluster.get()) and cluster.is_connected)


def job_count(jobs: int | None) -> int:
    """`jobs`, or else the number of cores that this process may use."""
    if jobs is None:
        return min(filter(None, [allowed_cores(), core_limit()]))
    if jobs < 1:
        raise TreewayError(f"--jobs must be at least 1, not {jobs}")
    return jobs


def parts_for(need: int, jobs: int | None) -> int:
    """Into how many parts to cut work that would need so many bytes in one piece."""
    cluster = _cluster.get()
    return part_count(need, sum(cluster.threads().values()) if cluster else job_count(jobs))


def parallel_map(work: Callable[[T], R], inputs: Iterable[T], jobs: int | None) -> Iterator[R]:
    """Like `map`. Inputs and results are pickled. `work` may be a closure: a forked worker
    inherits it, and any other is sent it once. It must leave nothing behind but new files.

    The calling process does the work if there is one input, or if it is a worker itself.
    """
    inputs = iter(inputs)
    if cluster := _cluster.get():
        yield from cluster.map(work, inputs)
        return
    count = 1 if is_worker() else job_count(jobs)
    first = list(islice(inputs, affordable(count)))
    if len(first) < 2:
        yield from map(work, chain(first, inputs))
    elif can_fork():
        yield from forked_map(work, chain(first, inputs), len(first))
    else:
        from treeway.parallel.spawning import spawned_map

        yield from spawned_map(work, chain(first, inputs), len(first))


@contextmanager
def head_start(
    work: Callable[[int], R], numbers: Sequence[int], jobs: int | None
) -> Iterator[Callable[[int], R]]:
    """Yields `work`. If there is a core to spare, it begins on the given numbers at once."""
    if not numbers or _cluster.get() or not can_fork() or affordable(job_count(jobs)) < 2:
        yield work
        return
    with forked_call(lambda: {number: work(number) for number in numbers}) as results:
        yield lambda number: results()[number] if number in numbers else work(number)


@checked
@contextmanager
def using(*, memory: str | None = None, scheduler: str | None = None) -> Iterator[None]:
    """The calls inside this block keep to a budget such as "2G", or run on a Dask cluster.

    Neither changes a result.
    """
    with using_unchecked(memory, scheduler) as check:
        check()
        yield


@contextmanager
def using_unchecked(memory: str | None, scheduler: str | None) -> Iterator[Callable[[], None]]:
    """`using` for a caller that must still fork, and so must not connect to a cluster yet.

    Yields the check of the cluster, for the caller to run in another process.
    """
    with ExitStack() as stack:
        if memory is not None:
            stack.enter_context(memory_budget(parse_size(memory)))
        if scheduler is None:
            yield lambda: None
            return
        if not scheduler.strip():
            raise TreewayError("--scheduler takes an address, as in tcp://127.0.0.1:8786")
        from treeway.parallel.cluster import Cluster

        cluster = stack.enter_context(closing(Cluster(scheduler)))
        stack.callback(_cluster.reset, _cluster.set(cluster))
        yield cluster.check
