"""Adds up the rows of field records into each unit's time in service."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

from analysis.counting import Counting, Occurrence
from rig.evaluation.history import History
from rig.evaluation.readout import Translate
from rig.field_records.columns import COLUMNS
from rig.field_records.rows import Row, rows_of, time_column
from rig.i18n import N_
from rig.tables import ReadOptions, Table, read_table
from rig.tables.spelling import plain, quoted

_DAY = timedelta(days=1)
_HOUR = timedelta(hours=1)


@dataclass(frozen=True)
class Calendar:
    """What a user states, since dates alone say nothing of operating hours."""

    hours_per_day: float | None = None
    closing_date: datetime | None = None


def read_field_records(
    path: Path,
    counting: Counting,
    _: Translate = str,
    options: ReadOptions | None = None,
    calendar: Calendar | None = None,
) -> History:
    calendar = calendar or Calendar()
    table = read_table(path, COLUMNS, options, _)
    rows = list(rows_of(table))
    starts = _starts(table, rows, calendar)
    last: dict[str, tuple[float, Row]] = {}
    found: list[tuple[Occurrence, float, str]] = []
    falling = None
    for row in rows:
        at_h = _hours_at(table, row, starts.get(row.serial), calendar)
        if row.serial not in last or at_h >= last[row.serial][0]:
            last[row.serial] = at_h, row
        elif row.hours is not None:
            falling = falling or row
        if row.failure:
            found.append((row.failure, at_h, row.description))
    unit_hours = {
        serial: _hours_at_close(table, row, at_h, starts.get(serial), calendar)
        for serial, (at_h, row) in last.items()
    }
    models = list({plain(model): model for model in table["model"] if model}.values())
    _note_assumptions(table, calendar, falling, models)
    history = History("field", unit_hours, [], table.notes, models=models)
    history.years = _years_spanned(rows, starts, calendar)
    history.count(found, counting, _)
    return history


def _starts(table: Table, rows: list[Row], calendar: Calendar) -> dict[str, datetime]:
    starts: dict[str, datetime] = {}
    for row in rows:
        if (start := table["in_service"][row.place]) is None:
            continue
        if (known := starts.setdefault(row.serial, start)).date() != start.date():
            problem = f"an earlier row puts {quoted(row.serial)} in service on {known:%Y-%m-%d}"
            raise table.error(row.place, "in_service", f"{problem}: give a unit one date")
        if calendar.closing_date and start.date() > calendar.closing_date.date():
            raise table.error(row.place, "in_service", "is after --closing-date")
    return starts


def _hours_at(table: Table, row: Row, start: datetime | None, calendar: Calendar) -> float:
    if problem := _date_problem(row, start, calendar.closing_date):
        name = "failure_time" if "failure_time" in table else "operating_hours"
        raise table.error(row.place, name, problem)
    if row.hours is not None:
        return row.hours
    if row.date is None and (row.failure or not calendar.closing_date):
        problem = "has no time: give the operating hours or the date"
        problem += "" if row.failure else ", or --closing-date"
    elif calendar.hours_per_day is None:
        problem = "has no operating hours: add them, or give --hours-per-day to count by dates"
    elif start is None:
        problem = "has no operating hours, and no in_service date (投入使用时间) to count them from"
    else:
        return max(0.0, ((row.date or start) - start) / _DAY) * calendar.hours_per_day
    raise table.error(row.place, time_column(table, row.place), problem)


def _date_problem(row: Row, start: datetime | None, closing: datetime | None) -> str | None:
    if row.date and start and row.date.date() < start.date():
        return f"{row.date:%Y-%m-%d} is before the unit went into service, on {start:%Y-%m-%d}"
    if row.date and closing and row.date.date() > closing.date():
        return f"{row.date:%Y-%m-%d} is after --closing-date"
    until = row.date or closing
    # A date with no time of day may mean its end.
    if until and start and row.hours and row.hours > (until + _DAY - start) / _HOUR:
        return f"{row.hours:,.10g} h do not fit between {start:%Y-%m-%d} and {until:%Y-%m-%d}"
    return None


def _hours_at_close(
    table: Table, row: Row, at_h: float, start: datetime | None, calendar: Calendar
) -> float:
    if not (calendar.closing_date and calendar.hours_per_day):
        return at_h
    if table["status"][row.place]:  # the end of its life, as in life data
        return at_h
    if row.date:
        return at_h + max(0.0, (calendar.closing_date - row.date) / _DAY) * calendar.hours_per_day
    if start is None:
        problem = "has no date from which to count the hours up to --closing-date"
        raise table.error(row.place, "in_service", problem)
    return max(at_h, (calendar.closing_date - start) / _DAY * calendar.hours_per_day)


def _years_spanned(rows: list[Row], starts: dict[str, datetime], calendar: Calendar) -> float:
    """Return the least time that the records can span: no unit runs over 24 h a day."""
    moments = [*starts.values(), *(row.date for row in rows if row.date)]
    moments += [starts[r.serial] + r.hours * _HOUR for r in rows if r.hours and r.serial in starts]
    longest_run = max((row.hours or 0 for row in rows), default=0) / (365.25 * 24)
    if not moments:
        return longest_run
    first, last = min(moments), calendar.closing_date or max(moments)
    # In calendar months, so that the same date two years on is two years.
    months = 12 * (last.year - first.year) + last.month - first.month + (last.day - first.day) / 31
    return max(months / 12, longest_run)


def _note_assumptions(
    table: Table, calendar: Calendar, falling: Row | None, models: list[str]
) -> None:
    if "serial" not in table:
        table.note(N_("there is no serial column, so no two rows are taken to be of one unit"))
    if "severity" not in table:
        table.note(N_("there is no severity column, so every failure is taken to be major"))
    if falling:
        table.note(
            N_("a unit's hours fall at row {row}: its time is its largest figure, not their sum"),
            row=table.row_numbers[falling.place],
        )
    if len(models) > 1:
        table.note(
            N_("has several models, and grading annex C asks for one: {names}"),
            names=", ".join(map(quoted, models[:10])),
        )
    if calendar.hours_per_day:
        table.note(
            N_("where only dates are known, units are taken to run {hours:g} h a day"),
            hours=calendar.hours_per_day,
        )
    if calendar.closing_date and calendar.hours_per_day:
        table.note(
            N_("units are taken to have run until {date:%Y-%m-%d}"), date=calendar.closing_date
        )
    elif calendar.closing_date:
        table.note(N_("each unit's time ends at its last row, as --hours-per-day is not given"))
