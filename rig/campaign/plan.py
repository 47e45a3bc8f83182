"""From a campaign's [plan] to the rule that judges it."""

from dataclasses import astuple
from typing import NamedTuple, TypeVar

from analysis import plans
from analysis.decisions import (
    AssuranceRule,
    DurabilityRule,
    FirstFailureRule,
    MeasureRule,
    MtbfRule,
    Rule,
    SurvivalRule,
)
from analysis.plans.durability import agreed_factors
from analysis.plans.samples import ASSURANCE_FRACTION
from rig.campaign.schema import Campaign, PlanSection
from rig.campaign.stress import acceleration_factor
from rig.log.records import MS_PER_H

T = TypeVar("T")


class PlanKeys(NamedTuple):
    needed: tuple[str, ...]
    optional: tuple[str, ...] = ()


COMMON_KEYS = ("use", "counting", "on_failure", "hours", "lot")
THETAS = ("theta0", "theta1")
NAMED_PLAN_KEYS = PlanKeys((), THETAS)
PLAN_KEYS = {
    "table": PlanKeys(("ratio", "accept"), (*THETAS, "reject", "reject_at")),
    "sequential": PlanKeys(("alpha", "beta", "ratio"), THETAS),
    "fixed": PlanKeys(("alpha", "beta", "ratio"), THETAS),
    "weibull-mean-life": PlanKeys(("life", "shape", "beta"), ("allowed",)),
    "success-run": PlanKeys(("life", "reliability", "confidence")),
    "first-failure": PlanKeys(("reliability", "confidence")),
    "assurance": PlanKeys(("mtbf",), ("multiple",)),
    "durability": PlanKeys(
        ("life", "multiple"), ("shape", "reliability", "alpha", "k", "k0", "k1")
    ),
    "time-terminated": PlanKeys(("total",)),
    "failure-terminated": PlanKeys(("failures",)),
}


def plan_keys(use: str) -> PlanKeys:
    return PLAN_KEYS.get(use, NAMED_PLAN_KEYS)


def with_frozen_table(campaign: Campaign) -> Campaign:
    """Write the plan's table into the campaign, so that no later release can move a line."""
    section = campaign.plan
    if "theta0" not in plan_keys(section.use).optional:
        return campaign
    table = _table(section)
    frozen = {key: getattr(table, key) for key in ("ratio", "accept", "reject", "reject_at")}
    return campaign.model_copy(update={"plan": section.model_copy(update=frozen)})


def _table(section: PlanSection) -> plans.Plan:
    if section.accept is not None:
        reject_at = section.reject_at or len(section.accept)
        reject = section.reject or (None,) * len(section.accept)
        return plans.Plan(section.use, _given(section.ratio), section.accept, reject, reject_at)
    if section.use in ("sequential", "fixed"):
        from analysis.plans.design import design_fixed, design_sequential

        risks = _given(section.alpha), _given(section.beta), _given(section.ratio)
        return design_fixed(*risks) if section.use == "fixed" else design_sequential(*risks)
    return plans.named_plan(section.use)


def rule_of(campaign: Campaign) -> Rule:
    """Return the rule, in test hours. Raise ValueError where the plan's figures do not work."""
    plan, units = campaign.plan, len(campaign.units)
    factor = _given(acceleration_factor(campaign)) if plan.hours == "equivalent" else 1.0

    def test_h(milliseconds: int | None) -> float:
        return _given(milliseconds) / MS_PER_H / factor

    def success_units() -> int:
        return plans.success_run_units(_given(plan.reliability), _given(plan.confidence))

    match plan.use:
        case "weibull-mean-life":
            allowed = plan.allowed or 0
            g = plans.weibull_test_multiple(_given(plan.shape), _given(plan.beta), units, allowed)
            return SurvivalRule(units, g * test_h(plan.life), allowed)
        case "success-run":
            return SurvivalRule(success_units(), test_h(plan.life), allowed=0)
        case "first-failure":
            return FirstFailureRule(success_units())
        case "assurance":
            return AssuranceRule(units, (plan.multiple or ASSURANCE_FRACTION) * test_h(plan.mtbf))
        case "durability":
            return _durability_rule(plan, units, test_h(plan.life))
        case "time-terminated":
            return MeasureRule(total_h=test_h(plan.total))
        case "failure-terminated":
            return MeasureRule(failures=plan.failures)
    table = _table(plan)
    return MtbfRule(
        table, test_h(plan.theta0) if plan.theta0 else table.ratio * test_h(plan.theta1)
    )


def _durability_rule(plan: PlanSection, units: int, claim_h: float) -> DurabilityRule:
    terms, agreed = (plan.shape, plan.reliability, plan.alpha), (plan.k, plan.k0, plan.k1)
    k, k0, k1 = astuple(agreed_factors(units, terms, agreed))
    if not (k and k0 and k1):
        raise ValueError(
            "durability needs k, k0 and k1. Give them, or give a shape, reliability and alpha "
            "that the standard's tables for 3 units have"
        )
    each_h = _given(plan.multiple) * claim_h
    return DurabilityRule(units=units, claim_h=claim_h, each_h=each_h, k=k, k0=k0, k1=k1)


def _given(value: T | None) -> T:
    if value is None:
        raise ValueError("a key that this plan needs is missing")
    return value
