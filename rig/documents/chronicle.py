"""What happened in a test, gathered in one pass over the log's events beside the ledger."""

from collections import defaultdict
from dataclasses import dataclass, field

from rig.documents.rounds import Rounds
from rig.ledger import Ledger
from rig.ledger.reading import catch_up
from rig.log import events as ev
from rig.log.reader import LogReader
from rig.log.records import Event

_RUNNING = ("running", "holding", "post-test", "pre-test", "finished")
_CAUSES = (ev.ControllerEnded, ev.Paused, ev.Stopped, ev.AlarmRaised)
_ENTRIES = (
    ev.SettingsChanged,
    ev.ClockStepped,
    ev.CycleRestarted,
    ev.MaintenanceDue,
    ev.Classified,
    ev.UnitReturned,
    ev.UnitWithdrawn,
    ev.UnitReplaced,
    ev.StepDone,
    ev.Noted,
    ev.Paused,
    ev.Resumed,
    ev.Stopped,
)


@dataclass(slots=True)
class Episode:
    """An interruption, an excursion or an alarm. One that has not ended has no `end_utc_ms`."""

    start_utc_ms: int
    powered_ms: int
    causes: list[ev.Body]
    end_utc_ms: int | None = None


@dataclass(slots=True)
class FailureStory:
    results: list[ev.Result] = field(default_factory=list)
    recheck: tuple[ev.Result, ...] = ()
    assessments: list[Event] = field(default_factory=list)


class Chronicle:
    def __init__(self, log: LogReader, upto: int) -> None:
        self.log = log
        self.ledger = Ledger(next(log.events(upto=1)))
        self.rounds = Rounds()
        self.interruptions: list[Episode] = []
        self.excursions: list[Episode] = []
        self.alarms: list[Episode] = []
        self.entries: list[Event] = []  # what people did, and changes to the test
        self.stories: dict[int, FailureStory] = defaultdict(FailureStory)
        self.worked: list[Event] = []
        self.identities: dict[str, list[str]] = defaultdict(list)
        self.versions = {log.started.version: None}
        self.power_cycles = 0
        self.cycle_restarts: list[tuple[int, int]] = []  # each record's number, and how far back
        self.decided_utc_ms: int | None = None
        self._utc_ms_at: dict[int, tuple[int, int]] = {}  # first and last, by the powered clock
        self._open_alarms: dict[tuple[str, str], Episode] = {}
        self._controller_ran = False
        for event in catch_up(self.ledger, log, upto):
            self._take(event)
            self._follow_interruptions(event)
            self._follow_conditions(event)
            self.rounds.apply(event, self.ledger)

    @property
    def ended_utc_ms(self) -> int:
        """When the test ended or was last seen, whatever has been noted in the log since."""
        if self.worked:
            return self.worked[-1].stamp.utc_ms
        return self.decided_utc_ms or self.ledger.now.utc_ms

    def utc_ms_at(self, powered_ms: int) -> tuple[int, int]:
        """Return when the powered clock came to a reading, and when it went on from it."""
        if powered_ms not in self._utc_ms_at:
            stamp = self.log.head(self.log.seq_at("powered_ms", powered_ms)).stamp
            self._utc_ms_at[powered_ms] = (stamp.utc_ms + powered_ms - stamp.powered_ms,) * 2
        return self._utc_ms_at[powered_ms]

    def _take(self, event: Event) -> None:
        body, stamp, failures = event.body, event.stamp, self.ledger.roster.failures
        first_ms = self._utc_ms_at.get(stamp.powered_ms, (stamp.utc_ms,))[0]
        self._utc_ms_at[stamp.powered_ms] = first_ms, stamp.utc_ms
        if isinstance(body, _ENTRIES):
            self.entries.append(event)
        match body:
            case ev.ControllerStarted():
                self.versions[body.version] = None
            case ev.InstrumentSeen() if body.identity not in self.identities[body.instrument]:
                self.identities[body.instrument].append(body.identity)
            case ev.PowerCycled():
                self.power_cycles += 1
            case ev.CycleRestarted():
                self.cycle_restarts.append((event.seq, body.back_ms))
            case ev.Worked():
                self.worked.append(event)
            case ev.PhaseEntered():
                self.decided_utc_ms = stamp.utc_ms if self.ledger.state == "finished" else None
            case ev.Failed(at_powered_ms=None) if self.rounds.latest:
                found = (self.rounds.latest.results.get((body.unit, c)) for c in body.checks)
                self.stories[len(failures)].results = [r for r in found if r and r.result == "fail"]
            case ev.Rechecked() if own := [f.number for f in failures if f.unit == body.unit]:
                self.stories[own[-1]].recheck = body.results
            case ev.Classified() | ev.Analysed():
                self.stories[body.failure].assessments.append(event)

    def _follow_interruptions(self, event: Event) -> None:
        body, stamp, ledger = event.body, event.stamp, self.ledger
        crashed = isinstance(body, ev.ControllerStarted) and self._controller_ran
        self._controller_ran = ledger.controller_runs
        begun = any(unit.started for unit in ledger.roster.units.values())
        if not begun or ledger.origin == "imported":
            return
        ongoing = _ongoing(self.interruptions)
        if isinstance(body, ev.Gap) or (crashed and ledger.state != "finished"):
            lost_ms = body.length_ms if isinstance(body, ev.Gap) else getattr(body, "down_ms", 0)
            ongoing = ongoing or self._interrupt(stamp.utc_ms - lost_ms, stamp.powered_ms)
            ongoing.causes.append(body)
        if ledger.state in _RUNNING:
            # A new controller is in its forerunner's phase until it enters one of its own.
            if ongoing and isinstance(
                body, ev.PhaseEntered | ev.RoundStarted | ev.Resumed | ev.Gap
            ):
                ongoing.end_utc_ms = stamp.utc_ms
        elif ongoing:
            ongoing.causes += [body] * isinstance(body, _CAUSES)
        elif stamp.profile_ms:  # the way from the pre-test round to the first step is no break
            opened = self._interrupt(stamp.utc_ms, stamp.powered_ms)
            opened.causes += [alarm.body for alarm in ledger.alarms.values() if alarm is not event]
            opened.causes += [body] * isinstance(body, _CAUSES)

    def _interrupt(self, utc_ms: int, powered_ms: int) -> Episode:
        self.interruptions.append(Episode(utc_ms, powered_ms, []))
        return self.interruptions[-1]

    def _follow_conditions(self, event: Event) -> None:
        body, stamp = event.body, event.stamp
        ongoing = _ongoing(self.excursions)
        if ongoing and not self.ledger.hold:
            ongoing.end_utc_ms = stamp.utc_ms - getattr(body, "down_ms", 0)
        match body:
            case ev.HoldStarted() if ongoing:
                ongoing.causes.append(body)
            case ev.HoldStarted():
                self.excursions.append(Episode(stamp.utc_ms, stamp.powered_ms, [body]))
            case ev.AlarmRaised() if (body.code, body.subject) not in self._open_alarms:
                self.alarms.append(Episode(stamp.utc_ms, stamp.powered_ms, [body]))
                self._open_alarms[body.code, body.subject] = self.alarms[-1]
            case ev.AlarmRaised():
                self._open_alarms[body.code, body.subject].causes.append(body)
            case ev.AlarmCleared() if (body.code, body.subject) in self._open_alarms:
                self._open_alarms.pop((body.code, body.subject)).end_utc_ms = stamp.utc_ms


def _ongoing(episodes: list[Episode]) -> Episode | None:
    return episodes[-1] if episodes and episodes[-1].end_utc_ms is None else None
