"""Failure times from a user's table or a campaign's log, each row tied to where it came from."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import compress
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from analysis.life.sample import LifeData
from rig.errors import InputError
from rig.evaluation.sources import ledger_in
from rig.i18n import N_
from rig.life.source import Source, log_source, table_source
from rig.tables import (
    COUNT,
    NUMBER,
    TEXT,
    YES_NO,
    Column,
    ReadOptions,
    Table,
    is_log,
    read_table,
)
from rig.tables.columns import FAILED

if TYPE_CHECKING:
    from rig.ledger import Ledger
    from rig.ledger.accounts import Failure

_TIME_HEADERS = (
    "hours", "cycles", "life", "age", "failure time", "time to failure", "operating time",
    "operating hours", "test time", "cumulative time", "ttf", "时间", "寿命", "工作时间",
    "运行时间", "试验时间", "故障时间", "失效时间", "故障前工作时间", "累计时间", "累计工作时间",
    "循环次数",
)  # fmt: skip

TIME = Column("time", _TIME_HEADERS, NUMBER)
SERIAL_HEADERS = ("serial", "serial number", "id", "specimen", "编号", "序列号", "样品", "样品编号")
_STATUS = Column(
    "status",
    ("state", "failed", "event", "result", "状态", "结果", "是否失效", "是否故障"),
    FAILED,
    required=False,
)
_CENSORED = Column("censored", ("suspended", "是否截尾", "是否删失"), YES_NO, required=False)
_COUNT = Column("count", ("quantity", "qty", "数量", "台数"), COUNT, required=False)
_SERIAL = Column("unit", SERIAL_HEADERS, TEXT, required=False, allow_empty=True)
_STRESSES = (
    Column("temperature_c", ("temperature", "temp", "温度"), NUMBER, required=False),
    Column("humidity", ("rh", "relative humidity", "湿度", "相对湿度"), NUMBER, required=False),
    Column("voltage", ("volts", "stress", "电压", "应力"), NUMBER, required=False),
)


@dataclass
class Lives:
    source: Source
    data: LifeData
    serials: list[str | None]
    stresses: dict[str, list[float]] = field(default_factory=dict)


@dataclass
class FailureTimes:
    """Cumulative test times, and the end of the test if the source knows it."""

    source: Source
    times: list[float]
    end: float | None = None


def read_lives(path: Path, options: ReadOptions | None = None, *, stresses: bool = False) -> Lives:
    if is_log(path):
        return lives_of(ledger_in(path), str(path))
    columns = [TIME, _STATUS, _CENSORED, _COUNT, _SERIAL, *(_STRESSES if stresses else ())]
    table = read_table(path, columns, options)
    source = table_source(table)
    if "status" not in table and "censored" not in table:
        template = N_(
            "{file}: has no status column, so every row is taken as a failure. If another column "
            'says which units failed, give --column "status=HEADER".'
        )
        source.note(template)
    counts = [1 if count is None else count for count in table["count"]]
    with source.refusals():
        data = LifeData(table["time"], _failed(table), counts)
    return Lives(source, data, table["unit"], _stress_levels(table))


def read_stressed_lives(paths: Sequence[Path], options: ReadOptions | None = None) -> Lives:
    """Read one table with columns of stress, or the logs of campaigns at different stresses."""
    if len(paths) == 1 and not is_log(paths[0]):
        return read_lives(paths[0], options, stresses=True)
    if len(paths) == 1 or not all(map(is_log, paths)):
        raise InputError(
            f"{paths[0]}: give one table with columns of stress, or the logs of two or more "
            "campaigns at different stresses"
        )
    if len({path.resolve() for path in paths}) < len(paths):
        raise InputError("a log is given twice, which would count its units twice")
    ledgers = [ledger_in(path) for path in paths]
    if len({ledger.origin == "simulated" for ledger in ledgers}) > 1:
        raise InputError("a rehearsal's log is never mixed with a real one")
    parts = [lives_of(ledger, str(path)) for ledger, path in zip(ledgers, paths, strict=True)]
    places = [part.source.where(row) for part in parts for row in range(len(part.serials))]
    notes = [note for part in parts for note in part.source.notes]
    applied = [_applied_stresses(ledger) for ledger in ledgers]
    stresses = {}
    for name in (name for name in applied[0] if any(a[name] != applied[0][name] for a in applied)):
        for path, levels in zip(paths, applied, strict=True):
            if len(levels[name]) != 1 or None in levels[name]:
                raise InputError(
                    f"{path}: {name} differs between the campaigns, and this one does not hold "
                    "it at one level: give a table of equivalent levels instead"
                )
        each = [level for levels in applied for level in levels[name] if level is not None]
        stresses[name] = np.repeat(each, [len(part.serials) for part in parts]).tolist()
    return Lives(
        Source(", ".join(map(str, paths)), "h", places.__getitem__, notes),
        LifeData(
            np.concatenate([part.data.time for part in parts]),
            np.concatenate([part.data.failed for part in parts]),
        ),
        [serial for part in parts for serial in part.serials],
        stresses,
    )


def read_failure_times(path: Path, options: ReadOptions | None = None) -> FailureTimes:
    if not is_log(path):
        table = read_table(path, [TIME, _STATUS, _CENSORED, _COUNT], options)
        failed = _failed(table)
        for index, count in enumerate(table["count"]):
            if count not in (None, 1) or not failed[index]:
                raise table.error(
                    index, "time", "growth takes one row for each failure: give the end as --end"
                )
        return FailureTimes(table_source(table), table["time"])
    ledger = ledger_in(path)
    counted = _counted(ledger)
    units = ledger.roster.units.values()
    source = log_source(ledger, str(path), lambda row: f"{path}, failure {counted[row].number}")
    times = [
        _hours(sum(unit.confirmed_ms(failure.at_powered_ms) for unit in units))
        or _halfway_h(failure, source, running=sum(unit.started for unit in units))
        for failure in counted
    ]
    return FailureTimes(source, times, ledger.confirmed_h)


def lives_of(ledger: "Ledger", name: str) -> Lives:
    """Return each unit's hours to its first counted failure, or else its confirmed hours."""
    units = [unit for unit in ledger.roster.units.values() if unit.started]
    if not units:
        raise InputError(f"{name}: no unit has started the test, so there is nothing to analyse")
    source = log_source(ledger, name, lambda row: f"{name}, unit {units[row].serial}")
    counted = _counted(ledger)
    first = {f.unit: f for f in sorted(counted, key=lambda f: f.at_powered_ms, reverse=True)}
    if later := len(counted) - len(first):
        source.note(N_("{file}: only a unit's first failure is used; {n} came later."), n=later)
    times = [
        _hours(unit.running_ms(failure.at_powered_ms)) or _halfway_h(failure, source)
        if (failure := first.get(unit.serial))
        else _hours(unit.confirmed_ms())
        for unit in units
    ]
    data = LifeData(times, [unit.serial in first for unit in units])
    return Lives(source, data, [unit.serial for unit in units])


def _counted(ledger: "Ledger") -> list["Failure"]:
    return list(compress(ledger.roster.failures, ledger.weights))


def _halfway_h(failure: "Failure", source: Source, running: int = 1) -> float:
    """Date a failure that the ledger puts at hour 0, which has no logarithm."""
    hours = running * _hours(failure.found.powered_ms - failure.at_powered_ms) / 2
    template = N_(
        "{file}: {unit} failed before it had passed a round on test, and is put halfway to when "
        "that was found, at {hours:.3g} h."
    )
    source.note(template, unit=failure.unit, hours=hours)
    return hours


def _hours(milliseconds: float) -> float:
    return milliseconds / 3_600_000


def _failed(table: Table) -> list[bool]:
    if "censored" in table:
        failed = [not censored for censored in table["censored"]]
        for index, status in enumerate(table["status"]):
            if status not in (None, failed[index]):
                raise table.error(index, "status", f"contradicts {table.header('censored')}")
        return failed
    return [status is not False for status in table["status"]]


def _stress_levels(table: Table) -> dict[str, list[float]]:
    if "temperature_c" in table and table.unit("temperature_c") not in (None, "°c"):
        raise table.error(0, "temperature_c", "must be in °C")
    if "humidity" in table and max(table["humidity"]) <= 1:
        raise table.error(0, "humidity", "must be in %RH: write 85, not 0.85")
    return {column.name: table[column.name] for column in _STRESSES if column.name in table}


def _applied_stresses(ledger: "Ledger") -> dict[str, set[float | None]]:
    steps = [step for step in ledger.profile.steps if step.powered and not step.once]
    voltage = ledger.campaign.voltage
    return {
        "temperature_c": {step.temperature_c for step in steps},
        "humidity": {step.humidity_pct for step in steps},
        "voltage": {voltage.nominal if voltage else None},
    }
