"""The ledger as the JSON object that commands, the page and MQTT all give. Fields are for good."""

from typing import Any

from analysis.counting import plan_count
from analysis.decisions import MtbfRule
from rig.ledger.accounts import Failure, UnitAccount
from rig.ledger.book import Ledger
from rig.ledger.wording import Translate, alarm_text, reason_text, step_instruction
from rig.log.events import AlarmRaised, StepAsked
from rig.log.records import MS_PER_H, utc_text


def status_of(ledger: Ledger, _: Translate = str) -> dict[str, Any]:
    rule, weights = ledger.rule, ledger.weights
    count = plan_count(weights)
    undecided = not ledger.at_line
    has_line = isinstance(rule, MtbfRule) and count < rule.plan.reject_at
    next_round_ms = ledger.profile.next_round_ms(ledger.rounds_done_to_ms) - ledger.schedule_ms
    return {
        "name": ledger.campaign.name,
        "verdict": ledger.verdict,
        "state": ledger.state,
        "reason": reason_text(ledger, _),
        "simulated": ledger.origin == "simulated",
        "imported": ledger.origin == "imported",
        "what_if": ledger.what_if is not None,
        "recorded_verdict": ledger.recorded_verdict,
        "plan": rule.plan.name if isinstance(rule, MtbfRule) else ledger.campaign.plan.use,
        "counting": ledger.counting,
        "seq": ledger.seq,
        "utc": utc_text(ledger.now.utc_ms),
        "elapsed_h": _hours(ledger.now.elapsed_ms),
        "profile_h": _hours(ledger.now.profile_ms),
        "confirmed_h": round(ledger.confirmed_h, 6),
        "running_h": round(ledger.running_h, 6),
        "acceleration_factor": ledger.factor,
        "equivalent_h": ledger.factor and round(ledger.confirmed_h * ledger.factor, 6),
        "accept_h": round(rule.accept_h(count), 6)
        if isinstance(rule, MtbfRule) and has_line
        else None,
        "to_go_h": ledger.outlook().hours_to_go if undecided else 0.0,
        "next_round_h": _hours(max(0, next_round_ms)) if undecided else None,
        "counted_failures": count,
        "equivalent_failures": float(sum(weights)),
        "units": [_unit(ledger, unit) for unit in ledger.roster.units.values()],
        "failures": [
            _failure(ledger, failure, weight)
            for failure, weight in zip(ledger.roster.failures, weights, strict=True)
        ],
        "alarms": [
            {
                "code": alarm.code,
                "subject": alarm.subject,
                "message": alarm_text(alarm, _),
                "latched": alarm.latched,
                "utc": utc_text(stamp.utc_ms),
            }
            for __, stamp, alarm in ledger.alarms.values()
            if isinstance(alarm, AlarmRaised)
        ],
        "questions": _questions(ledger, _),
    }


def _hours(milliseconds: int) -> float:
    return round(milliseconds / MS_PER_H, 6)


def _unit(ledger: Ledger, unit: UnitAccount) -> dict[str, Any]:
    return {
        "serial": unit.serial,
        "state": unit.state,
        "confirmed_h": _hours(unit.confirmed_ms()),
        "running_h": _hours(unit.running_ms(ledger.now.powered_ms)),
        "replaced_by": unit.replaced_by,
    }


def _failure(ledger: Ledger, failure: Failure, weight: float) -> dict[str, Any]:
    units, at_ms = ledger.roster.units, failure.at_powered_ms
    return {
        "number": failure.number,
        "unit": failure.unit,
        "found_utc": utc_text(failure.found.utc_ms),
        "found_profile_h": _hours(failure.found.profile_ms),
        "unit_h": _hours(units[failure.unit].running_ms(at_ms)),
        "total_h": _hours(sum(unit.running_ms(at_ms) for unit in units.values())),
        "checks": list(failure.checks),
        "description": failure.description,
        "author": failure.author,
        "severity": failure.severity,
        "classification": failure.classification,
        "reason": failure.reason,
        "recovered": failure.recovered,
        "weight": weight,
        "part": failure.part,
        "cause": failure.cause,
        "corrective_action": failure.corrective_action,
    }


def _questions(ledger: Ledger, _: Translate) -> list[dict[str, Any]]:
    """Return what waits for a person: manual checks, and a step (with no unit or check)."""
    asks = {check.name: check.ask for check in ledger.campaign.manual_checks}
    questions: list[dict[str, Any]] = [
        {"unit": unit, "check": check, "text": asks[check]}
        for unit, check in ledger.roster.questions
    ]
    if ledger.step_question and isinstance(asked := ledger.step_question.body, StepAsked):
        step = ledger.profile.conditions(asked.step_start_ms).step
        questions.append({"unit": None, "check": None, "text": step_instruction(step, _)})
    return questions
