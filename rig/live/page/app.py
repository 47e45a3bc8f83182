"""The routes of a log's page. Those under /api are public; those under /page are the page's own."""

import asyncio
import threading
from contextlib import ExitStack
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated
from urllib.parse import quote

from fastapi import Query, Request, Response
from fastapi.responses import FileResponse
from starlette.exceptions import HTTPException

from analysis.plans import PLAN_NAMES
from rig.errors import InputError
from rig.i18n import Language, translator
from rig.inbox import submit
from rig.live.crew import Crew, say
from rig.live.follower import LOG_FAULT, Follower
from rig.live.page import series
from rig.live.page.history import History
from rig.live.page.requests import (
    Number,
    ViewQuery,
    action_in,
    terms_of,
    what_if_of,
)
from rig.live.page.token import operator_token
from rig.live.page.view import view_of
from rig.live.vantage import Inside, Replay, Vantage
from rig.live.web.address import Listener, listen
from rig.live.web.site import Site, json_response
from rig.log.reader import LAST, LogReader


def start_page(crew: Crew, serve: str, log: Path, vantage: Vantage) -> str | None:
    """Serve the page and say where. Return its address, if other computers can reach it."""
    LogReader(log).close()
    token = operator_token() if isinstance(vantage, Inside) else None
    listener = listen(serve)
    crew.start("Page", _Page(listener, log, vantage, token).serve)
    # A browser sends a fragment to no server, and the page takes it out of the address bar.
    say(f"Page: {listener.url}" + (f"#token={quote(token, safe='')}" if token else ""))
    return None if listener.is_loopback else listener.url


class _Page:
    """The follower belongs to the server's loop. Slow reads go to its threads, one at a time."""

    def __init__(self, listener: Listener, log: Path, vantage: Vantage, token: str | None) -> None:
        self._path, self._vantage, self._token = log, vantage, token
        self._site = Site(listener, "rig.html")
        self._follower: Follower | None = None
        self._history: History
        self._chart_log: LogReader
        self._seeking, self._charting = threading.Lock(), threading.Lock()
        app = self._site.app
        app.get("/api/status")(self._status)
        app.get("/api/stream")(self._stream)
        app.post("/api/actions")(self._act)
        app.get("/page/setup")(self._setup)
        app.get("/page/view")(self._view)
        app.get("/page/readings")(self._readings)
        app.get("/page/checks")(self._checks)
        app.get("/page/plotly.js")(_plotly)

    def serve(self, stop: threading.Event) -> None:
        with ExitStack() as stack:
            self._history = History(stack.enter_context(LogReader(self._path)))
            self._chart_log = stack.enter_context(LogReader(self._path))
            try:
                self._site.serve(stop)
            finally:
                self._drop_follower()
                with self._seeking, self._charting:  # a running query must not lose its file
                    stack.close()

    def _current(self) -> Follower:
        try:
            self._follower = self._follower or Follower(self._path, self._vantage)
            self._follower.refresh()
        except Exception:
            self._drop_follower()
            raise
        return self._follower

    def _drop_follower(self) -> None:
        if self._follower is not None:
            self._follower.close()
        self._follower = None

    async def _status(self, lang: Language = "en") -> Response:
        return json_response(self._current().status(translator(lang)))

    async def _stream(self, lang: Language = "en") -> Response:
        async def look() -> tuple[object, object]:
            follower = self._current()
            seq, beat, cause = follower.ledger.seq, follower.beat(), follower.fault
            fault = cause and translator(lang)(LOG_FAULT).format(cause=cause)
            return (seq, beat.health, fault), {"seq": seq, **beat._asdict(), "fault": fault}

        return self._site.stream(look)

    async def _act(self, request: Request) -> Response:
        action = await action_in(request, self._token)
        try:
            await asyncio.to_thread(submit, self._path, action)
        except InputError as refusal:
            raise HTTPException(409, str(refusal).removeprefix(f"{self._path}: ")) from None
        return json_response(self._current().status())

    async def _setup(self) -> Response:
        replay = self._vantage if isinstance(self._vantage, Replay) else None
        return json_response(
            {
                "actions": self._token is not None,
                "plans": PLAN_NAMES,
                "replay": replay
                and {"seq": replay.seq, "speed": replay.speed, "what_if": terms_of(replay.what_if)},
            }
        )

    def _view(self, query: Annotated[ViewQuery, Query()]) -> Response:
        with self._seeking:
            history = self._history
            if query.elapsed_ms is not None:
                seq = history.log.seq_at("elapsed_ms", query.elapsed_ms)
            else:
                seq = history.log.head(query.seq or LAST).seq
            if query.jump:
                seq = history.jump(seq, query.jump)
            moment = history.at(seq, what_if_of(query.what_if))
            return json_response(view_of(history, moment, translator(query.lang)))

    def _readings(
        self,
        channel: Annotated[list[str], Query(max_length=12)],
        from_ms: Number,
        to_ms: Number,
        seq: Number,
        gap_ms: Number,
    ) -> Response:
        if to_ms < from_ms:
            raise InputError("to_ms: is before from_ms")
        with self._charting:
            return json_response(
                series.readings(self._chart_log, channel, from_ms, to_ms, seq, gap_ms)
            )

    def _checks(self, check: str, seq: Number) -> Response:
        with self._charting:
            return json_response(series.check_values(self._chart_log, check, seq))


def _plotly() -> Response:
    # Found without importing the package, which is large.
    spec = find_spec("plotly")
    assert spec is not None and spec.origin is not None
    script = Path(spec.origin).with_name("package_data") / "plotly.min.js"
    headers = {"cache-control": "max-age=86400"}
    return FileResponse(script, media_type="text/javascript", headers=headers)
