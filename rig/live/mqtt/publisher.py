"""Publishes a log as it grows. The log is the queue, so an absent broker costs no memory."""

import asyncio
import math
import re
import threading
import time
from itertools import islice
from pathlib import Path

import aiomqtt
import msgspec

from rig.i18n import translator
from rig.live.bookmark import Bookmark
from rig.live.crew import POLL_S, Crew, run_loop, say
from rig.live.follower import Follower, record_fields, sample_fields
from rig.live.mqtt.access import HEARTBEAT_S, access_to
from rig.live.vantage import Replay, Vantage
from rig.log.reader import LogReader

_EVENTS_IN_FLIGHT = 20
_EVENTS_PER_TURN = 200
_MOST_SAMPLES_PER_TURN = 50


def rig_name(log: LogReader) -> str:
    """Return a name that is safe in a topic, lasts as long as the log, and is no other log's."""
    words = re.findall(r"\w+", str(log.started.campaign["name"]).lower())
    return "-".join([*filter(None, ["-".join(words)[:40].strip("-")]), log.head(1).hash.hex()[:6]])


class Publisher:
    def __init__(
        self, url: str, log: Path, vantage: Vantage, rig: str | None, page_url: str | None = None
    ) -> None:
        self._access, self._path, self._vantage = access_to(url), log, vantage
        self._page_url = page_url
        replay = isinstance(vantage, Replay)
        with LogReader(log) as reader:
            simulated = reader.started.origin == "simulated"
            # No rig's own name has a dot, so neither of these can take its topics.
            self._rig = (rig or rig_name(reader)) + (
                ".replay" if replay else ".rehearsal" * simulated
            )
            self._address = f"{self._access.broker}/{self._rig}"
            sent_seq = vantage.seq - 1 if isinstance(vantage, Replay) else 0
            ending = None if replay else ".published"
            self._sent = Bookmark(reader, ending, self._address, sent_seq)
        self._marks = {"simulated": simulated, "replay": replay}
        self._topic = f"{self._access.broker.prefix}/{self._rig}"

    def start(self, crew: Crew) -> None:
        say(f"Publishing to {self._address}/#")
        crew.start("MQTT", lambda stop: run_loop(self._session(stop)))

    async def _session(self, stop: threading.Event) -> None:
        will = aiomqtt.Will(f"{self._topic}/presence", self._encode({"presence": "lost"}), 1, True)
        # The same identifier each time ends a half-dead session, and its will, before this one.
        async with self._access.connect(self._topic, will) as client:
            cut_off = asyncio.ensure_future(anext(client.messages))  # nothing is subscribed to
            try:
                with Follower(self._path, self._vantage) as follower:
                    await self._retain(client, "presence", {"presence": "online"})
                    await self._follow(client, follower, stop, cut_off)
                await self._retain(client, "presence", {"presence": "offline"})
            finally:
                cut_off.cancel()
                await asyncio.gather(cut_off, return_exceptions=True)

    async def _follow(
        self,
        client: aiomqtt.Client,
        follower: Follower,
        stop: threading.Event,
        cut_off: asyncio.Future[aiomqtt.Message],
    ) -> None:
        told: object = None
        told_s, backlog = -math.inf, False
        sampled_seq = follower.sample.seq - 1 if follower.sample else 0
        while not cut_off.done():
            last = stop.is_set()
            follower.refresh()
            state = (follower.ledger.seq, follower.beat().health, follower.fault)
            if state != told or time.monotonic() - told_s >= HEARTBEAT_S:
                told, told_s, backlog = state, time.monotonic(), True
                await self._tell_status(client, follower)
                await self._tell_samples(client, follower, sampled_seq)
                sampled_seq = follower.ledger.seq
            if backlog:
                backlog = await self._tell_events(client, follower)
            if not backlog:
                if last:
                    return
                await asyncio.wait([cut_off], timeout=POLL_S)
        raise aiomqtt.MqttError("the broker has gone")

    async def _tell_status(self, client: aiomqtt.Client, follower: Follower) -> None:
        status = follower.status()
        status.update(rig=self._rig, page=self._page_url)
        if status["alarms"]:
            chinese = follower.status(translator("zh"))["alarms"]
            for alarm, translated in zip(status["alarms"], chinese, strict=False):
                alarm["message_zh"] = translated["message"]
        head = follower.log.head(follower.ledger.seq)
        await self._retain(client, "status", status)
        await self._retain(client, "head", {"seq": head.seq, "hash": head.hash.hex()})

    async def _tell_samples(self, client: aiomqtt.Client, follower: Follower, after: int) -> None:
        if follower.sample is None:
            return
        after = max(after, follower.sample.seq - _MOST_SAMPLES_PER_TURN)
        samples = follower.log.samples(after, follower.sample.seq)
        fields = (sample_fields(follower.log.channels, sample) for sample in samples)
        topic = f"{self._topic}/samples"
        await asyncio.gather(*(client.publish(topic, self._encode(each)) for each in fields))

    async def _tell_events(self, client: aiomqtt.Client, follower: Follower) -> bool:
        """Send some of the events that the broker has not acknowledged. Say if more remain."""
        log, topic = follower.log, f"{self._topic}/events"
        before = log.last_row(log.tables.events, self._sent.seq)
        previous_seq = before[0] if before else None
        events = islice(log.events(self._sent.seq, follower.ledger.seq), _EVENTS_PER_TURN)
        count = 0
        while batch := list(islice(events, _EVENTS_IN_FLIGHT)):
            payloads = []
            for event in batch:
                data = msgspec.to_builtins(event.body)
                own = {"previous_seq": previous_seq, "kind": data.pop("kind"), "data": data}
                payloads.append(self._encode(record_fields(event) | own))
                previous_seq = event.seq
            await asyncio.gather(*(client.publish(topic, each, qos=1) for each in payloads))
            self._sent.seq, count = batch[-1].seq, count + len(batch)
        self._sent.save()
        return count == _EVENTS_PER_TURN

    async def _retain(self, client: aiomqtt.Client, leaf: str, fields: dict[str, object]) -> None:
        await client.publish(f"{self._topic}/{leaf}", self._encode(fields), qos=1, retain=True)

    def _encode(self, fields: dict[str, object]) -> bytes:
        return msgspec.json.encode(fields | self._marks)
