"""Runs `parallel_map`'s work on a Dask cluster. Dask repeats the tasks of a worker that is lost."""

import logging
import os
import pickle
import secrets
import threading
import time
import warnings
from collections import Counter, deque
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from importlib.metadata import version
from typing import Any

from treeway.errors import TreewayError
from treeway.parallel.packing import pack, packed_work
from treeway.progress import notice

try:
    import distributed
    from distributed.client import ClosedClientError
    from distributed.comm import CommClosedError
except ImportError:
    raise TreewayError(
        '--scheduler needs Dask; in Treeway\'s folder, run: pip install ".[dask]"'
    ) from None

CONNECT_SECONDS = 4
WORKER_SECONDS = 60
"""How long a scheduler may be without any worker."""
_LOOK_SECONDS = 1.0
_AHEAD = 3
"""For each thread of the cluster, how many inputs are begun while an earlier result is awaited."""
NEEDS = "workers need the same Treeway and installed plugins, and the same files at the same paths"

# Plugins may not be safe to share, so each of a worker's threads unpacks its own.
_unpacked = threading.local()
_unpacking = threading.Lock()


class Cluster:
    """A process connects when it first has work, so that those it forks earlier can do the same."""

    def __init__(self, address: str) -> None:
        self.address = address
        self._clients: dict[int, Any] = {}

    def threads(self) -> dict[str, int]:
        """Those of each worker. If there is none, one is waited for."""
        with self._connected(OSError, RuntimeError) as client:
            start = time.monotonic()
            if not client.nthreads():
                notice(f"the scheduler at {self.address} has no worker; waiting for one")
            while not (found := client.nthreads()):
                if time.monotonic() - start > WORKER_SECONDS:
                    raise TreewayError(
                        f"the scheduler has no worker; start one with `dask worker {self.address}`"
                    )
                time.sleep(0.2)
        return dict(found)

    def check(self) -> None:
        self.threads()
        with self._connected() as client:
            found = client.run(version, "treeway", on_error="return")
        for worker, release in found.items():
            if release != version("treeway") and not isinstance(release, OSError):
                has = f"Treeway {release}" if isinstance(release, str) else "no Treeway"
                raise TreewayError(f"the worker {worker} has {has}; {NEEDS}")

    @property
    def is_connected(self) -> bool:
        return os.getpid() in self._clients

    def close(self) -> None:
        if client := self._clients.pop(os.getpid(), None):
            with suppress(OSError):
                client.close(timeout=CONNECT_SECONDS)

    def map(self, work: Callable[[Any], Any], inputs: Iterator[Any]) -> Iterator[Any]:
        if (packed := packed_work(work)) is None:
            yield from map(work, inputs)
            return
        name, threads = f"treeway-{secrets.token_hex(8)}", self.threads()
        begun: deque[tuple[Any, str]] = deque()
        with self._connected() as client:
            # As a task and not as scattered data, it outlives the workers that hold it.
            with warnings.catch_warnings(action="ignore"):  # Dask remarks on its size.
                sent = client.submit(bytes, packed, key=f"work-{name}")
            del packed
            for item in inputs:
                # Left alone, Dask would send every task to the one worker that has the function.
                load = Counter(worker for future, worker in begun if not future.done())
                worker = min(threads, key=lambda each: (load[each] + 1) / threads[each])
                where = {"workers": [worker], "allow_other_workers": True, "pure": False}
                future = client.submit(run, name, sent, pack(item), **where)
                begun.append((future, worker))
                if len(begun) >= _AHEAD * sum(threads.values()):
                    yield self._result(begun.popleft()[0])
            while begun:
                yield self._result(begun.popleft()[0])

    def _result(self, future: Any) -> Any:
        while not future.done():
            try:
                future.exception(timeout=_LOOK_SECONDS)
            except TimeoutError:
                self.threads()
        result = future.result()
        future.release()
        return pickle.loads(result)

    @contextmanager
    def _connected(self, *also: type[Exception]) -> Iterator[Any]:
        """The errors in `also` mean a lost scheduler too, in a block that runs none of our work."""
        if os.getpid() not in self._clients:
            self._clients[os.getpid()] = self._connect()
        try:
            yield self._clients[os.getpid()]
        except distributed.KilledWorker:
            raise TreewayError(
                "several workers died over the same task; if memory ran out, give them more"
            ) from None
        except (CancelledError, CommClosedError, ClosedClientError, *also):
            raise TreewayError(f"lost the scheduler at {self.address}") from None

    def _connect(self) -> Any:
        logging.getLogger("distributed").setLevel(logging.CRITICAL + 1)
        try:
            with warnings.catch_warnings(action="ignore"):
                return distributed.Client(
                    self.address, timeout=CONNECT_SECONDS, set_as_default=False
                )
        except (OSError, ValueError, TypeError):
            raise TreewayError(
                f"no Dask scheduler answers at {self.address}; start one with `dask scheduler`, "
                "and give the address that it prints"
            ) from None


def run(name: str, work: bytes, item: bytes) -> bytes:
    """On a worker. `name` tells one packed function from another."""
    if getattr(_unpacked, "name", None) != name:
        vars(_unpacked).clear()
        _unpacked.work, _unpacked.name = _unpack(work), name
    try:
        return pack(_unpacked.work(pickle.loads(item)))
    except FileNotFoundError as error:
        raise TreewayError(f"a worker cannot find {error.filename}; {NEEDS}") from None


def _unpack(work: bytes) -> Callable[[Any], Any]:
    try:
        with _unpacking:
            return pickle.loads(work)  # type: ignore[no-any-return]
    except Exception as error:
        cause = str(error).partition(";")[0]
        raise TreewayError(f"a worker cannot take up its work ({cause}); {NEEDS}") from None
