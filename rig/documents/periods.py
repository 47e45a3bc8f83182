"""The rows of form H.3: each unit's confirmed time, split wherever it or the rig stopped."""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from rig.documents.chronicle import Chronicle
from rig.documents.formats import rounded_to_add_up
from rig.ledger.accounts import UnitAccount
from rig.log.events import Worked


@dataclass(slots=True)
class Period:
    start_utc_ms: int
    end_utc_ms: int
    start_powered_ms: int
    earned_ms: int  # as printed, to 0.01 h
    checks: int | None = 0
    failures: int = 0
    counted: int = 0
    recorder: str = ""


def periods_of(chronicle: Chronicle) -> dict[str, list[Period]]:
    """Return the periods of each unit that started. They add up to the ledger's total."""
    ledger = chronicle.ledger
    units = [unit for unit in ledger.roster.units.values() if unit.started]
    source = _as_written if ledger.origin == "imported" else _as_logged
    periods = {unit.serial: list(source(chronicle, unit)) for unit in units}
    totals_ms = [unit.confirmed_ms() for unit in units]
    rounded_ms = rounded_to_add_up(totals_ms, sum(totals_ms))
    for own, total_ms in zip(periods.values(), rounded_ms, strict=True):
        lengths_ms = rounded_to_add_up([period.earned_ms for period in own], total_ms)
        for period, length_ms in zip(own, lengths_ms, strict=True):
            period.earned_ms = length_ms
    for serial, own in periods.items():
        for at_ms in chronicle.rounds.checked_at_ms[serial]:
            period = _holding(own, at_ms)
            period.checks = (period.checks or 0) + 1
    for failure, weight in zip(ledger.roster.failures, ledger.weights, strict=True):
        if failure.unit in periods:
            period = _holding(periods[failure.unit], failure.at_powered_ms)
            period.failures += 1
            period.counted += bool(weight)
    return periods


def _holding(periods: list[Period], at_ms: int) -> Period:
    """What comes between two periods, such as the round that finds a failure, is the earlier's."""
    return periods[max(0, bisect_left(periods, at_ms, key=lambda p: p.start_powered_ms) - 1)]


def _as_logged(chronicle: Chronicle, unit: UnitAccount) -> Iterator[Period]:
    stops = {each.powered_ms: each.start_utc_ms for each in reversed(chronicle.interruptions)}
    restarts = {each.powered_ms: each.end_utc_ms for each in chronicle.interruptions}
    spans = [(start, min(end, unit.confirmed_to_ms)) for start, end in unit.spans]
    first_ms = spans[0][0]
    for start, end in [span for span in spans if span[0] < span[1]] or [(first_ms, first_ms)]:
        cuts = [start, *sorted(at_ms for at_ms in stops if start < at_ms < end), end]
        for from_ms, to_ms in pairwise(cuts):
            from_utc_ms = restarts.get(from_ms) or chronicle.utc_ms_at(from_ms)[1]
            to_utc_ms = stops.get(to_ms) or chronicle.utc_ms_at(to_ms)[0]
            yield Period(
                from_utc_ms if start < end else to_utc_ms, to_utc_ms, from_ms, to_ms - from_ms
            )


def _as_written(chronicle: Chronicle, unit: UnitAccount) -> Iterator[Period]:
    """Join the pieces into which failures have cut the rows of a form kept by hand."""
    rows: dict[int, Period] = {}
    for __, stamp, piece in chronicle.worked:
        if isinstance(piece, Worked) and piece.unit == unit.serial:
            fresh = Period(piece.start_utc_ms, 0, stamp.powered_ms - piece.earned_ms, 0)
            row = rows.setdefault(piece.start_utc_ms, fresh)
            row.end_utc_ms, row.checks, row.recorder = stamp.utc_ms, piece.checks, piece.recorder
            row.earned_ms += piece.earned_ms
    yield from rows.values()
