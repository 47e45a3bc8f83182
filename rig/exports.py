"""A log's records as tables. Rows are made one at a time, so a year of them needs no memory."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import msgspec

from rig.errors import InputError
from rig.ledger import Ledger, read_ledger, status_of
from rig.ledger.reading import catch_up
from rig.log import events as ev
from rig.log.reader import LogReader
from rig.log.records import IN_BAND, IN_CYCLE, MS_PER_H, POWERED, Stamp, utc_text
from rig.tables import is_log, write_table

_Table = tuple[Sequence[str], Iterator[Sequence[Any]]]
_FAILURE_COLUMNS = (
    *("number", "unit", "found_utc", "found_profile_h", "unit_h", "total_h", "checks"),
    *("description", "author", "severity", "classification", "reason", "recovered", "weight"),
    *("part", "cause", "corrective_action"),
)


def export(log: Path, what: str, out: Path) -> int:
    """Write samples, checks, failures or events, and return the number of rows."""
    if out.is_file() and is_log(out):
        raise InputError(f"{out}: is a log, and would be lost. Give the export another name.")
    with LogReader(log) as reader:
        return write_table(out, *_TABLES[what](reader, reader.head().seq))


def _hours(milliseconds: int) -> float:
    return round(milliseconds / MS_PER_H, 8)


def _samples(log: LogReader, upto: int) -> _Table:
    header = ("utc", "elapsed_h", "profile_h", *log.channels, "in_band", "powered", "seq")
    return header, (
        (
            utc_text(stamp.utc_ms),
            _hours(stamp.elapsed_ms),
            _hours(stamp.profile_ms) if flags & IN_CYCLE else None,
            *(value and float(f"{value:.10g}") for value in values),
            int(bool(flags & IN_BAND)),
            int(bool(flags & POWERED)),
            seq,
        )
        for seq, stamp, flags, values in log.samples(upto=upto)
    )


def _checks(log: LogReader, upto: int) -> _Table:
    header = (
        "utc",
        "profile_h",
        "unit",
        "check",
        "value",
        "result",
        "round",
        "late",
        "note",
        "author",
    )
    return header, _check_rows(log, upto)


def _check_rows(log: LogReader, upto: int) -> Iterator[Sequence[Any]]:
    ledger = read_ledger(log, upto=1)

    def when(stamp: Stamp) -> tuple[str, float | None]:
        return utc_text(stamp.utc_ms), _hours(stamp.profile_ms) if ledger.in_cycle else None

    for _, stamp, body in catch_up(ledger, log, upto):
        purpose, late, began = _last_round(ledger, stamp)
        match body:
            case ev.RoundEnded() | ev.Rechecked():
                context = (purpose, late) if isinstance(body, ev.RoundEnded) else ("restart", 0)
                at = when(began if isinstance(body, ev.RoundEnded) else stamp)
                for each in body.results:
                    yield (
                        *at,
                        each.unit,
                        each.check,
                        each.value,
                        each.result,
                        *context,
                        each.note,
                        "",
                    )
            case ev.Answered():
                answer = (body.unit, body.check, body.value, "pass" if body.passed else "fail")
                yield *when(stamp), *answer, purpose, late, body.reason, body.author
            case ev.ChecksMissed():
                for unit, check in body.questions:
                    yield *when(began), unit, check, None, "missed", purpose, late, "", ""
            case ev.Failed() if not body.author and body.at_powered_ms is not None:
                for check in body.checks:
                    yield (
                        *when(stamp),
                        body.unit,
                        check,
                        None,
                        "fail",
                        "continuous",
                        0,
                        body.reason,
                        "",
                    )


def _last_round(ledger: Ledger, now: Stamp) -> tuple[str, int, Stamp]:
    last = ledger.roster.last_round
    return (last.started.purpose, int(last.started.late), last.stamp) if last else ("", 0, now)


def _failures(log: LogReader, upto: int) -> _Table:
    failures = status_of(read_ledger(log, upto))["failures"]
    flat = (failure | {"checks": ", ".join(failure["checks"])} for failure in failures)
    return _FAILURE_COLUMNS, ([failure[column] for column in _FAILURE_COLUMNS] for failure in flat)


def _events(log: LogReader, upto: int) -> _Table:
    return ("utc", "elapsed_h", "profile_h", "seq", "kind", "data"), (
        (
            utc_text(stamp.utc_ms),
            _hours(stamp.elapsed_ms),
            _hours(stamp.profile_ms),
            seq,
            body.kind,
            msgspec.json.encode(body).decode(),
        )
        for seq, stamp, body in log.events(upto=upto)
    )


_TABLES: dict[str, Callable[[LogReader, int], _Table]] = {
    "samples": _samples,
    "checks": _checks,
    "failures": _failures,
    "events": _events,
}
