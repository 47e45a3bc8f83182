"""How near the verdict is: the plan as a chart, and the forecast. All hours are test hours."""

from functools import lru_cache
from typing import Any

from analysis.counting import plan_count
from analysis.decisions import (
    AssuranceRule,
    DurabilityRule,
    MeasureRule,
    MtbfRule,
    Rule,
    SurvivalRule,
)
from analysis.plans import outcome
from rig.ledger import Ledger

# The state moves only at a round, and a long table takes a while.
_outcome = lru_cache(maxsize=16)(outcome)


def chart_of(ledger: Ledger, status: dict[str, Any]) -> dict[str, Any]:
    """Describe the plan's lines: over the time of all units, or unit by unit."""
    rule = ledger.rule
    if isinstance(rule, MtbfRule):
        plan, theta0_h = rule.plan, rule.theta0_h
        return {
            "kind": "mtbf",
            "steps": _steps(status),
            "accept_h": [time * theta0_h for time in plan.accept],
            "reject_h": [time and time * theta0_h for time in plan.reject],
            "theta0_h": theta0_h,
            "theta1_h": theta0_h / plan.ratio,
        }
    if isinstance(rule, MeasureRule):
        ends = {"total_h": rule.total_h, "failures": rule.failures}
        return {"kind": "measure", "steps": _steps(status), **ends}
    if isinstance(rule, AssuranceRule):
        return {"kind": "units", "each_h": rule.stretch_h, "limit_h": 2 * rule.stretch_h}
    each_h = rule.each_h if isinstance(rule, SurvivalRule | DurabilityRule) else None
    return {"kind": "units", "each_h": each_h, "limit_h": None}


def _steps(status: dict[str, Any]) -> list[dict[str, Any]]:
    """Return the failures that count, in the order of their dates, each with the count it made."""
    counted = sorted((f for f in status["failures"] if f["weight"]), key=lambda f: f["total_h"])
    steps, weight = [], 0.0
    for failure in counted:
        weight += failure["weight"]
        own = {key: failure[key] for key in ("number", "unit", "total_h")}
        steps.append(own | {"count": plan_count([weight])})
    return steps


def forecast_of(ledger: Ledger, status: dict[str, Any]) -> dict[str, Any] | None:
    """Return None once the plan has decided."""
    if ledger.at_line:
        return None
    rule, count = ledger.rule, status["counted_failures"]
    # A failure is judged by running time, which may be ahead of what rounds have confirmed.
    total_h = max([status["confirmed_h"], *(step["total_h"] for step in _steps(status))])
    pace = _powered_share(ledger)
    blocked = status["to_go_h"] is None or bool(ledger.outlook().blocked_by)
    forecast = {
        "earliest_in_h": None if blocked else status["to_go_h"] / pace,
        "bearable": _bearable(rule, count),
    }
    if not isinstance(rule, MtbfRule):
        return forecast
    plan, theta0_h = rule.plan, rule.theta0_h
    time = total_h / theta0_h
    mtbfs_h = {"theta0": theta0_h, "theta1": theta0_h / plan.ratio}
    if count and status["confirmed_h"]:
        mtbfs_h["observed"] = status["confirmed_h"] / status["equivalent_failures"]
    earning = pace * len(ledger.roster.in_state("starting", "on-test", "restarting"))
    cases = []
    for name, mtbf_h in mtbfs_h.items():
        expected = _outcome(plan, mtbf_h / theta0_h, time, count)
        left_h = expected.expected_time * theta0_h
        cases.append(
            {
                "name": name,
                "mtbf_h": mtbf_h,
                "accept": expected.accept_probability,
                "left_h": left_h,
                "rig_h": left_h / earning if earning else None,
            }
        )
    rejecting = next(n for n in range(count + 1, plan.reject_at + 1) if plan.rejects(time, n))
    return forecast | {"bearable_now": rejecting - count - 1, "cases": cases}


def _bearable(rule: Rule, count: int) -> int | None:
    if isinstance(rule, MtbfRule):
        return rule.plan.reject_at - 1 - count
    return rule.allowed - count if isinstance(rule, SurvivalRule) else None


def _powered_share(ledger: Ledger) -> float:
    cycle = [step for step in ledger.profile.steps if not step.once]
    return sum(step.lasts_ms for step in cycle if step.powered) / ledger.profile.cycle_ms
