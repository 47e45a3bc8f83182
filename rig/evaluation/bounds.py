"""The MTBF that a test or field records show: χ² bounds, and exact ones after a sequential stop."""

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from analysis.counting import plan_count
from analysis.decisions import MtbfRule
from analysis.mtbf import MtbfBounds, check_record, chi_square_bounds, exact_bounds, mtbf_estimate
from analysis.plans import Plan
from rig.evaluation.history import failure_steps, history_of, hours_factor
from rig.evaluation.readout import Readout, Translate, hours, number, percent

if TYPE_CHECKING:
    from rig.ledger import Ledger

_ENDED_ON_FAILURE = ("too-many", "reject-line", "count-reached", "first-failure", "all-failed")


@dataclass(frozen=True)
class Stop:
    """Where a plan's table ended a test."""

    plan: Plan
    theta0_h: float
    time: float  # in θ0
    count: int
    accepted: bool

    def bounds(self, confidence: float, *, two_sided: bool = False) -> MtbfBounds:
        found = exact_bounds(
            self.plan,
            self.time,
            self.count,
            confidence,
            accepted=self.accepted,
            two_sided=two_sided,
        )
        return MtbfBounds(found.lower * self.theta0_h, found.upper and found.upper * self.theta0_h)


@dataclass(frozen=True)
class Tally:
    total_h: float
    failures: float  # weighted
    ended_on_failure: bool = False
    stop: Stop | None = None
    simulated: bool = False
    notes: list[str] = field(default_factory=list)

    def bounds(self, confidence: float, *, two_sided: bool = False) -> MtbfBounds:
        return chi_square_bounds(
            self.total_h,
            self.failures,
            confidence,
            ended_on_failure=self.ended_on_failure,
            two_sided=two_sided,
        )


def under_plan(tally: Tally, plan: Plan, theta0_h: float) -> Tally:
    """Return a tally as the end of a test by a plan. Raise ValueError if it is no such end."""
    check_record(tally.total_h, tally.failures)
    count = plan_count([tally.failures])
    stop = _stop(plan, theta0_h, tally.total_h, count)
    # A test rejects at the first failure that it can, and the one before came no later.
    if stop is None or (count and plan.rejects(stop.time, count - 1)):
        raise ValueError(
            f"plan {plan.name} does not stop at {count} failures in {hours(tally.total_h)}, which "
            f"is {tally.total_h / theta0_h:.4g} θ0: check the figures, or leave out --plan"
        )
    return replace(tally, ended_on_failure=not stop.accepted, stop=stop)


def tally_of(ledger: "Ledger", _: Translate) -> Tally:
    history, decision, rule = history_of(ledger, _), ledger.decision, ledger.rule
    stop = None
    if isinstance(rule, MtbfRule) and ledger.verdict != "undecided":
        stop = _stop_of(ledger, rule)
        if stop is None and not rule.plan.is_fixed:
            history.notes.append(
                _("The plan's table did not end this test: no exact bound exists.")
            )
    failures = history.equivalent_failures
    on_failure = decision.reason in _ENDED_ON_FAILURE and failures > 0
    return Tally(history.total_h, failures, on_failure, stop, history.simulated, history.notes)


def bounds_readout(
    tally: Tally, _: Translate, confidence: float = 0.9, *, two_sided: bool = False
) -> Readout:
    estimate = mtbf_estimate(tally.total_h, tally.failures)
    plain = tally.bounds(confidence, two_sided=two_sided)
    exact = tally.stop and tally.stop.bounds(confidence, two_sided=two_sided)
    level = _("{level}, two-sided") if two_sided else _("{level}, one-sided")
    readout = Readout(
        _("MTBF and its confidence bounds (mtbf 6.4.1, table 7)"),
        {
            "total_h": tally.total_h,
            "equivalent_failures": tally.failures,
            "ended_on": "failure" if tally.ended_on_failure else "time",
            "confidence": confidence,
            "two_sided": two_sided,
            "mtbf_h": estimate,
            "chi_square": {"lower_h": plain.lower, "upper_h": plain.upper},
            "exact": exact and {"lower_h": exact.lower, "upper_h": exact.upper},
            "simulated": tally.simulated,
        },
        [
            (_("Total operating time"), hours(tally.total_h)),
            (_("Failures that count"), number(tally.failures)),
            (_("Test ended"), _("on a failure") if tally.ended_on_failure else _("on time")),
            (
                _("Observed MTBF, T/r"),
                _("none, as nothing failed") if estimate is None else hours(estimate),
            ),
            (_("Confidence level"), level.format(level=percent(confidence))),
            (_("MTBF by χ²"), _interval(plain, _)),
        ],
    )
    if tally.stop and exact:
        label = _("MTBF, exact for the plan's stopping rule")
        readout.facts.append((label, _interval(exact, _)))
        if not tally.stop.plan.is_fixed:
            readout.notes.append(
                _("χ² bounds ignore that a sequential test may stop early: quote the exact ones.")
            )
        if tally.stop.count != tally.failures:
            text = _("The exact bounds take the count as the plan did: {count}.")
            readout.notes.append(text.format(count=tally.stop.count))
    readout.notes += tally.notes
    return readout


def _interval(bounds: MtbfBounds, _: Translate) -> str:
    if bounds.upper is None:
        return _("at least {lower}").format(lower=hours(bounds.lower))
    return _("from {lower} to {upper}").format(lower=hours(bounds.lower), upper=hours(bounds.upper))


def _stop(plan: Plan, theta0_h: float, total_h: float, count: int) -> Stop | None:
    time = total_h / theta0_h
    if count < plan.reject_at and time >= plan.accept[count] * (1 - 1e-9):
        return Stop(plan, theta0_h, time, count, accepted=True)
    for at in (time, time * (1 - 1e-9)):  # a failure exactly on a line, whatever a division does
        if 0 < at <= plan.longest and plan.rejects(at, count):
            return Stop(plan, theta0_h, at, count, accepted=False)
    return None


def _stop_of(ledger: "Ledger", rule: MtbfRule) -> Stop | None:
    decision, factor = ledger.decision, hours_factor(ledger)
    if decision.reason == "critical":
        return None
    count = int(decision.figures["count"])
    if decision.verdict == "accept":
        total_h = rule.accept_h(count)
    else:
        total_h = next(at_h for at_h, reached in failure_steps(ledger) if reached >= count)
    return _stop(rule.plan, factor * rule.theta0_h, factor * total_h, count)
