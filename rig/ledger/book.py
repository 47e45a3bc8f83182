"""The ledger: all that is known of a campaign, folded from its events. No I/O and no clock."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

from analysis.counting import Classification, Counting
from analysis.decisions import Decision, MtbfRule, Rule, Verdict
from analysis.plans import Plan
from rig.campaign.plan import rule_of
from rig.campaign.schema import Campaign
from rig.campaign.stress import acceleration_factor, profile_of
from rig.ledger.judgement import decide, weights_of
from rig.ledger.roster import Roster
from rig.log import events as ev
from rig.log.records import MS_PER_H, Event, Stamp

State = ev.Phase | Literal["starting", "holding", "paused", "stopped", "interrupted"]

_OF_THE_SCHEDULE = (ev.RoundStarted, ev.RoundEnded, ev.PowerCycled, ev.StepAsked, ev.CycleRestarted)
# After these, time that the test stood still no longer counts as an interruption nobody has seen.
_GO_ON = (ev.Resumed, ev.StepDone, ev.Answered)
_END_A_WAIT = (ev.UnitReturned, ev.UnitReplaced, ev.UnitWithdrawn, ev.Classified)


@dataclass(frozen=True, slots=True)
class WhatIf:
    """Other terms for the same evidence. A plan takes the campaign's θ0 unless given one."""

    plan: Plan | None = None
    theta0_h: float | None = None
    counting: Counting | None = None
    classifications: Mapping[int, Classification] = field(default_factory=dict)


class Ledger:
    def __init__(self, first: Event, what_if: WhatIf | None = None) -> None:
        assert isinstance(first.body, ev.Started)
        self.origin = first.body.origin
        self.campaign = Campaign.model_validate(first.body.campaign)
        self.profile = profile_of(self.campaign)
        self.factor = acceleration_factor(self.campaign)
        self.what_if = what_if
        own_rule = rule_of(self.campaign)
        self.rule = _rule_under(what_if, own_rule)
        self._own_rule = self.rule == own_rule
        self.counting = (what_if and what_if.counting) or self.campaign.plan.counting
        self.roster = Roster(self.campaign)
        self.began = self.now = first.stamp
        self.seq = first.seq
        self.phase: ev.Phase | None = None
        self.phase_since_ms = 0
        self.in_cycle = False  # neither before the first cycle nor after the last
        self.trips_seen_to = False  # a person has cleared a trip since the test last ran
        self.controller_runs = False
        self.controller_seen_ms = 0  # elapsed time at which one last started or ended
        self.paused = self.stopped = False
        self.released_ms = 0  # elapsed time at which a person last let the rig go on
        self.hold: tuple[str, ...] = ()
        self.alarms: dict[tuple[str, str], Event] = {}
        self.identities: dict[str, str] = {}
        self.requests: set[str] = set()
        self.recorded_verdict: Verdict = "undecided"
        # The schedule's clock is profile time less the cycles that were begun again.
        self._schedule_back_ms = 0
        self.rounds_done_to_ms = self.power_cycles_done_to_ms = -1
        self.step_checked_ms = self.step_done_ms = -1
        self.step_question: Event | None = None
        self._decision: Decision | None = None

    @property
    def schedule_ms(self) -> int:
        return self.now.profile_ms - self._schedule_back_ms

    @property
    def latched(self) -> bool:
        alarms = (event.body for event in self.alarms.values())
        return any(isinstance(alarm, ev.AlarmRaised) and alarm.latched for alarm in alarms)

    @property
    def confirmed_h(self) -> float:
        return sum(unit.confirmed_ms() for unit in self.roster.units.values()) / MS_PER_H

    @property
    def running_h(self) -> float:
        now_ms = self.now.powered_ms
        return sum(unit.running_ms(now_ms) for unit in self.roster.units.values()) / MS_PER_H

    @property
    def weights(self) -> list[float]:
        """Return what each of the roster's failures counts."""
        return weights_of(self.roster.failures, self.counting)

    @property
    def decision(self) -> Decision:
        """Return what the plan makes of confirmed time, before the post-test round has its say."""
        if self._decision is None:
            self._decision = self._decide(running=False)
        return self._decision

    @property
    def at_line(self) -> bool:
        """Whether confirmed time and failures have decided, but for the post-test round."""
        return self.decision.verdict != "undecided"

    def outlook(self) -> Decision:
        """Return the decision that would stand if every unit on test passed a round now."""
        return self._decide(running=True)

    @property
    def verdict(self) -> Verdict:
        reached = self.decision.verdict
        # Nobody can hold a post-test round for a what-if, or for a test that was kept by hand.
        final = reached == "reject" or self.what_if is not None or self.origin == "imported"
        return reached if final or self.roster.post_test_passed() else "undecided"

    @property
    def state(self) -> State:
        if self.verdict != "undecided" and self.phase == "finished":
            return "finished"
        if self.stopped:
            return "stopped"
        if self.paused:
            return "paused"
        if self.latched or self.phase == "waiting":
            return "waiting"
        if not self.controller_runs or self.phase == "finished":
            return "interrupted" if self.phase else "starting"
        return "holding" if self.hold and self.phase == "running" else self.phase or "starting"

    def advance(self, seq: int, stamp: Stamp) -> None:
        """Move the clocks on to a sample. Samples tell the ledger nothing else."""
        self.seq, self.now = seq, stamp

    def apply(self, event: Event) -> None:
        self.advance(event.seq, event.stamp)
        self._decision = None
        self.roster.apply(event)
        if isinstance(event.body, ev.Action):
            self._apply_action(event.body)
        elif isinstance(event.body, _OF_THE_SCHEDULE):
            self._apply_schedule(event)
        else:
            self._apply_rig(event)

    def _decide(self, *, running: bool) -> Decision:
        now_ms = self.now.powered_ms
        return decide(
            self.roster, self.rule, self.counting, now_ms, running=running, closing=self._own_rule
        )

    def _apply_action(self, body: ev.Action) -> None:
        if body.request:
            self.requests.add(body.request)
        standing = self.phase in ("waiting", "finished")
        if isinstance(body, _GO_ON) or (standing and isinstance(body, _END_A_WAIT)):
            self.released_ms = self.now.elapsed_ms
        match body:
            case ev.Paused():
                self.paused = True
            case ev.Stopped():
                self.stopped = True
            case ev.Resumed():
                self.paused = self.stopped = False
                for name in body.new_instruments:
                    self.identities.pop(name, None)
            case ev.StepDone() if self.step_question:
                assert isinstance(self.step_question.body, ev.StepAsked)
                self.step_done_ms = self.step_question.body.step_start_ms
                self.step_question = None
            case ev.Failed() | ev.Classified() if self.what_if:
                for failure in self.roster.failures:
                    changed = self.what_if.classifications.get(failure.number)
                    failure.classification = changed or failure.classification

    def _apply_schedule(self, event: Event) -> None:
        match body := event.body:
            case ev.RoundEnded() if self.roster.last_round:
                started = self.roster.last_round.started
                if started.due_ms is not None and started.purpose == "step":
                    self.step_checked_ms = started.due_ms
                elif started.due_ms is not None:
                    self.rounds_done_to_ms = started.due_ms
            case ev.PowerCycled():
                self.power_cycles_done_to_ms = body.due_ms
            case ev.StepAsked():
                self.step_question = event
            case ev.CycleRestarted():
                self._schedule_back_ms += body.back_ms
                self.rounds_done_to_ms = self.power_cycles_done_to_ms = self.schedule_ms - 1
                self.step_checked_ms = self.step_done_ms = -1
                self.step_question = None

    def _enter(self, phase: ev.Phase) -> None:
        self.phase, self.phase_since_ms = phase, self.now.elapsed_ms
        if phase not in ("waiting", "recovering"):
            self.in_cycle = phase == "running"
        self.trips_seen_to &= phase not in ("running", "waiting")

    def _apply_rig(self, event: Event) -> None:
        match body := event.body:
            case ev.SettingsChanged():
                self.campaign = Campaign.model_validate(body.campaign)
            case ev.ControllerStarted() | ev.ControllerEnded():
                self.controller_runs = isinstance(body, ev.ControllerStarted)
                self.controller_seen_ms = self.now.elapsed_ms
                self.hold = ()
            case ev.PhaseEntered():
                self._enter(body.phase)
            case ev.HoldStarted():
                self.hold = body.causes
            case ev.HoldEnded():
                self.hold = ()
            case ev.InstrumentSeen():
                self.identities[body.instrument] = body.identity
            case ev.AlarmRaised():
                self.alarms[body.code, body.subject] = event
            case ev.AlarmCleared():
                self.alarms.pop((body.code, body.subject), None)
                self.trips_seen_to |= body.code == "trip"
            case ev.VerdictReached():
                self.recorded_verdict = body.verdict


def _rule_under(what_if: WhatIf | None, rule: Rule) -> Rule:
    if what_if is None or (what_if.plan is None and what_if.theta0_h is None):
        return rule
    if isinstance(rule, MtbfRule):
        plan = what_if.plan or rule.plan
        return replace(rule, plan=plan, theta0_h=what_if.theta0_h or rule.theta0_h)
    if what_if.plan is None or what_if.theta0_h is None:
        raise ValueError("this campaign has no MTBF plan, so give both a plan and θ0")
    return MtbfRule(what_if.plan, what_if.theta0_h)


def fold(events: Iterable[Event], what_if: WhatIf | None = None) -> Ledger:
    remaining = iter(events)
    ledger = Ledger(next(remaining), what_if)
    for event in remaining:
        ledger.apply(event)
    return ledger
