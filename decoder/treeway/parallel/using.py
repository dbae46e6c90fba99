"""`treeway.using`: where the work is done, and in how much memory."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager

from treeway.errors import TreewayError, checked
from treeway.parallel.budget import memory_budget, parse_size
from treeway.parallel.workers import on_cluster


@checked
@contextmanager
def using(*, memory: str | None = None, scheduler: str | None = None) -> Iterator[None]:
    """The calls inside this block keep to a budget such as "2G", or run on a Dask cluster.

    Neither changes a result.
    """
    with unchecked(memory, scheduler) as check:
        check()
        yield


@contextmanager
def unchecked(memory: str | None, scheduler: str | None) -> Iterator[Callable[[], None]]:
    """The same for a caller that must still fork. It gets the check of the cluster to run."""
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
        stack.enter_context(on_cluster(cluster))
        yield cluster.check
