"""Whether the test that a campaign describes makes sense, on whatever rig it is run."""

from collections.abc import Iterator, Mapping

from analysis.decisions import DurabilityRule, FirstFailureRule, SurvivalRule
from analysis.plans import PLAN_NAMES, named_plan
from rig.campaign.fields import duration_text
from rig.campaign.plan import COMMON_KEYS, PLAN_KEYS, THETAS, plan_keys, rule_of
from rig.campaign.problems import Problem, likely_fix, repeated
from rig.campaign.schema import Campaign, PlanSection
from rig.campaign.stress import ACCELERATION_KEYS, profile_of
from rig.durations import format_duration

_SHORTEST_PERIOD_MS, _LONGEST_PERIOD_MS = 50, 30 * 60_000
_MOST_ROUNDS_PER_CYCLE = 100_000


def plan_key_problems(given: Mapping[str, object]) -> Iterator[Problem]:
    """Look at [plan] as it was typed, since a key with a bad value is still a key given."""
    use = given.get("use")
    if not isinstance(use, str):
        return
    if use.strip() not in PLAN_KEYS:
        try:
            named_plan(use)
        except ValueError:
            fix = likely_fix(use, (*PLAN_NAMES, *PLAN_KEYS))
            yield Problem(("plan", "use"), f'there is no plan "{use}": {fix}')
            return
    keys = plan_keys(use.strip())
    for key in keys.needed:
        if key not in given:
            yield Problem(("plan", key), f'is missing: the plan "{use}" needs it')
    for key in given:
        if key in PlanSection.model_fields and key not in (*COMMON_KEYS, *sum(keys, ())):
            own = ", ".join(sum(keys, ()))
            yield Problem(("plan", key), f'the plan "{use}" has no use for it; it takes {own}')
    if "theta0" in keys.optional and all(theta in given for theta in THETAS):
        yield Problem(
            ("plan",), "has both theta0 and theta1: keep one, and the plan gives the other"
        )


def plan_problems(campaign: Campaign) -> Iterator[Problem]:
    plan, units = campaign.plan, len(campaign.units)
    if "theta0" in plan_keys(plan.use).optional and not (plan.theta0 or plan.theta1):
        yield Problem(("plan", "theta0"), 'is missing: give theta0 or theta1, as in "400 h"')
        return
    if plan.hours == "equivalent" and campaign.acceleration is None:
        yield Problem(("plan", "hours"), '"equivalent" needs an [acceleration] table')
        return
    try:
        rule = rule_of(campaign)
    except ValueError as error:
        yield Problem(("plan",), str(error))
        return
    if isinstance(rule, SurvivalRule | FirstFailureRule) and rule.units > units:
        yield Problem(("units",), f"this plan needs {rule.units} units, and the file has {units}")
    if isinstance(rule, DurabilityRule) and rule.each_h < rule.k * rule.claim_h:
        text = f"is below K = {rule.k:.3f}, so even a test with no failure would reject"
        yield Problem(("plan", "multiple"), text)
    if plan.lot is not None and plan.lot < units:
        yield Problem(("plan", "lot"), f"is smaller than the {units} units taken from it")


def acceleration_problems(campaign: Campaign) -> Iterator[Problem]:
    model = campaign.acceleration
    if model is None:
        return
    needed = ACCELERATION_KEYS[model.model]
    for key, value in model:
        if key != "model" and (value is None) == (key in needed):
            text = "is missing" if value is None else "has no use here"
            yield Problem(("acceleration", key), f"{text}: {model.model} takes {', '.join(needed)}")
    if model.use_voltage and campaign.voltage is None:
        yield Problem(("voltage",), "is missing: the inverse-power model needs the test's voltage")
    if model.use_humidity and not any(step.humidity for step in campaign.profile.steps):
        yield Problem(("acceleration", "model"), "no step of the profile controls humidity")


def profile_problems(campaign: Campaign) -> Iterator[Problem]:
    section = campaign.profile
    if not any(step.powered and not step.once for step in section.steps):
        yield Problem(
            ("profile",), 'needs use = "class-III" or the like, or a powered, repeating step'
        )
        return
    try:
        profile = profile_of(campaign)
    except ValueError as error:
        yield Problem(("profile", "steps"), str(error))
        return
    for index, step in enumerate(section.steps):
        where = ("profile", "steps", index)
        if (ramp_ms := profile.ramp_ms(index)) > step.lasts:
            ramp = f"{format_duration(ramp_ms / 1000)} at {section.ramp:g} °C/min"
            yield Problem((*where, "lasts"), f"is shorter than the ramp that opens it ({ramp})")
        if step.within and not step.ask:
            yield Problem((*where, "within"), "is the time allowed for an `ask`, and there is none")
        if step.check and not step.powered:
            yield Problem((*where, "check"), "units cannot be checked in a step with no power")
    first = () if section.first_check is None else (section.first_check,)
    cycle = duration_text(profile.cycle_ms)
    offsets = {"first_check": first, "checks_at": section.checks_at}
    for key, offsets_ms in (offsets | {"power_cycles": section.power_cycles}).items():
        if max(offsets_ms, default=0) >= profile.cycle_ms:
            yield Problem(("profile", key), f"must lie within the cycle, which lasts {cycle}")
    if profile.cycle_ms // campaign.schedule.checks_every > _MOST_ROUNDS_PER_CYCLE:
        yield Problem(("schedule", "checks_every"), f"is too short for a cycle of {cycle}")


def limit_problems(campaign: Campaign) -> Iterator[Problem]:
    limits, voltage = campaign.limits, campaign.voltage
    if limits.temperature:
        lowest_c, highest_c = limits.temperature
        asked = {step.temperature for step in campaign.profile.steps}
        for celsius in sorted({campaign.schedule.room_temperature, *asked}):
            if not lowest_c < celsius < highest_c:
                text = f"the test goes to {celsius:g} °C, which is not inside {lowest_c:g} to "
                fix = "widen the limits if the units can bear it, or change the profile"
                yield Problem(("limits", "temperature"), f"{text}{highest_c:g} °C: {fix}")
    if voltage and not voltage.volts("low") <= voltage.nominal <= voltage.volts("high"):
        yield Problem(("voltage",), "low, nominal and high must be in rising order")
    if voltage and limits.voltage and voltage.volts("high") >= limits.voltage:
        text = f"the test goes to {voltage.volts('high'):g} V, which is not below the limit"
        yield Problem(("limits", "voltage"), f"{text} of {limits.voltage:g} V")
    if not _SHORTEST_PERIOD_MS <= campaign.logging.every <= _LONGEST_PERIOD_MS:
        yield Problem(("logging", "every"), "must be from 50 ms to 30 min")


def name_problems(campaign: Campaign) -> Iterator[Problem]:
    for section, key, names in (
        ("units", "serial", [unit.serial for unit in campaign.units]),
        ("checks", "name", [check.name for check in campaign.checks]),
        ("maintenance", "name", [task.name for task in campaign.maintenance]),
    ):
        located = [((section, index, key), name) for index, name in enumerate(names)]
        yield from repeated(located, f"each needs its own {key}")
