"""Faults of the rig's own instruments, and the order in which they begin and end."""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

# What can go wrong with any connection.
WIRE_FAULTS = frozenset(
    {
        "silent",
        "late-reply",
        "split-reply",
        "garbage",
        "stray-byte",
        "disconnect",
        "mute-connection",
        "single-client",
        "restart",
        "power-cut",
    }
)
WRITE_FAULTS = frozenset({"ignored-write", "stale-readback"})


@dataclass(frozen=True, slots=True)
class Fault:
    instrument: str
    kind: str
    at_s: float  # from the start of the simulation
    lasts_s: float | None = None  # None: for good, or once for kinds that are single events

    @property
    def ends_s(self) -> float:
        return math.inf if self.lasts_s is None else self.at_s + self.lasts_s


class Timetable:
    """One instrument's faults. Those of one kind may overlap."""

    def __init__(self) -> None:
        self._faults: list[Fault] = []
        self._edges: deque[tuple[float, bool, Fault]] = deque()
        self.in_force: list[Fault] = []

    def add(self, fault: Fault) -> None:
        self._faults.append(fault)
        self._queue([*self._edges, (fault.at_s, True, fault), (fault.ends_s, False, fault)])

    def _queue(self, edges: list[tuple[float, bool, Fault]]) -> None:
        self._edges = deque(sorted(edges, key=lambda edge: (edge[0], not edge[1])))

    def next_event_s(self) -> float:
        return self._edges[0][0] if self._edges else math.inf

    def due(self, now_s: float) -> Iterator[tuple[Fault, bool]]:
        """Yield each fault that begins (True) or ends (False) by now."""
        while self.next_event_s() <= now_s:
            _, begins, fault = self._edges.popleft()
            if begins:
                self.in_force.append(fault)
            else:
                self.in_force.remove(fault)
            yield fault, begins

    def wind_to(self, now_s: float) -> None:
        """Stand as if everything up to a moment had been played."""
        faults, self._faults, self.in_force = self._faults, [], []
        self._edges.clear()
        for fault in faults:
            self.add(fault)
        deque(self.due(now_s), maxlen=0)
