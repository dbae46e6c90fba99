"""The way of a request: check the caller, read, check the key, wait for a turn, answer."""

import asyncio
import sys
import traceback
from collections.abc import Sequence
from contextlib import suppress

from starlette.middleware.cors import CORSMiddleware
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, JSONResponse, Response
from starlette.types import ASGIApp, Receive, Scope, Send

from treeway.errors import PluginError, TreewayError
from treeway.serving.access import Access
from treeway.serving.engines import Engine
from treeway.serving.libretranslate import LibreTranslate
from treeway.serving.limits import Refusal
from treeway.serving.page import Page
from treeway.serving.parameters import Parameters, read_parameters
from treeway.serving.turns import Turns

_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "frame-ancestors 'none'; form-action 'self'",
    "X-Content-Type-Options": "nosniff",
}
_LINGER_SECONDS = 2


def application(engines: Sequence[Engine], access: Access, turns: Turns) -> ASGIApp:
    app = _Application(engines, access, turns)
    if not access.origins:
        return app
    return CORSMiddleware(app, list(access.origins), ["GET", "POST"], allow_headers=["*"])


class _Application:
    def __init__(self, engines: Sequence[Engine], access: Access, turns: Turns) -> None:
        self._access, self._turns = access, turns
        needs_key = access.key is not None
        self._api = api = LibreTranslate(engines)
        self._page = page = Page(engines, needs_key)
        self._gets: dict[str, Response] = {
            "": HTMLResponse(page.filled(Parameters({}))),
            "languages": JSONResponse(api.languages()),
            "frontend/settings": JSONResponse(api.settings(needs_key)),
            "health": JSONResponse({"status": "ok"}),
        }
        self._posts = {"": self._explain, "translate": self._translate, "detect": self._detect}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        try:
            response = await self._answer(Request(scope, receive))
        except ClientDisconnect:
            return
        except Exception as error:
            refusal = _as_refusal(error)
            response = JSONResponse({"error": str(refusal)}, refusal.status)
            del refusal  # Its traceback holds this frame: a cycle that would keep the body alive.
        await _send(response, receive, send)

    async def _answer(self, request: Request) -> Response:
        self._access.check_caller(request.headers)
        path = request.scope["path"].strip("/")
        if request.method in ("GET", "HEAD") and path in self._gets:
            return self._gets[path]
        if request.method == "POST" and path in self._posts:
            return await self._posts[path](request, await read_parameters(request))
        if path in self._gets or path in self._posts:
            method = "POST" if path in self._posts else "GET"
            return JSONResponse({"error": f"/{path} takes {method}"}, 405, {"Allow": method})
        raise Refusal(404, "not found; this server has /translate, /detect and /languages")

    async def _translate(self, request: Request, parameters: Parameters) -> Response:
        self._access.check_key(parameters.given.get("api_key"))
        work = self._api.translate(parameters)
        return JSONResponse(await self._turns.run(work, request.is_disconnected))

    async def _detect(self, request: Request, parameters: Parameters) -> Response:
        self._access.check_key(parameters.given.get("api_key"))
        return JSONResponse(self._api.detect(parameters))

    async def _explain(self, request: Request, form: Parameters) -> Response:
        try:
            self._access.check_key(form.given.get("api_key"))
            page = await self._turns.run(self._page.explained(form), request.is_disconnected)
        except (Refusal, TreewayError) as error:
            refusal = _as_refusal(error)
            page = self._page.filled(form, problem=str(refusal))
            return HTMLResponse(page.encode(errors="replace"), refusal.status)
        return HTMLResponse(page.encode(errors="replace"))


def _as_refusal(error: Exception) -> Refusal:
    """A fault is logged by its place alone, since its message may quote the text."""
    if isinstance(error, Refusal):
        return error
    if isinstance(error, TreewayError) and not isinstance(error, PluginError):
        return Refusal(400, str(error))
    cause = error.__cause__ or error
    place = traceback.extract_tb(cause.__traceback__ or error.__traceback__)[-1]
    fault = f"{type(cause).__name__} in {place.filename}, line {place.lineno}"
    print(f"treeway: a request failed: {fault}", file=sys.stderr, flush=True)
    return Refusal(500, "Cannot translate text: the server's log has the cause")


async def _send(response: Response, receive: Receive, send: Send) -> None:
    """A client that is still sending would find the connection broken, and never read its refusal.

    So that is sent at once, but the connection stays a moment longer, and what comes is dropped.
    """
    status = response.status_code
    extra = {408: {"Connection": "close"}, 413: {"Connection": "close"}, 429: {"Retry-After": "1"}}
    headers = {**response.headers, **_HEADERS, **extra.get(status, {})}
    encoded = [(name.lower().encode(), value.encode()) for name, value in headers.items()]
    await send({"type": "http.response.start", "status": status, "headers": encoded})
    await send({"type": "http.response.body", "body": response.body, "more_body": status == 413})
    if status == 413:
        with suppress(TimeoutError):
            async with asyncio.timeout(_LINGER_SECONDS):
                while (await receive()).get("more_body"):
                    pass
        await send({"type": "http.response.body"})
