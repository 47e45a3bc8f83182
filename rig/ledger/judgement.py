"""Puts the roster's time and failures before the plan's rule."""

from analysis.counting import Counting, failure_weights
from analysis.decisions import Counted, Decision, Evidence, Rule, UnitTime, short_units
from rig.ledger.accounts import POWERED_STATES, Failure, UnitAccount
from rig.ledger.roster import Roster
from rig.log.records import MS_PER_H


def weights_of(
    failures: list[Failure], counting: Counting, *, recovered_if_unknown: bool = False
) -> list[float]:
    found = (f.occurrence(recovered_if_unknown=recovered_if_unknown) for f in failures)
    return failure_weights(found, counting)


def decide(
    roster: Roster, rule: Rule, counting: Counting, now_ms: int, *, running: bool, closing: bool
) -> Decision:
    """Judge confirmed time, or with `running` the time that a passed round would now confirm."""
    for failure in roster.failures:
        if failure.classification == "critical":
            return Decision("reject", "critical", {"units": failure.unit})
    # Until its restart has shown what a failure is, it must not reject for more than it may weigh.
    weights = weights_of(roster.failures, counting, recovered_if_unknown=True)
    dated = sorted(zip(roster.failures, weights, strict=True), key=lambda f: f[0].at_powered_ms)
    units = [
        UnitTime(
            unit.serial,
            (unit.running_ms(now_ms) if running else unit.confirmed_ms()) / MS_PER_H,
            running=unit.state in POWERED_STATES,
            excused=unit.excused,
        )
        for unit in roster.units.values()
        if unit.started or unit.state == "starting"
    ]
    counted = [_counted(roster, failure, weight, closing) for failure, weight in dated if weight]
    return rule.assess(Evidence(units, counted))


def _counted(roster: Roster, failure: Failure, weight: float, closing: bool) -> Counted:
    at_ms = failure.at_powered_ms
    present = [unit for unit in roster.units.values() if unit.spans and unit.spans[0][0] <= at_ms]
    then = [
        UnitTime(u.serial, u.confirmed_ms(at_ms) / MS_PER_H, excused=_excused_by(u, at_ms))
        for u in present
    ]
    return Counted(
        unit=failure.unit,
        weight=weight,
        unit_h=roster.units[failure.unit].running_ms(at_ms) / MS_PER_H,
        confirmed_h=sum(unit.confirmed_ms(at_ms) for unit in present) / MS_PER_H,
        running_h=sum(unit.running_ms(at_ms) for unit in present) / MS_PER_H,
        even=not short_units(then),
        closing=closing and failure.closing,
    )


def _excused_by(unit: UnitAccount, at_ms: int) -> bool:
    return unit.excused and unit.spans[-1][1] < at_ms
