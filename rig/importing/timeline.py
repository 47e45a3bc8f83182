"""The events that forms H.3 and H.5 come to, in order, on the clocks that the ledger counts by."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime, timezone

from rig.importing.forms import Entry, Forms
from rig.log import events as ev
from rig.log.records import MS_PER_H, Stamp


def utc_ms(moment: datetime, zone: timezone) -> int:
    return round(1000 * moment.replace(tzinfo=zone).timestamp())


def events_of(forms: Forms, zone: timezone, author: str) -> Iterator[tuple[Stamp, list[ev.Body]]]:
    """Profile time runs while any unit works. A failure cuts every period that is under way, so
    that the plan sees each unit's time up to that moment."""
    starting, ending, failing = (defaultdict[datetime, list[Entry]](list) for _ in range(3))
    for period in forms.periods:
        starting[period["start"]].append(period)
        ending[period["end"]].append(period)
    for failure in forms.failures:
        failing[failure["failure_time"]].append(failure)
    moments, last_end = sorted({*starting, *ending, *failing}), max(ending)
    stamp, failures = Stamp(utc_ms(moments[0], zone)), 0
    working: dict[str, tuple[Entry, int]] = {}  # with the time that is logged of it so far
    for moment in moments:
        passed_ms = utc_ms(moment, zone) - stamp.utc_ms
        powered_ms = stamp.powered_ms + passed_ms * bool(working)
        stamp = Stamp(
            stamp.utc_ms + passed_ms, stamp.elapsed_ms + passed_ms, powered_ms, powered_ms
        )
        bodies: list[ev.Body] = []
        for unit, (period, logged_ms) in list(working.items()):
            if moment in failing or period["end"] == moment:
                share = (moment - period["start"]) / (period["end"] - period["start"])
                earned_ms = round(period.worked_h * MS_PER_H * share)
                bodies.append(_piece(period, earned_ms - logged_ms, zone))
                working[unit] = period, earned_ms
        for period in ending.get(moment, ()):
            del working[period.unit]
        for failure in failing.get(moment, ()):
            failures += 1
            bodies += _failure(failure, failures, powered_ms, author, closing=moment >= last_end)
        working |= {period.unit: (period, 0) for period in starting.get(moment, ())}
        if bodies:
            yield stamp, bodies


def _piece(period: Entry, earned_ms: int, zone: timezone) -> ev.Worked:
    return ev.Worked(
        unit=period.unit,
        start_utc_ms=utc_ms(period["start"], zone),
        earned_ms=earned_ms,
        checks=period["checks"],
        recorder=period["recorder"] or "",
    )


def _failure(
    row: Entry, number: int, at_ms: int, author: str, *, closing: bool
) -> Iterator[ev.Body]:
    """One at the very end stands for the post-test round, which can take an accept back."""
    author, classification = row["recorder"] or author, row["classification"]
    yield ev.Failed(
        unit=row.unit,
        severity="critical" if classification == "critical" else row["severity"] or "major",
        checks=(row["check"],) if row["check"] else (),
        at_powered_ms=at_ms,
        recovered=classification == "recovered",
        closing=closing,
        author=author,
        reason=row["description"] or "",
    )
    if classification not in (None, "relevant", "critical", "recovered"):
        yield ev.Classified(
            failure=number, classification=classification, author=author, reason=row["cause"] or ""
        )
    analysis = {name: row[name] for name in ("part", "cause", "corrective_action") if row[name]}
    if analysis:
        yield ev.Analysed(failure=number, author=author, **analysis)
