"""Each unit's readings of one value, from a user's table or from a check in a campaign's log."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING

from analysis.life.sample import LifeData
from analysis.remaining.readings import Readings
from rig.errors import InputError
from rig.i18n import N_
from rig.life.lives import SERIAL_HEADERS, TIME, read_lives
from rig.life.source import Source, log_source, table_source
from rig.tables import NUMBER, TEXT, Column, ReadOptions, is_log, read_table

if TYPE_CHECKING:
    from rig.ledger import Ledger

_UNIT = Column("unit", (*SERIAL_HEADERS, "device", "设备"), TEXT, required=False)
_VALUE = Column(
    "value",
    ("reading", "measurement", "数值", "测量值", "读数", "实测值", "退化量"),
    NUMBER,
    allow_empty=True,
)


@dataclass
class Fleet:
    """`low` and `high` are the limits of a log's check."""

    source: Source
    value_name: str
    units: dict[str, Readings]
    low: float = -math.inf
    high: float = math.inf


def read_fleet(
    path: Path,
    options: ReadOptions | None = None,
    *,
    check: str | None = None,
    signals: Sequence[str] = (),
) -> Fleet:
    """`signals` are further columns of a table by their headers, or further checks of a log."""
    signals = list(dict.fromkeys(signals))
    if is_log(path):
        return _from_log(path, check, signals)
    if check is not None:
        raise InputError(f'{path}: is a table, so give --column "value={check}" and not --check')
    extra = [Column(f"signal {n}", (header,), NUMBER) for n, header in enumerate(signals, 1)]
    table = read_table(path, [_UNIT, TIME, _VALUE, *extra], options)
    source = table_source(table)
    if "unit" not in table and any(0 <= b <= a for a, b in pairwise(table["time"])):
        raise InputError(
            f"{table.source}: has no unit column, and its times do not rise as one unit's "
            'would: sort them, or give --column "unit=HEADER"'
        )
    rows_by_unit = defaultdict(list)
    for row, (unit, value) in enumerate(zip(table["unit"], table["value"], strict=True)):
        if value is not None:
            rows_by_unit[unit or "1"].append(row)
    if empty := table["value"].count(None):
        source.note(N_("{file}: rows with no value, not used: {n}."), n=empty)
    units = {}
    for unit, rows in rows_by_unit.items():
        time, value, *others = (
            [table[c.name][row] for row in rows] for c in (TIME, _VALUE, *extra)
        )
        with source.of_rows(rows).refusals():
            units[unit] = Readings(time, value, dict(zip(signals, others, strict=True)))
    return Fleet(source, table.header("value"), units)


def read_other_lives(path: Path, readings: Source) -> LifeData:
    """Read failure times that are to be fitted together with some readings."""
    lives = read_lives(path)
    units = {lives.source.time_unit, readings.time_unit} - {None}
    if len(units) > 1:
        raise InputError(
            f"{path}: its times are in {lives.source.time_unit}, and those of {readings.name} in "
            f"{readings.time_unit}: use one unit"
        )
    with lives.source.refusals():
        lives.data.require_positive_failures()
    readings.notes += lives.source.notes
    return lives.data


def _from_log(path: Path, name: str | None, signals: Sequence[str]) -> Fleet:
    ledger, rounds = _logged_values(path)
    logged = {check for unit in rounds.values() for values in unit.values() for check in values}
    checks = {check.name: check for check in ledger.campaign.checks if check.name in logged}
    if not checks:
        raise InputError(f"{path}: no check has logged a value yet")
    if name is None:
        limited = [c.name for c in checks.values() if c.min is not None or c.max is not None]
        name = next(iter(limited or checks)) if len(limited or checks) == 1 else ""
    if not checks.keys() >= {name, *signals}:
        listing = ", ".join(f'"{check}"' for check in checks)
        option = "--signal" if name in checks else "--check"
        raise InputError(f"{path}: give {option} with a check that has logged values: {listing}")
    source, units = log_source(ledger, str(path), lambda _: str(path)), {}
    for unit, by_time in rounds.items():
        whole = {time: row for time, row in by_time.items() if row.keys() >= {name, *signals}}
        if whole:
            value, *others = ([row[each] for row in whole.values()] for each in (name, *signals))
            with source.refusals():
                units[unit] = Readings(list(whole), value, dict(zip(signals, others, strict=True)))
    low, high = checks[name].min, checks[name].max
    return Fleet(
        source, name, units, -math.inf if low is None else low, math.inf if high is None else high
    )


def _logged_values(path: Path) -> tuple["Ledger", dict[str, dict[float, dict[str, float]]]]:
    """Return the values by unit, its own hours and check. A recheck replaces what it repeats."""
    from rig.ledger.book import Ledger
    from rig.ledger.reading import catch_up
    from rig.log import events as ev
    from rig.log.reader import LogReader
    from rig.log.records import MS_PER_H

    rounds: dict[str, dict[float, dict[str, float]]] = defaultdict(dict)
    repairs: Counter[str] = Counter()
    with LogReader(path) as log:
        ledger = Ledger(next(log.events(upto=1)))
        accounts = ledger.roster.units
        for _, stamp, body in catch_up(ledger, log):
            if isinstance(body, ev.UnitReturned) and accounts[body.unit].after_failure:
                repairs[body.unit] += 1
                earlier = rounds.pop(body.unit, {})
                rounds[f"{body.unit} before repair {repairs[body.unit]}"] = earlier
            if not isinstance(body, ev.RoundEnded | ev.Rechecked):
                continue
            for result in body.results:
                if result.value is None or result.result == "error":
                    continue
                by_time = rounds[result.unit]
                hours = accounts[result.unit].running_ms(stamp.powered_ms) / MS_PER_H
                # A failure cuts a unit's time back, and its readings must stay in their order.
                latest = next(reversed(by_time), 0.0)
                hours = latest if isinstance(body, ev.Rechecked) else max(hours, latest)
                by_time.setdefault(hours, {})[result.check] = result.value
    return ledger, rounds
