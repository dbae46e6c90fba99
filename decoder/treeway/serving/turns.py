"""Lets requests take turns at the models, so that a long one holds up no other."""

import asyncio
import time
from collections.abc import Awaitable, Callable, Generator
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from treeway.serving import limits
from treeway.serving.limits import Refusal

T = TypeVar("T")
Work = Generator[None, None, T]
"""Yields wherever it can be paused, and returns its result."""

_THREADS = 2
"""With a second one, a long sentence holds up no other."""
_TURN_SECONDS = 0.05


class Turns:
    def __init__(self) -> None:
        self._threads = ThreadPoolExecutor(_THREADS)
        self.requests = 0
        self.is_stopping = False

    async def run(self, work: Work[T], is_abandoned: Callable[[], Awaitable[bool]]) -> T:
        """After each turn in a thread, the work goes to the back of the queue."""
        if self.requests >= limits.MAX_REQUESTS:
            raise Refusal(429, f"Slowdown: {limits.MAX_REQUESTS} requests are waiting already")
        self.requests += 1
        try:
            while not (result := await asyncio.wrap_future(self._threads.submit(self._turn, work))):
                if await is_abandoned():
                    raise Refusal(400, "the client has gone")
            return result[0]
        finally:
            self.requests -= 1

    def _turn(self, work: Work[T]) -> list[T]:
        """The result, if the work got that far."""
        if self.is_stopping:
            raise Refusal(503, "the server is stopping")
        end = time.monotonic() + _TURN_SECONDS
        try:
            next(work)
            while time.monotonic() < end:
                next(work)
        except StopIteration as stop:
            return [stop.value]
        return []
