"""The socket, uvicorn around the application, and the way to stop."""

import asyncio
import errno
import logging
import signal
import socket
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from ipaddress import ip_address
from pathlib import Path
from types import FrameType

from treeway.errors import TreewayError

try:
    import python_multipart
    import starlette  # noqa: F401
    import uvicorn
    from uvicorn.protocols.http.h11_impl import H11Protocol
except ImportError:
    raise TreewayError(
        'the server needs its extra; in Treeway\'s folder, run: pip install ".[serve]"'
    ) from None

from treeway.platforms import STOP_SIGNALS
from treeway.progress import notice, report, without_notices
from treeway.serving import limits
from treeway.serving.access import Access
from treeway.serving.app import application
from treeway.serving.engines import Engine, load_engines
from treeway.serving.turns import Turns
from treeway.translation.translator import Translator


def serve(
    models: Iterable[str],
    load: Callable[[Path], Translator],
    host: str,
    port: int,
    key: str | None,
    hosts: Sequence[str],
    origins: Sequence[str],
) -> None:
    """Until a signal comes. The port is taken first, since models may be slow to load."""
    access = Access(key, [host, *hosts], origins)
    with listen(host, port) as listener:
        address, port = listener.getsockname()[:2]
        if not ip_address(address).is_loopback:
            access = access if hosts else replace(access, hosts=["*"])
            if key is None:
                notice(f"whoever reaches {host} can translate; --api-key would require a key")
        engines = load_engines(models, load)
        server = Server(engines, access)
        # Uvicorn hands each signal on to the handler before its own, once it has stopped.
        for stop in (signal.SIGINT, *STOP_SIGNALS):
            if signal.getsignal(stop) != signal.SIG_IGN:
                signal.signal(stop, server.handle_exit)
        pairs = ", ".join(f"{engine.source} to {engine.target}" for engine in engines)
        report(f"Serving {pairs} at http://{f'[{address}]' if ':' in address else address}:{port}")
        with without_notices():  # They quote words.
            server.run([listener])


def listen(host: str, port: int) -> socket.socket:
    try:
        family, *_, address = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0]
        listener = socket.create_server(address, family=family)
    except (OSError, UnicodeError) as error:
        if getattr(error, "errno", None) == errno.EADDRINUSE:
            raise TreewayError(f"port {port} is in use; give another with --port") from None
        problem = getattr(error, "strerror", error)
        raise TreewayError(f"cannot listen on {host!r}, port {port}: {problem}") from None
    # Or each answer's body would wait 40 ms for the acknowledgement of its headers.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


class Server(uvicorn.Server):
    def __init__(self, engines: Sequence[Engine], access: Access) -> None:
        self.turns = Turns()
        # Their messages quote what was sent.
        for library in (python_multipart, uvicorn):
            logging.getLogger(library.__name__).setLevel(logging.CRITICAL)
        config = uvicorn.Config(
            application(engines, access, self.turns),
            http=_Connection,
            ws="none",
            lifespan="off",
            limit_concurrency=limits.MAX_CONNECTIONS,
            log_config=None,
            access_log=False,
            proxy_headers=False,
            server_header=False,
        )
        super().__init__(config)

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        """What is in its turn ends that turn. Every request then has an answer, if only 503."""
        self.should_exit = self.turns.is_stopping = True


class _Connection(H11Protocol):
    """Uvicorn would wait for ever on a client that never ends its headers, or never reads."""

    _timer: asyncio.TimerHandle | None = None

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        self._wait(2 * limits.SENDING_SECONDS)

    def on_response_complete(self) -> None:
        self._wait(2 * limits.SENDING_SECONDS)
        super().on_response_complete()

    def connection_lost(self, exc: Exception | None) -> None:
        if self._timer:
            self._timer.cancel()
        super().connection_lost(exc)

    def shutdown(self) -> None:
        super().shutdown()
        self._wait(0.5)

    def _wait(self, seconds: float) -> None:
        if self._timer:
            self._timer.cancel()
        self._timer = self.loop.call_later(seconds, self._drop_if_idle, seconds)

    def _drop_if_idle(self, seconds: float) -> None:
        cycle = self.cycle
        if cycle and not (cycle.more_body or cycle.response_started or self.flow.write_paused):
            self._wait(seconds)  # It is the client that waits.
        else:
            self.transport.abort()
