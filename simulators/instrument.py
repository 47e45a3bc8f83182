"""What all simulated instruments share: settings, connections and faults."""

import zlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import Any, ClassVar

from simulators.faults import WIRE_FAULTS, Fault, Timetable
from simulators.model.noise import Noise
from simulators.model.world import World
from simulators.session import Session

_STALE_S = 1.0
_UNREACHABLE = frozenset({"disconnect", "power-cut"})
_DROPS_CONNECTIONS = _UNREACHABLE | {"restart", "impostor"}


class Instrument(ABC):
    """A simulated instrument. Public: `name`, `connect`, `writes` and `impostor_writes`.

    All that a client can change is in `settings`, as JSON values. A dialect changes them through
    `store` and reports them through `shown`; `apply` passes them on to the physical model.
    """

    fault_kinds: ClassVar[frozenset[str]] = WIRE_FAULTS
    # Where frames are told apart by silence, half a request is forgotten after this long.
    frame_gap_s: float | None = None

    def __init__(self, world: World, name: str, options: Mapping[str, Any], serial: bool) -> None:
        self.world = world
        self.name = name
        self.options = {key: value for key, value in options.items() if value is not None}
        self.serial = serial
        self.writes = 0
        self.impostor_writes = 0
        self.sessions: list[Session] = []
        self.faults: set[str] = set()
        self.timetable = Timetable()
        self.noise = Noise(world.seed, name)
        self.settings = self.factory_settings()
        self._stale: dict[str, tuple[float, Any]] = {}
        self._armed: list[str] = []

    def connect(self, send: Callable[[bytes], None], hang_up: Callable[[], None]) -> Session:
        """Open a connection, or raise ConnectionRefusedError."""
        self.world.advance()
        if self.faults & _UNREACHABLE:
            raise ConnectionRefusedError(f"The simulated {self.name} is disconnected.")
        if self.sessions and "single-client" in self.faults:
            raise ConnectionRefusedError(f"The simulated {self.name} has a client already.")
        session = Session(self, send, hang_up, mute="mute-connection" in self.faults)
        self.sessions.append(session)
        return session

    # The dialect.

    @property
    def serial_number(self) -> int:
        """The same for one name in every lab, and another while an impostor answers."""
        return 100_000 + zlib.crc32(self.name.encode()) % 800_000 + ("impostor" in self.faults)

    def frame_length(self, buffer: bytes) -> int:
        """Return the length of the first request, or 0 if it is not complete yet."""
        return buffer.find(b"\n") + 1

    @abstractmethod
    def answer(self, frame: bytes) -> bytes:
        """Act on one request, whatever its bytes, and return the reply, which may be empty."""

    # The settings.

    @abstractmethod
    def factory_settings(self) -> dict[str, Any]: ...

    @abstractmethod
    def apply(self) -> None:
        """Make the physical model follow the settings and the faults in force."""

    def obeys_writes(self) -> bool:
        return "ignored-write" not in self.faults and "dropped-write" not in self.faults

    def store(self, changes: Mapping[str, Any]) -> None:
        self.writes += 1
        if "impostor" in self.faults:
            self.impostor_writes += 1
        elif self.obeys_writes():
            if "stale-readback" in self.faults:
                for key, value in changes.items():
                    if key in self.settings and value != self.settings[key]:
                        self._stale[key] = (self.world.now_s + _STALE_S, self.shown(key))
            self.settings.update(changes)
            self.apply()
            self.settle()

    def settle(self) -> None:
        self.world.settle()

    def shown(self, key: str) -> Any:
        if key in self._stale:
            until_s, former = self._stale[key]
            if self.world.now_s < until_s:
                return former
            del self._stale[key]
        return self.settings[key]

    # The faults.

    def next_event_s(self) -> float:
        return self.timetable.next_event_s()

    def play_events(self, now_s: float) -> None:
        for fault, begins in self.timetable.due(now_s):
            if begins and _is_single(fault):
                self._armed.append(fault.kind)
            self._list_faults()
            if fault.kind in _DROPS_CONNECTIONS and (begins or fault.kind == "impostor"):
                self._hang_up()
            if begins:
                self.begin_fault(fault)
            else:
                self.end_fault(fault)
            self.apply()

    def _list_faults(self) -> None:
        self.faults = {
            fault.kind for fault in self.timetable.in_force if not _is_single(fault)
        }.union(self._armed)

    def _hang_up(self) -> None:
        for session in list(self.sessions):
            session.hang_up()

    def begin_fault(self, fault: Fault) -> None:
        """Change the settings as the onset of the fault does."""
        if fault.kind == "power-cut":
            self.settings = self.factory_settings()

    def end_fault(self, fault: Fault) -> None:  # noqa: B027 - most faults leave nothing to undo
        """Change the settings as the end of the fault does."""

    def strikes(self, kind: str) -> bool:
        """Say whether a fault is in force, and use it up if it is a single event."""
        if kind not in self.faults:
            return False
        if kind in self._armed:
            self._armed.remove(kind)
            self._list_faults()
        return True

    def snapshot(self) -> list[Any]:
        return [dict(self.settings), list(self._armed), self.writes, self.impostor_writes]

    def restore(self, state: list[Any], now_s: float) -> None:
        settings, armed, self.writes, self.impostor_writes = state
        self.settings = {**self.factory_settings(), **settings}
        self._armed = list(armed)
        self._stale.clear()
        self.timetable.wind_to(now_s)
        self._list_faults()
        self.apply()


def _is_single(fault: Fault) -> bool:
    return fault.kind == "glitch" or (fault.kind == "stray-byte" and fault.lasts_s is None)
