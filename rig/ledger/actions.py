"""Whether an operator's action makes sense now, and which events it comes to."""

from msgspec.structs import asdict, replace

from analysis.decisions import MtbfRule
from rig.campaign.fields import one_line
from rig.campaign.schema import MOST_UNITS
from rig.errors import InputError
from rig.ledger.accounts import POWERED_STATES, UnitAccount
from rig.ledger.book import Ledger
from rig.log import events as ev
from rig.log.records import MS_PER_H

_LONGEST_TEXT = 10_000
_NEED_NO_REASON = (ev.Answered, ev.StepDone, ev.Analysed)


def events_for(ledger: Ledger, action: ev.AnyAction) -> list[ev.Body]:
    """Return the events to log for an action, or raise InputError saying why it is refused."""
    _check_texts(action)
    match action:
        case ev.Failed():
            return [_failure(ledger, action)]
        case ev.Classified() | ev.Analysed():
            _check_assessment(ledger, action)
        case ev.UnitReturned() | ev.UnitWithdrawn() | ev.UnitReplaced():
            _check_move(ledger, action)
        case ev.Answered():
            return _answer(ledger, action)
        case ev.StepDone():
            return _step_done(ledger, action)
        case ev.Resumed():
            return _resume(ledger, action)
    return [action]


def line_reached(ledger: Ledger) -> bool:
    """Say whether a failure found now comes after the plan's line, as in the post-test round."""
    return ledger.origin != "imported" and ledger.decision.verdict in ("accept", "complete")


def _check_texts(action: ev.AnyAction) -> None:
    if not action.author.strip():
        raise InputError("author: give the name of the person who acts")
    if not action.reason.strip() and not isinstance(action, _NEED_NO_REASON):
        raise InputError("reason: say why; the log keeps it for the audit")
    for name, value in asdict(action).items():
        if isinstance(value, str) and len(value) > _LONGEST_TEXT:
            raise InputError(f"{name}: is longer than {_LONGEST_TEXT} characters")


def _unit(ledger: Ledger, serial: str) -> UnitAccount:
    units = ledger.roster.units
    if serial not in units:
        raise InputError(f'there is no unit "{serial}"; the units are {", ".join(units)}')
    return units[serial]


def _failure(ledger: Ledger, action: ev.Failed) -> ev.Failed:
    unit, at_ms = _unit(ledger, action.unit), action.at_powered_ms
    if not unit.started:
        raise InputError(f"{action.unit} has not started the test, so it cannot have failed in it")
    if at_ms is not None and not action.recovered and unit.spans and at_ms < unit.spans[-1][0]:
        raise InputError(
            f"{unit.serial} has entered the test and passed a round since then. Give a later "
            "moment, or say that it recovered"
        )
    if not 0 <= (at_ms or 0) <= ledger.now.powered_ms:
        raise InputError("the moment of a failure must lie within the test so far")
    names = [check.name for check in ledger.campaign.checks]
    for check in set(action.checks) - set(names):
        raise InputError(f'there is no check "{check}"; the checks are {", ".join(names)}')
    return replace(action, recovered=bool(action.recovered), closing=line_reached(ledger))


def _check_assessment(ledger: Ledger, action: ev.Classified | ev.Analysed) -> None:
    count = len(ledger.roster.failures)
    if not 1 <= action.failure <= count:
        raise InputError(f"there is no failure {action.failure}; the log has {count}")
    if isinstance(action, ev.Analysed):
        if not (action.part or action.cause or action.corrective_action):
            raise InputError("give the part, the cause or the corrective action")
    elif action.severity == "critical" and action.classification == "relevant":
        raise InputError('a relevant failure of critical severity is classified "critical"')


def _check_move(
    ledger: Ledger, action: ev.UnitReturned | ev.UnitWithdrawn | ev.UnitReplaced
) -> None:
    unit = _unit(ledger, action.unit)
    if unit.replaced_by:
        raise InputError(f"{unit.serial} has been replaced by {unit.replaced_by}")
    if ledger.verdict != "undecided":
        raise InputError(
            f"the test has its verdict ({ledger.verdict}), so its units stay as they are"
        )
    if isinstance(action, ev.UnitReturned) and unit.state in POWERED_STATES:
        raise InputError(f"{unit.serial} is on test already")
    if isinstance(action, ev.UnitWithdrawn) and unit.state in ("withdrawn", "not-started"):
        raise InputError(f"{unit.serial} is out of the test already")
    if isinstance(action, ev.UnitReplaced):
        _check_replaceable(ledger, unit)
        serial = action.new_unit
        try:
            one_line(serial)
        except ValueError as error:
            raise InputError(f"the new serial number {error}") from None
        if serial != serial.strip() or not 0 < len(serial) <= 100:
            raise InputError("the new serial number must have 1 to 100 characters, unpadded")
        if serial in ledger.roster.units or len(ledger.roster.units) >= 2 * MOST_UNITS:
            raise InputError(f"{serial} has been in this test already, or the test is full")


def _check_replaceable(ledger: Ledger, unit: UnitAccount) -> None:
    """A replaced unit cannot come back, so it must never fall short of half the mean time."""
    rule, roster = ledger.rule, ledger.roster
    if not isinstance(rule, MtbfRule) or not unit.started or roster.left_after_failure(unit):
        return
    needed_h = rule.plan.longest * rule.theta0_h / len(ledger.campaign.units) / 2
    if unit.confirmed_ms() / MS_PER_H < needed_h:
        raise InputError(
            f"{unit.serial} has not failed, and with under {needed_h:.1f} h it could bar the "
            "accept for good. If it cannot go on, add what happened to it as a failure, classify "
            "that (as non-relevant, say), and then replace it"
        )


def _answer(ledger: Ledger, action: ev.Answered) -> list[ev.Body]:
    roster = ledger.roster
    _unit(ledger, action.unit)
    if (action.unit, action.check) not in roster.questions:
        waiting = ", ".join(f'{unit} "{check}"' for unit, check in roster.questions) or "none"
        raise InputError(
            f'"{action.check}" is not being asked of {action.unit}; waiting: {waiting}'
        )
    assert roster.last_round is not None
    check = next(check for check in ledger.campaign.checks if check.name == action.check)
    value = action.value
    if action.passed and value is not None:
        low, high = check.min, check.max
        if (low is not None and value < low) or (high is not None and value > high):
            raise InputError(f'{value:g} is outside the limits of "{check.name}", so it is no pass')
    if action.passed or action.unit in roster.last_round.entering:
        return [action]
    # The round's automatic checks have confirmed time that this answer takes back.
    before_ms = roster.last_round.confirmed_before_ms.get(action.unit)
    spans = roster.units[action.unit].spans
    failure = ev.Failed(
        unit=action.unit,
        at_powered_ms=None if before_ms is None or not spans else max(before_ms, spans[-1][0]),
        severity=check.severity,
        checks=(check.name,),
        closing=line_reached(ledger),
        author=action.author,
        reason=action.reason or check.name,
    )
    return [action, failure]


def _step_done(ledger: Ledger, action: ev.StepDone) -> list[ev.Body]:
    if ledger.step_question is None:
        raise InputError("no step of the profile is waiting for the operator")
    return [action]


def _resume(ledger: Ledger, action: ev.Resumed) -> list[ev.Body]:
    names = ledger.campaign.instruments
    for name in set(action.new_instruments) - set(names):
        raise InputError(f'there is no instrument "{name}"; they are {", ".join(names)}')
    alarms = (event.body for event in ledger.alarms.values())
    cleared = [
        ev.AlarmCleared(code=alarm.code, subject=alarm.subject)
        for alarm in alarms
        if isinstance(alarm, ev.AlarmRaised) and alarm.latched
    ]
    return [action, *cleared]
