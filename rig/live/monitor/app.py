"""Listens to a broker, serves what it hears, and alerts for rigs that no longer can."""

import asyncio
import os
import secrets
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, get_args

import aiomqtt
import msgspec
from fastapi import Response

from rig.campaign.publishing import ALERTS_VARIABLE
from rig.i18n import N_, Language, translator
from rig.live.alerts.courier import Courier
from rig.live.alerts.outbox import Notice
from rig.live.crew import POLL_S, Crew, run_loop, say
from rig.live.monitor.fleet import SILENCE_S, Condition, Fleet
from rig.live.mqtt.access import Access, access_to
from rig.live.web.address import listen
from rig.live.web.site import Site, json_response

_ORDER = get_args(Condition)
_NEWS = {
    "dead": N_("The rig has gone silent. Its chamber and units may still be on. Go and see."),
    "stale": N_("The rig has stopped logging samples. Go and see."),
    "interrupted": N_("The controller has ended with no verdict, and nobody stopped the test."),
}


@contextmanager
def monitoring(mqtt: str, serve: str, language: Language) -> Iterator[None]:
    monitor = _Monitor(access_to(mqtt))
    alerting = os.environ.get(ALERTS_VARIABLE, "").strip()
    courier = Courier([ALERTS_VARIABLE], language) if alerting else None
    listener = listen(serve)
    site = Site(listener, "monitor.html")
    site.app.get("/api/rigs")(lambda: json_response(monitor.overview()))

    @site.app.get("/page/stream")
    async def stream() -> Response:
        async def look() -> tuple[object, object]:
            return monitor.fleet.changes, {}

        return site.stream(look)

    with Crew() as crew:
        crew.start("Page", site.serve)
        crew.start("MQTT", monitor.listen)
        say(f"Page: {listener.url}")
        if courier is not None:
            courier.start(crew)
            crew.start("Alerts", lambda stop: monitor.alert(courier, language, stop))
        yield


class _Monitor:
    def __init__(self, access: Access) -> None:
        self._access, self._lock = access, threading.Lock()
        self.fleet = Fleet(time.monotonic())

    def listen(self, stop: threading.Event) -> None:
        try:
            run_loop(self._session(stop))
        finally:
            with self._lock:
                self.fleet.set_connected(False, time.monotonic())

    async def _session(self, stop: threading.Event) -> None:
        prefix = self._access.broker.prefix
        async with self._access.connect(f"durarig-monitor-{secrets.token_hex(3)}") as client:
            # At QoS 1, Mosquitto would queue only the first thousand retained messages.
            await client.subscribe([(f"{prefix}/+/{leaf}", 0) for leaf in ("presence", "status")])
            with self._lock:
                self.fleet.set_connected(True, time.monotonic())
            hearing = asyncio.create_task(self._hear(client))
            while not stop.is_set():
                if (await asyncio.wait([hearing], timeout=POLL_S))[0]:
                    hearing.result()
            hearing.cancel()
            await asyncio.gather(hearing, return_exceptions=True)

    async def _hear(self, client: aiomqtt.Client) -> None:
        async for message in client.messages:
            *_, name, leaf = message.topic.value.split("/")
            with self._lock:
                self.fleet.hear(name, leaf, message.payload, message.retain, time.monotonic())

    def overview(self) -> dict[str, Any]:
        now_s, fleet = time.monotonic(), self.fleet
        with self._lock:
            rigs = [
                msgspec.structs.asdict(rig.status)
                | {
                    "rig": name,
                    "condition": fleet.condition(rig, now_s),
                    "heard_age_s": rig.heard_s and round(now_s - rig.heard_s, 1),
                }
                for name, rig in fleet.rigs.items()
                if rig.status is not None
            ]
        rigs.sort(key=lambda rig: (_ORDER.index(rig["condition"]), rig["rig"]))
        return {"broker": str(self._access.broker), "connected": fleet.connected, "rigs": rigs}

    def alert(self, courier: Courier, language: Language, stop: threading.Event) -> None:
        _, fleet, told_blind = translator(language), self.fleet, False
        while not stop.wait(POLL_S):
            now_s = time.monotonic()
            with self._lock:
                notices = [
                    Notice(
                        " ".join(f"{status.name[:100]} ({name[:100]})".split()),
                        _(_NEWS[condition]) if condition in _NEWS else _("The rig is back."),
                    )
                    for name, status, condition in fleet.turns(now_s)
                ]
                blind = not fleet.connected and now_s - fleet.since_s > SILENCE_S
            if blind and not told_blind:
                text = _("The broker cannot be reached, so nobody is watching the rigs.")
                notices.append(Notice(str(self._access.broker), text))
            told_blind = blind
            courier.post(notices)
