"""What one row of field records says: when, and whether something failed."""

from collections.abc import Iterator
from datetime import datetime
from typing import Literal, NamedTuple

from analysis.counting import Classification, Occurrence, Severity
from rig.errors import InputError
from rig.field_records.columns import NO_FAILURE
from rig.tables import Table
from rig.tables.moments import Moment
from rig.tables.sheets import MOST_ROWS
from rig.tables.spelling import plain

_MOST_HOURS = 1e6
_NO_MOMENT = Moment(None, None)


class Row(NamedTuple):
    place: int  # among the table's rows
    serial: str
    hours: float | None
    date: datetime | None
    failure: Occurrence | None
    description: str


def rows_of(table: Table) -> Iterator[Row]:
    """Yield a row for each unit that a row of the table stands for."""
    _check_columns(table)
    spellings: dict[str, str] = {}
    for index, record in enumerate(table.records()):
        moment = _moment(table, index, record["operating_hours"], record["failure_time"])
        severity = _severity(table, index, moment)
        if record["serial"] is None:
            count = 1 if record["count"] is None else record["count"]
            serials = [f"#{table.row_numbers[index]}.{n + 1}" for n in range(count)]
        elif record["count"] not in (None, 1):
            raise table.error(index, "count", "a row with a serial is one unit: give each its row")
        else:
            serials = [spellings.setdefault(plain(record["serial"]), record["serial"])]
        description = record["description"] or ""
        for serial in serials:
            failure = severity and _failure(serial, severity, record["classification"], description)
            yield Row(index, serial, moment.hours, moment.date, failure, description)


def time_column(table: Table, index: int) -> str:
    """Return the column to name in a message about a row's time."""
    names = [name for name in ("operating_hours", "failure_time") if name in table]
    return next((name for name in names if table[name][index]), names[0])


def _check_columns(table: Table) -> None:
    for names, what in (
        (("operating_hours", "failure_time"), "the time (故障发生时间)"),
        (("severity", "status", "description"), "which rows are failures (故障等级)"),
        (("serial", "status"), "the unit (出厂编号)"),
    ):
        if not any(name in table for name in names):
            raise InputError(
                f'{table.source}: no column gives {what}. Head one "{names[0]}", or give '
                f'--column "{names[0]}=HEADER"'
            )
    if "count" in table and sum(table["count"]) > MOST_ROWS:
        raise InputError(f"{table.source}: counts over {MOST_ROWS:,} units, which is the limit")


def _moment(table: Table, index: int, first: Moment | None, second: Moment | None) -> Moment:
    moment = first or second or _NO_MOMENT
    if first and second:
        if None not in (first.hours, second.hours) and first.hours != second.hours:
            other = table.cell(index, "operating_hours")
            raise table.error(index, "failure_time", f"gives other hours than {other}: keep one")
        hours = second.hours if first.hours is None else first.hours
        moment = Moment(hours, second.date or first.date, first.no_failure or second.no_failure)
    if moment.hours is not None and not 0 <= moment.hours <= _MOST_HOURS:
        problem = f"is {moment.hours:,.10g} h: operating hours must be from 0 to {_MOST_HOURS:,.0f}"
        raise table.error(index, time_column(table, index), problem)
    return moment


def _severity(table: Table, index: int, moment: Moment) -> Severity | None:
    """Return the severity of a row's failure, or None if it records only time."""
    severity, failed = table["severity"][index], table["status"][index]
    description = table["description"][index]
    sound = moment.no_failure or severity == "none" or failed is False
    graded = severity not in (None, "none")
    if sound and (graded or failed):
        name = "severity" if graded else "status"
        raise table.error(index, name, "is of a failure, but the row also says there was none")
    described = description and plain(description).strip("()") not in NO_FAILURE
    if sound or not (graded or failed or described or table["classification"][index]):
        return None
    if not graded and "severity" in table and not table["classification"][index]:
        problem = "is empty beside a failure: write critical, major or minor, or none"
        raise table.error(index, "severity", problem)
    found: Severity = severity if graded else "major"
    return found


def _failure(
    serial: str,
    severity: Severity,
    stated: Classification | Literal["recovered"] | None,
    description: str,
) -> Occurrence:
    symptoms = (plain(description),) if description else ()
    # Only a cause outside the product excuses a critical failure.
    if severity == "critical" and stated != "non-relevant":
        return Occurrence(serial, symptoms, severity, "critical")
    if stated == "recovered":
        return Occurrence(serial, symptoms, severity, recovered=True)
    return Occurrence(serial, symptoms, severity, stated or "relevant")
