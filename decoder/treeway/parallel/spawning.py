"""Workers where there is no `fork`. Starting Python is slow, so they stay for the next map."""

import atexit
import os
import pickle
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from treeway.errors import TreewayError
from treeway.parallel.packing import pack, packed_work
from treeway.parallel.processes import ask, results_of, worker

_idle: list[tuple[Connection, ExitStack]] = []
"""Each with what ends it."""
_work: Callable[[Any], Any] | None = None
"""In a worker, that of the present map."""


def spawned_map(work: Callable[[Any], Any], inputs: Iterator[Any], count: int) -> Iterator[Any]:
    """The results in order. A map that stops early ends its workers, which may still be busy."""
    if (packed := packed_work(work)) is None:
        yield from map(work, inputs)
        return
    with ExitStack() as stack:
        hired = [_hired(stack) for _ in range(count)]
        workers = [connection for connection, _ in hired]
        ask(workers, (_take_up, Path.cwd(), packed))
        yield from map(pickle.loads, results_of(workers, ((_run, pack(one)) for one in inputs)))
        ask(workers, (_put_down,))  # Windows cannot move or remove a file that is mapped.
        stack.pop_all()
        _idle.extend(hired)


@atexit.register
def dismiss_workers() -> None:
    while _idle:
        _idle.pop()[1].close()


def _hired(stack: ExitStack) -> tuple[Connection, ExitStack]:
    try:
        connection, ending = _idle.pop()
    except IndexError:
        ending = ExitStack()
        connection = ending.enter_context(worker(_call, "spawn"))
    return connection, stack.enter_context(ending)


def _call(request: tuple[Any, ...]) -> Any:
    function, *arguments = request
    return function(*arguments)


def _take_up(folder: Path, packed: bytes) -> None:
    global _work
    os.chdir(folder)
    try:
        _work = pickle.loads(packed)
    except Exception as error:
        raise TreewayError(f"a worker cannot take up its work ({error}); try --jobs 1") from None


def _run(item: bytes) -> bytes:
    assert _work is not None
    return pack(_work(pickle.loads(item)))


def _put_down() -> None:
    global _work
    _work = None
    os.chdir(Path.cwd().anchor)
