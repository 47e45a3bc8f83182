"""The time and failures of one unit. Moments are on the log's powered clock."""

from dataclasses import dataclass, field
from typing import Literal

from analysis.counting import Classification, Occurrence, Severity
from rig.log.records import Stamp

UnitState = Literal[
    "starting",  # earns nothing until it passes a round
    "on-test",
    "restarting",  # failed, and not yet checked again
    "repair",
    "maintenance",
    "withdrawn",
    "not-started",  # failed its first round
]
POWERED_STATES: tuple[UnitState, ...] = ("starting", "on-test", "restarting")

_OPEN = 2**62


@dataclass(slots=True)
class UnitAccount:
    serial: str
    position: int  # its place in the campaign's units, which a replacement takes over
    state: UnitState = "starting"
    started: bool = False
    after_failure: bool = False  # it last left the test because it had failed
    replaced_by: str | None = None
    confirmed_to_ms: int = 0
    maintained_at_ms: dict[str, int] = field(default_factory=dict)  # its own time, by task
    spans: list[tuple[int, int]] = field(default_factory=list)  # the stints in which it earned

    @property
    def excused(self) -> bool:
        return self.state == "withdrawn" and self.after_failure

    def running_ms(self, at_ms: int) -> int:
        return sum(max(0, min(end, at_ms) - start) for start, end in self.spans)

    def confirmed_ms(self, at_ms: int = _OPEN) -> int:
        return self.running_ms(min(at_ms, self.confirmed_to_ms))

    def begin(self, at_ms: int) -> None:
        """Go on test, having just passed."""
        self.spans.append((at_ms, _OPEN))
        self.confirmed_to_ms = at_ms
        self.state, self.started, self.after_failure = "on-test", True, False

    def confirm(self, at_ms: int) -> None:
        if at_ms > self.confirmed_to_ms:
            self.confirmed_to_ms = at_ms

    def leave(self, state: UnitState) -> None:
        """Stop earning, and give up whatever no round has confirmed."""
        self.cut(self.confirmed_to_ms)
        self.state = state

    def cut(self, at_ms: int) -> None:
        """End the stint that holds a moment there."""
        self.spans = [(start, at_ms if start <= at_ms < end else end) for start, end in self.spans]


@dataclass(slots=True, kw_only=True)
class Failure:
    number: int
    unit: str
    seq: int
    found: Stamp
    at_powered_ms: int  # the moment it is dated at
    checks: tuple[str, ...]
    description: str
    author: str
    severity: Severity
    classification: Classification
    recovered: bool | None
    closing: bool
    reason: str = ""  # for its classification
    part: str = ""
    cause: str = ""
    corrective_action: str = ""

    def occurrence(self, *, recovered_if_unknown: bool) -> Occurrence:
        recovered = recovered_if_unknown if self.recovered is None else self.recovered
        return Occurrence(self.unit, self.checks, self.severity, self.classification, recovered)
