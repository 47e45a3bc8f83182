"""Every kind of event. These are the log's format: add fields with defaults, and change none."""

from typing import Any, Literal

from msgspec import Struct

from analysis.counting import Classification, Severity
from analysis.decisions import Verdict

Origin = Literal["real", "simulated", "imported"]
Phase = Literal["pre-test", "recovering", "running", "post-test", "waiting", "finished"]
Purpose = Literal["pre-test", "scheduled", "confirm", "recovery", "entry", "step", "post-test"]
Outcome = Literal["pass", "fail", "error"]
Arguments = dict[str, str | float]


class _Body(Struct, frozen=True, kw_only=True, omit_defaults=True, tag_field="kind"):
    @property
    def kind(self) -> str:
        return str(self.__struct_config__.tag)


class Result(Struct, frozen=True, omit_defaults=True, gc=False):
    unit: str
    check: str
    result: Outcome
    value: float | None = None
    note: str = ""


class Started(_Body, frozen=True, kw_only=True, tag="started"):
    """`campaign` has every default, the profile's steps and the plan's table written out."""

    origin: Origin
    version: str
    campaign_text: str
    campaign: dict[str, Any]
    extra_channels: tuple[str, ...] = ()


class SettingsChanged(_Body, frozen=True, kw_only=True, tag="settings-changed"):
    campaign_text: str
    campaign: dict[str, Any]
    changes: tuple[str, ...]


class ControllerStarted(_Body, frozen=True, kw_only=True, tag="controller-started"):
    version: str
    down_ms: int = 0


class ControllerEnded(_Body, frozen=True, kw_only=True, tag="controller-ended"):
    cause: str
    unsafe: tuple[str, ...] = ()  # steps of the safe state that failed


class PhaseEntered(_Body, frozen=True, kw_only=True, tag="phase"):
    phase: Phase


class Gap(_Body, frozen=True, kw_only=True, tag="gap"):
    length_ms: int


class ClockStepped(_Body, frozen=True, kw_only=True, tag="clock-stepped"):
    step_ms: int


class HoldStarted(_Body, frozen=True, kw_only=True, tag="hold-started"):
    causes: tuple[str, ...]


class HoldEnded(_Body, frozen=True, kw_only=True, tag="hold-ended"):
    pass


class InstrumentSeen(_Body, frozen=True, kw_only=True, tag="instrument-seen"):
    instrument: str
    identity: str


class AlarmRaised(_Body, frozen=True, kw_only=True, tag="alarm"):
    """`text` is an English template, which is also its key in the catalogues."""

    code: str
    subject: str = ""
    text: str
    arguments: Arguments = {}
    latched: bool = False  # only a person clears it


class AlarmCleared(_Body, frozen=True, kw_only=True, tag="alarm-cleared"):
    code: str
    subject: str = ""


class CycleRestarted(_Body, frozen=True, kw_only=True, tag="cycle-restarted"):
    back_ms: int


class PowerCycled(_Body, frozen=True, kw_only=True, tag="power-cycle"):
    due_ms: int


class StepAsked(_Body, frozen=True, kw_only=True, tag="step-asked"):
    step_start_ms: int
    text: str


class RoundStarted(_Body, frozen=True, kw_only=True, tag="round-started"):
    """`due_ms` is the point of the schedule that this round stands for, if any."""

    purpose: Purpose
    due_ms: int | None = None
    late: bool = False
    temperature: float | None = None
    humidity: float | None = None
    voltage: float | None = None


class RoundEnded(_Body, frozen=True, kw_only=True, tag="round-ended"):
    """The automatic checks are in, and the manual ones are now asked."""

    results: tuple[Result, ...] = ()


class ChecksMissed(_Body, frozen=True, kw_only=True, tag="checks-missed"):
    questions: tuple[tuple[str, str], ...]  # unit and check


class Rechecked(_Body, frozen=True, kw_only=True, tag="rechecked"):
    """A failed unit's checks after its restart."""

    unit: str
    results: tuple[Result, ...]


class MaintenanceDue(_Body, frozen=True, kw_only=True, tag="maintenance-due"):
    unit: str
    task: str


class Worked(_Body, frozen=True, kw_only=True, tag="worked"):
    """A row of a form H.3 kept by hand, or the part of it up to a failure."""

    unit: str
    start_utc_ms: int
    earned_ms: int
    checks: int | None = None
    recorder: str = ""


class VerdictReached(_Body, frozen=True, kw_only=True, tag="verdict"):
    verdict: Verdict
    reason: str


class Action(_Body, frozen=True, kw_only=True):
    """What a person does. `request` lets a repeated delivery be recognised."""

    author: str = ""
    reason: str = ""
    request: str = ""


class Failed(Action, frozen=True, kw_only=True, tag="failure"):
    """Failures are numbered from 1 in the log's order. One that the rig found has no author."""

    unit: str
    severity: Severity = "major"
    checks: tuple[str, ...] = ()
    at_powered_ms: int | None = None  # None dates it at the unit's last passed round
    recovered: bool | None = False  # None until the restart has shown
    closing: bool = False  # found after the plan's line was reached


class Classified(Action, frozen=True, kw_only=True, tag="classified"):
    failure: int
    classification: Classification
    severity: Severity | None = None


class Analysed(Action, frozen=True, kw_only=True, tag="analysed"):
    failure: int
    part: str = ""
    cause: str = ""
    corrective_action: str = ""


class UnitReturned(Action, frozen=True, kw_only=True, tag="unit-returned"):
    unit: str


class UnitWithdrawn(Action, frozen=True, kw_only=True, tag="unit-withdrawn"):
    unit: str


class UnitReplaced(Action, frozen=True, kw_only=True, tag="unit-replaced"):
    unit: str
    new_unit: str


class Answered(Action, frozen=True, kw_only=True, tag="answered"):
    unit: str
    check: str
    passed: bool
    value: float | None = None


class StepDone(Action, frozen=True, kw_only=True, tag="step-done"):
    pass


class Noted(Action, frozen=True, kw_only=True, tag="note"):
    pass


class Paused(Action, frozen=True, kw_only=True, tag="paused"):
    pass


class Resumed(Action, frozen=True, kw_only=True, tag="resumed"):
    """Lifts a pause, a stop and every latched alarm."""

    new_instruments: tuple[str, ...] = ()  # whose next identity is to be taken


class Stopped(Action, frozen=True, kw_only=True, tag="stopped"):
    pass


AnyAction = (
    Failed
    | Classified
    | Analysed
    | UnitReturned
    | UnitWithdrawn
    | UnitReplaced
    | Answered
    | StepDone
    | Noted
    | Paused
    | Resumed
    | Stopped
)
Body = (
    Started
    | SettingsChanged
    | ControllerStarted
    | ControllerEnded
    | PhaseEntered
    | Gap
    | ClockStepped
    | HoldStarted
    | HoldEnded
    | InstrumentSeen
    | AlarmRaised
    | AlarmCleared
    | CycleRestarted
    | PowerCycled
    | StepAsked
    | RoundStarted
    | RoundEnded
    | ChecksMissed
    | Rechecked
    | MaintenanceDue
    | Worked
    | VerdictReached
    | AnyAction
)
