"""The units, their rounds and their failures: the part of the ledger that the verdict rests on."""

from dataclasses import dataclass, field

from rig.campaign.schema import Campaign
from rig.ledger.accounts import POWERED_STATES, Failure, UnitAccount, UnitState
from rig.log import events as ev
from rig.log.records import Event, Stamp

_IN_A_ROW = 3


@dataclass(slots=True)
class Round:
    started: ev.RoundStarted
    stamp: Stamp
    units: set[str]  # those powered at its start that have not left since
    entering: set[str] = field(default_factory=set)  # on their very first round
    passed: set[str] = field(default_factory=set)  # every automatic check
    confirmed_before_ms: dict[str, int] = field(default_factory=dict)  # of those that passed


class Roster:
    def __init__(self, campaign: Campaign) -> None:
        self.units = {u.serial: UnitAccount(u.serial, n) for n, u in enumerate(campaign.units)}
        self.failures: list[Failure] = []
        self.rounds = 0
        self.open_round: Round | None = None
        self.last_round: Round | None = None
        self.questions: list[tuple[str, str]] = []  # the last round's unanswered manual checks
        self._automatic = {check.name for check in campaign.automatic_checks}
        self._manual = [check.name for check in campaign.manual_checks]
        self._maintenance = campaign.maintenance
        withdraw = campaign.plan.on_failure == "withdraw"
        self._state_when_broken: UnitState = "withdrawn" if withdraw else "repair"
        self._post_tested: dict[str, int] = {}  # when, on the powered clock

    def in_state(self, *states: UnitState) -> list[UnitAccount]:
        return [unit for unit in self.units.values() if unit.state in states]

    def post_test_passed(self) -> bool:
        """Say whether the post-test round has seen every unit on test since it last earned time."""
        if self.in_state("starting", "restarting", "maintenance"):
            return False
        on_test = self.in_state("on-test")
        if not on_test:
            return all(unit.after_failure for unit in self.units.values() if unit.started)
        return all(self._post_tested.get(u.serial) == u.confirmed_to_ms for u in on_test)

    def only_answers_lack(self) -> bool:
        """Say whether every unit that has yet to start is waiting for a person's answer."""
        starting = {unit.serial for unit in self.in_state("starting")}
        return not self._automatic and starting <= {serial for serial, _ in self.questions}

    def failing_at_once(self) -> list[str]:
        """Return the units on test that a restart cures, but never until the next round."""
        units = self.in_state("on-test", "restarting") if len(self.failures) >= _IN_A_ROW else []
        return [unit.serial for unit in units if self._failures_since_a_pass(unit) >= _IN_A_ROW]

    def left_after_failure(self, unit: UnitAccount) -> bool:
        """Say whether a unit that leaves now does so with a failure as the last of its record."""
        return unit.after_failure or self._failures_since_a_pass(unit) > 0

    def _failures_since_a_pass(self, unit: UnitAccount) -> int:
        own_ms = (unit.running_ms(f.at_powered_ms) for f in self.failures if f.unit == unit.serial)
        return sum(failed_ms >= unit.confirmed_ms() for failed_ms in own_ms)

    def maintenance_due(self) -> list[ev.MaintenanceDue]:
        return [
            ev.MaintenanceDue(unit=unit.serial, task=task.name)
            for task in self._maintenance
            for unit in self.in_state("on-test")
            if unit.confirmed_ms() // task.every
            > unit.maintained_at_ms.get(task.name, 0) // task.every
        ]

    def apply(self, event: Event) -> None:
        body, now_ms = event.body, event.stamp.powered_ms
        match body:
            case ev.RoundStarted():
                powered = {unit.serial for unit in self.in_state("starting", "on-test")}
                self.open_round = Round(body, event.stamp, powered)
            case ev.RoundEnded():
                self._end_round(body)
            case ev.ChecksMissed():
                self.questions = []
            case ev.Answered():
                self._answer(body, now_ms)
            case ev.Failed():
                self._fail(body, event)
            case ev.Rechecked():
                self._recheck(body, now_ms)
            case ev.Classified():
                failure = self.failures[body.failure - 1]
                failure.classification, failure.reason = body.classification, body.reason
                failure.severity = body.severity or failure.severity
            case ev.Analysed():
                failure = self.failures[body.failure - 1]
                failure.part = body.part or failure.part
                failure.cause = body.cause or failure.cause
                failure.corrective_action = body.corrective_action or failure.corrective_action
            case ev.MaintenanceDue():
                unit = self.units[body.unit]
                unit.maintained_at_ms[body.task] = unit.confirmed_ms()
                self._leave(unit, "maintenance")
            case ev.Worked():
                unit = self.units[body.unit]
                unit.begin(now_ms - body.earned_ms)
                unit.confirm(now_ms)
                unit.cut(now_ms)
            case ev.UnitReturned():
                self.units[body.unit].state = "starting"
            case ev.UnitWithdrawn() | ev.UnitReplaced():
                self._withdraw(body)

    def _end_round(self, body: ev.RoundEnded) -> None:
        ended = self.last_round = self.open_round
        assert ended is not None
        self.open_round = None
        self.rounds += 1
        passes = dict.fromkeys(ended.units, 0)
        failed = set()
        for result in body.results:
            if result.result == "pass" and result.unit in passes:
                passes[result.unit] += 1
            elif result.result == "fail":
                failed.add(result.unit)
        ended.entering = {serial for serial in ended.units if not self.units[serial].started}
        ended.passed = {unit for unit, count in passes.items() if count == len(self._automatic)}
        for serial in failed & ended.entering:
            self._leave(self.units[serial], "not-started")
        if self._manual:
            asked = [u.serial for u in self.in_state(*POWERED_STATES) if u.serial in ended.units]
            self.questions = [(serial, check) for serial in asked for check in self._manual]
        for serial in ended.passed:
            ended.confirmed_before_ms[serial] = self.units[serial].confirmed_to_ms
            self._note_pass(self.units[serial], ended, ended.stamp.powered_ms)

    def _note_pass(self, unit: UnitAccount, passed_in: Round, now_ms: int) -> None:
        answered = not self.questions or all(serial != unit.serial for serial, _ in self.questions)
        if unit.serial not in passed_in.passed or not (self._automatic or answered):
            return
        if unit.state == "starting":
            unit.begin(max(now_ms, passed_in.stamp.powered_ms))
        unit.confirm(passed_in.stamp.powered_ms)
        if answered and passed_in.started.purpose == "post-test":
            self._post_tested[unit.serial] = unit.confirmed_to_ms

    def _answer(self, body: ev.Answered, now_ms: int) -> None:
        asked_in, unit = self.last_round, self.units[body.unit]
        assert asked_in is not None
        self.questions.remove((body.unit, body.check))
        if body.passed:
            self._note_pass(unit, asked_in, now_ms)
            return
        asked_in.passed.discard(body.unit)
        if body.unit in asked_in.entering:
            self._leave(unit, "not-started")
            unit.started, unit.spans = False, []

    def _fail(self, body: ev.Failed, event: Event) -> None:
        unit = self.units[body.unit]
        at_ms = body.at_powered_ms
        if at_ms is None:
            at_ms = unit.confirmed_to_ms if unit.state != "starting" else event.stamp.powered_ms
        self.failures.append(
            Failure(
                number=len(self.failures) + 1,
                unit=body.unit,
                seq=event.seq,
                found=event.stamp,
                at_powered_ms=at_ms,
                checks=body.checks,
                description=body.reason,
                author=body.author,
                severity=body.severity,
                classification="critical" if body.severity == "critical" else "relevant",
                recovered=body.recovered,
                closing=body.closing,
            )
        )
        if body.recovered:
            return
        if unit.state == "on-test":
            unit.confirm(at_ms)
        unit.cut(at_ms)
        unit.after_failure = True
        if unit.state != "withdrawn":
            self._leave(unit, "restarting" if body.recovered is None else self._state_when_broken)

    def _recheck(self, body: ev.Rechecked, now_ms: int) -> None:
        unit, outcomes = self.units[body.unit], {result.result for result in body.results}
        if "fail" in outcomes:
            self._leave(unit, self._state_when_broken)
        elif outcomes == {"pass"}:
            self._settle_restart(unit, recovered=True)
            unit.begin(now_ms)

    def _withdraw(self, body: ev.UnitWithdrawn | ev.UnitReplaced) -> None:
        unit = self.units[body.unit]
        unit.after_failure = self.left_after_failure(unit)
        self._leave(unit, "withdrawn" if unit.started else "not-started")
        if isinstance(body, ev.UnitReplaced):
            unit.replaced_by = body.new_unit
            self.units[body.new_unit] = UnitAccount(body.new_unit, unit.position)

    def _leave(self, unit: UnitAccount, state: UnitState) -> None:
        if state not in POWERED_STATES:
            self._settle_restart(unit, recovered=False)
        unit.leave(state)
        self._post_tested.pop(unit.serial, None)
        self.questions = [question for question in self.questions if question[0] != unit.serial]
        if self.open_round is not None:
            self.open_round.units.discard(unit.serial)

    def _settle_restart(self, unit: UnitAccount, *, recovered: bool) -> None:
        for failure in self.failures:
            if failure.unit == unit.serial and failure.recovered is None:
                failure.recovered = recovered
