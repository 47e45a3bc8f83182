"""Reads forms H.3 and H.5 as tables, and refuses what does not agree with itself."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from itertools import pairwise
from pathlib import Path
from typing import Any

from rig.campaign.problems import likely_fix
from rig.errors import InputError
from rig.importing.columns import FAILURE_COLUMNS, HOURS_COLUMNS
from rig.tables import Column, ReadOptions, Table, read_table
from rig.tables.spelling import plain, quoted

MOST_PERIODS, MOST_FAILURES = 10_000, 1000

_HOUR = timedelta(hours=1)
_ROUNDING_H = 0.05  # hours are often written to one decimal
_EVERY_UNIT = ("all", "全部")


@dataclass(frozen=True)
class Entry:
    """A row of either form, for one unit."""

    table: Table
    index: int
    unit: str

    def __getitem__(self, name: str) -> Any:
        return self.table[name][self.index]

    def error(self, name: str, problem: str) -> InputError:
        return self.table.error(self.index, name, problem)

    @property
    def span_h(self) -> float:
        return float((self["end"] - self["start"]) / _HOUR)

    @property
    def worked_h(self) -> float:
        return min(self.span_h, self["hours"]) if "hours" in self.table else self.span_h


@dataclass
class Forms:
    periods: list[Entry]  # by their start
    failures: list[Entry]  # by their moment
    notes: list[str]


def read_forms(
    hours: Sequence[tuple[str | None, Path]],
    failures: Path | None,
    serials: Sequence[str],
    options: ReadOptions,
    latest: datetime,
) -> Forms:
    """Each table of `hours` comes with the unit that it is of, unless it has a column for that."""
    forms = Forms([], [], [])
    for unit, path in hours:
        table = read_table(path, HOURS_COLUMNS, _own(options, HOURS_COLUMNS, FAILURE_COLUMNS))
        forms.periods += _periods(table, unit, serials, MOST_PERIODS - len(forms.periods))
        forms.notes += table.notes
    forms.periods.sort(key=lambda period: period["start"])
    if failures:
        own = replace(_own(options, FAILURE_COLUMNS, HOURS_COLUMNS), sheet=None)
        table = read_table(failures, FAILURE_COLUMNS, own)
        if len(table) > MOST_FAILURES:
            raise InputError(f"{table.source}: has over the {MOST_FAILURES:,} failures allowed")
        for index, text in enumerate(table["failed_unit"]):
            unit = _serial(text, serials, table.where(index, "failed_unit"))
            forms.failures.append(Entry(table, index, unit))
        forms.failures.sort(key=lambda failure: failure["failure_time"])
        forms.notes += table.notes
    for serial in serials:
        periods = [period for period in forms.periods if period.unit == serial]
        if not periods:
            raise InputError(
                f"{hours[0][1]}: has no row for {serial}: add its hours, or take it out of the "
                "campaign if it never started"
            )
        _check_periods(periods, latest)
        _check_failures([f for f in forms.failures if f.unit == serial], periods, latest)
    _check_counts(forms, given=failures is not None)
    return forms


def _own(options: ReadOptions, columns: Sequence[Column], others: Sequence[Column]) -> ReadOptions:
    """Leave out each --column that is meant for the other form."""
    theirs = {each.name for each in others} - {each.name for each in columns}
    chosen = [c for c in options.columns or () if plain(c).partition("=")[0].strip() not in theirs]
    return replace(options, columns=chosen)


def _serial(text: str, serials: Sequence[str], place: str) -> str:
    alike = [text] if text in serials else [s for s in serials if plain(s) == plain(text)]
    if len(alike) != 1:
        fix = likely_fix(text, serials)
        raise InputError(f"{place}: the campaign has no unit {quoted(text)}: {fix}")
    return alike[0]


def _periods(table: Table, unit: str | None, serials: Sequence[str], room: int) -> list[Entry]:
    if unit is None and "unit" not in table and len(serials) > 1:
        raise InputError(
            f"{table.source}: does not say whose hours these are: add a column headed unit "
            f'(产品编号), or give --hours "{serials[0]}=FILE" for each unit'
        )
    periods: list[Entry] = []
    for index, cell in enumerate(table["unit"]):
        text, place = cell or unit or serials[0], table.where(index, "unit")
        named = [text] if text in serials else re.split(r"\s*[,;，；、]\s*", text)
        every = text not in serials and plain(text) in _EVERY_UNIT
        units = serials if every else [_serial(each, serials, place) for each in named]
        if unit and cell and list(units) != [unit]:
            raise InputError(f"{place}: is {quoted(cell)}, but --hours gives the file as {unit}'s")
        periods += [Entry(table, index, each) for each in units]
        if len(periods) > room:
            raise InputError(f"{table.source}: a test may have {MOST_PERIODS:,} periods of work")
    return periods


def _check_periods(periods: list[Entry], latest: datetime) -> None:
    for period in periods:
        if period.span_h <= 0:
            raise period.error("end", "is not after the start: give both with their time of day")
        if period["start"].year < 1971:
            raise period.error("start", "is too long ago to be meant")
        if period["end"] > latest:
            raise period.error("end", "is in the future")
        if not 0 <= (period["hours"] or 0) <= period.span_h + _ROUNDING_H:
            problem = f"is {period['hours']:g} h, but from start to end is {period.span_h:.2f} h"
            raise period.error("hours", f"{problem}: give the hours of one unit")
    for earlier, later in pairwise(periods):
        if later["start"] < earlier["end"]:
            other = earlier.table.where(earlier.index, "end")
            raise later.error("start", f"{later.unit} is still working then, by {other}")


def _check_failures(failures: list[Entry], periods: list[Entry], latest: datetime) -> None:
    for failure in failures:
        if failure["failure_time"] <= periods[0]["start"]:
            problem = f"is not after {failure.unit} began to work, at {periods[0]['start']}"
            raise failure.error("failure_time", f"{problem}: give the time of day too")
        if failure["failure_time"] > latest:
            raise failure.error("failure_time", "is in the future")
        if failure["severity"] == "none":
            raise failure.error("severity", "says that nothing failed: delete the row")


def _check_counts(forms: Forms, *, given: bool) -> None:
    """A failure that one form has and the other lacks must not be lost between them."""
    for period in forms.periods:
        if not (given or "failures" in period.table):
            raise InputError(
                f"{period.table.source}: has no column of failures (失效次数): give form H.5 as "
                "--failures FILE, or add that column to say that there were none"
            )
    # A row that several units share says how many failed among them, and not which.
    rows = {(id(period.table), period.index): period for period in forms.periods}
    stated = [period for period in rows.values() if period["failures"]]
    if (total := sum(period["failures"] for period in stated)) > len(forms.failures):
        problem = f"form H.3 has {total} failures in all, and form H.5 has {len(forms.failures)}"
        raise stated[0].error("failures", f"{problem}: give each one a row in --failures FILE")
    sharing = Counter((id(period.table), period.index) for period in forms.periods)
    unclaimed = Counter(failure.unit for failure in forms.failures)
    for period in (each for each in stated if sharing[id(each.table), each.index] == 1):
        unclaimed[period.unit] -= period["failures"]
        if unclaimed[period.unit] < 0:
            raise period.error("failures", f"gives {period.unit} more failures than form H.5 does")
    if total < len(forms.failures) and any("failures" in period.table for period in forms.periods):
        forms.notes.append(
            f"form H.3 has {total} failures and form H.5 has {len(forms.failures)}: H.5 is followed"
        )
