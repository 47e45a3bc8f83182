"""The events and alarms that follow from the results of checks."""

from collections.abc import Sequence

from analysis.counting import Severity
from rig.control import alarms
from rig.control.recorder import Recorder
from rig.ledger import Ledger
from rig.ledger.actions import line_reached
from rig.log import events as ev

_WORST_FIRST: tuple[Severity, ...] = ("critical", "major", "minor")


def failure_in(
    ledger: Ledger, serial: str, results: Sequence[ev.Result], at_ms: int | None = None
) -> ev.Failed | None:
    """However many of a unit's checks fail together, they are one failure."""
    failed = {r.check: r for r in results if r.unit == serial and r.result == "fail"}
    if not failed:
        return None
    severities = (check.severity for check in ledger.campaign.checks if check.name in failed)
    severity = min(severities, key=_WORST_FIRST.index)
    seen = (
        f"{name}: {r.note}".removesuffix(": ") if r.value is None else f"{name}: {r.value:g}"
        for name, r in failed.items()
    )
    return ev.Failed(
        unit=serial,
        severity=severity,
        checks=tuple(failed),
        at_powered_ms=at_ms,
        recovered=False if severity == "critical" else None,  # it is never powered again
        closing=line_reached(ledger),
        reason="; ".join(seen),
    )


def worsening(ledger: Ledger, recheck: ev.Rechecked) -> ev.Classified | None:
    """The check after a restart can show a failure to be graver than what first gave it away."""
    found = failure_in(ledger, recheck.unit, recheck.results)
    if found is None:
        return None
    failures = ledger.roster.failures
    failure = next(f for f in reversed(failures) if f.unit == recheck.unit and f.recovered is None)
    if _WORST_FIRST.index(found.severity) >= _WORST_FIRST.index(failure.severity):
        return None
    return ev.Classified(
        failure=failure.number,
        classification="critical" if found.severity == "critical" else failure.classification,
        severity=found.severity,
        reason=found.reason,
    )


def note_errors(recorder: Recorder, results: Sequence[ev.Result], *, clear: bool) -> None:
    errors = [result for result in results if result.result == "error"]
    for name in dict.fromkeys(result.check for result in results):
        if own := [result for result in errors if result.check == name]:
            units = ", ".join(result.unit for result in own)
            recorder.raise_alarm(alarms.CHECK_ERROR, name, units=units, cause=own[0].note)
        elif clear:
            recorder.clear_alarm(alarms.CHECK_ERROR, name)
