"""What a campaign will come to, before it is run: its risks, its length and its weak points."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta

from analysis.decisions import AssuranceRule, DurabilityRule, Evidence, MtbfRule, Rule, UnitTime
from analysis.plans import Risks, lot_sample, true_risks
from analysis.plans.durability import DURABILITY_MULTIPLE, DURABILITY_UNITS
from rig.campaign.plan import rule_of
from rig.campaign.schema import Campaign
from rig.campaign.stress import profile_of
from rig.campaign.wiring import Wiring
from rig.log.records import MS_PER_H

_CENTURY_D = 36_500


@dataclass(frozen=True, slots=True)
class Forecast:
    """Days of running, with no hold or repair. None where only a failure can end the test."""

    shortest_d: float | None  # with no failure
    longest_d: float | None  # with as many as the plan bears, each as early as can be
    risks: Risks | None = None
    expected_d: tuple[float, float] | None = None  # at θ0 and θ1, with every unit running


def forecast(campaign: Campaign) -> Forecast:
    rule, units = rule_of(campaign), len(campaign.units)
    profile = profile_of(campaign)
    cycle = [step for step in profile.steps if not step.once]
    powered_share = sum(step.lasts_ms for step in cycle if step.powered) / profile.cycle_ms
    idle_h = sum(s.lasts_ms for s in profile.steps if s.once and not s.powered) / MS_PER_H

    def days(each_h: float) -> float:
        return (idle_h + each_h / powered_share) / 24

    if not isinstance(rule, MtbfRule):
        fresh = Evidence([UnitTime(unit.serial, 0.0) for unit in campaign.units], [])
        each_h = rule.assess(fresh).hours_to_go
        stretch = 2 if isinstance(rule, AssuranceRule) else 1
        return Forecast(each_h and days(each_h), each_h and days(stretch * each_h))
    lost = campaign.plan.on_failure == "withdraw"
    counts = [count for count in range(rule.plan.reject_at) if count * lost < units]
    risks = true_risks(rule.plan)
    good_h, bad_h = (time * rule.theta0_h / units for time in risks.expected)
    return Forecast(
        shortest_d=days(rule.accept_h(0) / units),
        longest_d=days(max(rule.accept_h(count) / (units - count * lost) for count in counts)),
        risks=risks,
        expected_d=(days(good_h), days(bad_h)),
    )


def warnings_of(campaign: Campaign, today: date, done_d: float = 0.0) -> list[str]:
    """Return what may be meant but is worth a second look. `done_d` has been run already."""
    return [
        *_plan_warnings(campaign, rule_of(campaign)),
        *_wiring_warnings(campaign),
        *_calibration_warnings(campaign, today, done_d),
    ]


def _plan_warnings(campaign: Campaign, rule: Rule) -> Iterator[str]:
    plan, units = campaign.plan, len(campaign.units)
    if isinstance(rule, MtbfRule) and plan.on_failure == "withdraw" and units < rule.plan.reject_at:
        yield (
            f"plan.on_failure: the plan rejects at {rule.plan.reject_at} failures, so all {units} "
            "units can be withdrawn with no verdict. The rig would then wait for a replacement."
        )
    if plan.lot is not None:
        recommended, largest = lot_sample(plan.lot)
        if not recommended <= units <= largest:
            yield f"units: for this lot, mtbf table 3 asks for {recommended} to {largest}."
    if isinstance(rule, DurabilityRule):
        for key, value, (low, high) in (
            ("units", units, DURABILITY_UNITS),
            ("plan.multiple", plan.multiple or 0, DURABILITY_MULTIPLE),
        ):
            if not low <= value <= high:
                yield f"{key}: mtbf 5.3.2.1 asks for {low} to {high}, and this test has {value:g}."


def _wiring_warnings(campaign: Campaign) -> Iterator[str]:
    wiring = Wiring(campaign)
    if not wiring.supplies:
        yield "instruments: there is no programmable supply, so the voltage mix is not applied."
    elif campaign.limits.current is None:
        yield "limits.current: is not set, so only the supply's own protection guards a short."
    tied = [u.serial for n, u in enumerate(campaign.units) if not wiring.has_own_switch(n)]
    if tied and wiring.supplies:
        yield (
            f"units: {', '.join(tied)} have no relay or supply channel of their own. "
            "They restart together, and one that fails stays powered."
        )
    elif tied:
        yield (
            f"units: the rig cannot switch {', '.join(tied)} at all: no power cycles, no restart, "
            "and the safe state leaves them powered."
        )


def _calibration_warnings(campaign: Campaign, today: date, done_d: float) -> Iterator[str]:
    """Clause 10 of the lifetime standard."""
    longest_d = forecast(campaign).longest_d or 0.0
    ends = today + timedelta(days=math.ceil(min(max(0.0, longest_d - done_d), _CENTURY_D)))
    wiring = Wiring(campaign)
    for name, instrument in campaign.instruments.items():
        calibration, where = instrument.calibration, f"instruments.{name}.calibration"
        if calibration is None:
            continue
        if calibration.expires and calibration.expires < ends:
            yield f"{where}: expires on {calibration.expires}, and the test may run until {ends}."
        tolerances = [
            (f'the check "{check.name}"', (check.max - check.min) / 2 / abs(check.scale or 1))
            for check in campaign.checks
            if check.min is not None and check.max is not None
            if check.meter == name or (check.kind == "supply-current" and name in wiring.supplies)
        ]
        if name in wiring.named("chamber"):
            tolerances.append(("the temperature", campaign.tolerances.temperature))
        for what, tolerance in tolerances if calibration.error else ():
            if 3 * (calibration.error or 0) > tolerance * (1 + 1e-9):
                yield (
                    f"{where}: its error of {calibration.error:g} is over a third of the tolerance "
                    f"of {what} (±{tolerance:g})."
                )
