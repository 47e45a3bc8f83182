"""What a broker has told of each rig, and what its silence means. The caller gives the time."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal

import msgspec

from rig.live.mqtt.access import HEARTBEAT_S

# The worst first, which is the order of the page.
Condition = Literal[
    "dead", "stale", "interrupted", "alarm", "attention", "unknown", "well", "idle", "finished"
]
UNWELL: tuple[Condition, ...] = ("dead", "stale", "interrupted")

MOST_RIGS = 2000
MOST_PAYLOAD_BYTES = 2**21
SILENCE_S = 3.5 * HEARTBEAT_S
GRACE_S = 10.0  # for a rig that is only reconnecting


class Alarm(msgspec.Struct):
    message: str
    message_zh: str = ""


class Unit(msgspec.Struct, gc=False):
    state: str


class Status(msgspec.Struct):
    """The part of a rig's status that the monitor shows. Anybody on the broker may have sent it."""

    name: str
    verdict: str
    state: str
    health: str
    confirmed_h: float
    counted_failures: int
    simulated: bool = False
    replay: bool = False
    accept_h: float | None = None
    to_go_h: float | None = None
    page: str | None = None
    units: list[Unit] = []
    alarms: list[Alarm] = []
    questions: list[msgspec.Raw] = []


class _Presence(msgspec.Struct):
    presence: Literal["online", "offline", "lost"]


@dataclass(slots=True)
class Rig:
    expected_s: float  # it is dead if it has not spoken by then
    heard_s: float | None = None
    status: Status | None = None
    presence: str = "online"
    unwell_s: float | None = None
    reported: bool = False


class Fleet:
    def __init__(self, now_s: float) -> None:
        self.rigs: dict[str, Rig] = {}
        self.connected, self.changes = False, 0
        self.since_s = now_s  # of the last connection or disconnection

    def set_connected(self, connected: bool, now_s: float) -> None:
        if connected == self.connected:
            return
        for rig in self.rigs.values():
            # Nobody could be heard meanwhile, so those alive before get their time anew.
            if connected and rig.expected_s >= self.since_s:
                rig.expected_s = now_s + SILENCE_S
        self.connected, self.since_s = connected, now_s
        self.changes += 1

    def hear(self, name: str, leaf: str, payload: bytes, retained: bool, now_s: float) -> None:
        self.changes += 1
        if not payload:  # somebody has cleared the retained topic
            self.rigs.pop(name, None)
            return
        if len(payload) > MOST_PAYLOAD_BYTES or (
            name not in self.rigs and len(self.rigs) >= MOST_RIGS
        ):
            return
        with suppress(ValueError, RecursionError, msgspec.DecodeError):  # not from a rig
            if leaf == "presence":
                presence = msgspec.json.decode(payload, type=_Presence).presence
                self.rigs.setdefault(name, Rig(now_s + SILENCE_S)).presence = presence
                return
            status = msgspec.json.decode(payload, type=Status)
            rig = self.rigs.setdefault(name, Rig(now_s + SILENCE_S))
            rig.status = status
            if not retained:
                rig.heard_s, rig.expected_s = now_s, now_s + SILENCE_S

    def condition(self, rig: Rig, now_s: float) -> Condition:
        status = rig.status
        if status is not None and status.state == "finished":
            return "finished"
        if status is None or not self.connected:
            return "unknown"
        if rig.presence == "offline" or status.health == "ended":
            return "idle" if status.state == "stopped" or status.replay else "interrupted"
        # A broker that was down when the rig died has no will to send: only silence tells.
        if rig.presence == "lost" or now_s > rig.expected_s or status.health == "dead":
            return "dead"
        if status.health == "stale":
            return "stale"
        if status.alarms:
            return "alarm"
        needed = status.questions or status.state in ("waiting", "paused", "holding")
        return "attention" if needed else "well"

    def turns(self, now_s: float) -> Iterator[tuple[str, Status, Condition]]:
        """Yield each real rig once when it has stayed unwell, and once when it is back."""
        for name, rig in self.rigs.items():
            condition, status = self.condition(rig, now_s), rig.status
            if status is None or status.simulated or status.replay or condition == "unknown":
                rig.unwell_s = None
            elif condition in UNWELL:
                rig.unwell_s = now_s if rig.unwell_s is None else rig.unwell_s
                if not rig.reported and now_s - rig.unwell_s >= GRACE_S:
                    rig.reported = True
                    yield name, status, condition
            else:
                rig.unwell_s = None
                if rig.reported:
                    rig.reported = False
                    yield name, status, condition
