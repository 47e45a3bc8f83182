"""A web application that other sites cannot use, and the server that runs it on a thread."""

import asyncio
import math
import threading
from collections.abc import AsyncIterator, Awaitable, Callable
from pathlib import Path

import msgspec
import uvicorn
from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import FileResponse, StreamingResponse
from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.types import Message, Receive, Scope, Send
from uvicorn.protocols.http.h11_impl import H11Protocol

from rig.errors import InputError, RigError
from rig.i18n import Language, catalogue
from rig.live.crew import POLL_S, run_loop, say
from rig.live.web.address import Listener

_STATIC = Path(__file__).with_name("static")
# Named here, since Windows' registry may call a script plain text, and a browser would refuse it.
_MEDIA = {
    ".html": "text/html",
    ".js": "text/javascript",
    ".css": "text/css",
    ".svg": "image/svg+xml",
}
_HEADERS = {
    "content-security-policy": "default-src 'self'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data: blob:; frame-ancestors 'none'; base-uri 'none'; form-action 'none'",
    "x-content-type-options": "nosniff",
    "referrer-policy": "same-origin",
    "cross-origin-resource-policy": "same-origin",
    "cache-control": "no-store",
}
_MOST_CONNECTIONS = 200
_HEARTBEAT_S = 2.0
_LAST_LOOK_S = 1.0


def json_response(content: object, status: int = 200) -> Response:
    return Response(msgspec.json.encode(content), status, media_type="application/json")


class Site:
    def __init__(self, listener: Listener, front_page: str) -> None:
        self.app = FastAPI(openapi_url=None, redirect_slashes=False)
        self._listener, self._stop, self._complaint = listener, threading.Event(), ""
        self._streamed_s = -math.inf
        self._files = {file.name: file for file in _STATIC.iterdir() if file.suffix in _MEDIA}
        self.app.get("/")(lambda: self._file(front_page))
        self.app.get("/static/{name}")(self._file)
        self.app.get("/page/words")(_words)
        for kind in (InputError, RigError, HTTPException, RequestValidationError, Exception):
            self.app.add_exception_handler(kind, self._refusal)

    def stream(self, look: Callable[[], Awaitable[tuple[object, object]]]) -> Response:
        """Send server-sent events. `look` gives a mark, and what to send when that changes.

        Nothing is queued: a browser that stalls misses the states in between.
        """

        async def events() -> AsyncIterator[bytes]:
            loop, sent_mark, sent_s = asyncio.get_running_loop(), object(), 0.0
            yield b"retry: 1000\n\n"
            while True:
                last, self._streamed_s = self._stop.is_set(), loop.time()
                mark, content = await look()
                if mark != sent_mark or loop.time() - sent_s >= _HEARTBEAT_S:
                    sent_mark, sent_s = mark, loop.time()
                    yield b"data: " + msgspec.json.encode(content) + b"\n\n"
                if last:
                    return
                await asyncio.sleep(POLL_S)

        return StreamingResponse(events(), media_type="text/event-stream")

    def serve(self, stop: threading.Event) -> None:
        self._stop = stop
        config = uvicorn.Config(
            self._guarded,
            interface="asgi3",
            http=_CountedConnection,
            ws="none",
            lifespan="off",
            log_config=None,
            log_level="critical",
            proxy_headers=False,
            server_header=False,
            timeout_graceful_shutdown=1,
        )
        # The server closes the socket it is given, and the port must outlast a crash.
        with self._listener.socket.dup() as copy:
            run_loop(_Server(config, self._until_stopped).serve([copy]))
        self._listener.close()

    async def _until_stopped(self) -> None:
        while not self._stop.is_set():
            await asyncio.sleep(POLL_S)
        # An open page gets the time to fetch how the test ended.
        if asyncio.get_running_loop().time() - self._streamed_s < _LAST_LOOK_S:
            await asyncio.sleep(_LAST_LOOK_S)

    async def _guarded(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                given = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    given.setdefault(name, value)
            await send(message)

        headers, answer = Headers(scope=scope), self.app.__call__
        host = headers.get("host", "")
        if not self._listener.answers_to(host):
            refusal = f"this page is not served under that name; use {self._listener.url}"
            answer = json_response({"error": refusal}, 400).__call__
        elif headers.get("origin", f"http://{host}") not in (f"http://{host}", f"https://{host}"):
            answer = json_response({"error": "other sites may not use this page"}, 403).__call__
        await answer(scope, receive, send_with_headers)

    def _file(self, name: str) -> Response:
        if name not in self._files:
            raise HTTPException(404)
        return FileResponse(self._files[name], media_type=_MEDIA[self._files[name].suffix])

    async def _refusal(self, _: Request, error: Exception) -> Response:
        status, text = 500, str(error) or type(error).__name__
        match error:
            case HTTPException():
                status, text = error.status_code, error.detail
            case RequestValidationError():
                status = 400
                text = "; ".join(f"{each['loc'][-1]}: {each['msg']}" for each in error.errors())
            case InputError():
                status = 400
            case RigError():
                status = 503
            case _ if text != self._complaint:
                self._complaint = text
                say(f"Page: {text}")
        return json_response({"error": text}, status)


def _words(lang: Language) -> Response:
    return json_response(catalogue(lang))


class _CountedConnection(H11Protocol):
    """Browsers must not use up the file handles that the rig needs for its instruments."""

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        if len(self.connections) > _MOST_CONNECTIONS:
            transport.abort()


class _Server(uvicorn.Server):
    """Waits in our way: uvicorn's own wakes ten times a second, for months."""

    def __init__(self, config: uvicorn.Config, wait: Callable[[], Awaitable[None]]) -> None:
        super().__init__(config)
        self._wait = wait

    async def main_loop(self) -> None:
        await self._wait()
