"""Settles how a table spells its numbers and dates, and turns its cells into values."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

from rig.i18n import N_
from rig.tables.columns import NUMBER, Column
from rig.tables.dates import date_order_shown
from rig.tables.headers import CHINESE, header_unit
from rig.tables.numbers import decimal_mark_shown, hours_in, reads_either_way
from rig.tables.spelling import Cell, DecimalMark, Spelling, is_nothing, quoted
from rig.tables.table import Table

_THOUSANDS = N_(
    "the comma in {text}, cell {cell}, is taken to mark thousands; --decimal comma changes that"
)


def fill_values(
    table: Table,
    columns: Sequence[Column],
    cells: dict[str, list[Cell]],
    stated: Spelling,
    delimiter: str | None,
) -> None:
    present = [column for column in columns if column.name in table]
    numbers = {c.name: cells[c.name] for c in present if c.kind.has_numbers}
    dates = chain.from_iterable(dict.fromkeys(cells[c.name]) for c in present if c.kind.has_dates)
    spelling = Spelling(
        stated.decimal
        or decimal_mark_shown(chain.from_iterable(numbers.values()))
        or _customary_decimal(table, numbers, delimiter),
        stated.date_order or date_order_shown(dates),
    )
    for column in columns:
        if column.name not in table:
            table.values[column.name] = [None] * len(table)
            continue
        unit = header_unit(table.header(column.name), column)
        values = _read_column(table, column, cells[column.name], replace(spelling, unit=unit))
        if column.kind is NUMBER:
            values = _in_one_unit(table, column.name, values)
        table.values[column.name] = values


def _customary_decimal(
    table: Table, numbers: dict[str, list[Cell]], delimiter: str | None
) -> DecimalMark | None:
    """Return the mark that the kind of file implies, for a table whose numbers show none."""
    chinese = any(map(CHINESE.search, table.headers.values()))
    if delimiter == ";" and not chinese:
        return None
    for name, cells in numbers.items():
        for index, cell in enumerate(cells):
            if reads_either_way(cell, ","):
                # Where the comma is the decimal mark, it is not also the delimiter.
                if not (chinese or delimiter == ","):
                    return None
                table.note(_THOUSANDS, cell=table.cell(index, name), text=quoted(cell))
                return "point"
    return "point"


def _read_column(table: Table, column: Column, cells: list[Cell], spelling: Spelling) -> list[Any]:
    values: dict[Cell, object] = dict.fromkeys(cells)  # each spelling is read once
    for cell in values:
        try:
            if not is_nothing(cell):
                values[cell] = column.kind.read(cell, spelling)
            elif not column.allow_empty:
                raise ValueError("is empty: fill it in, or delete the row")
        except ValueError as error:
            subject = "the cell" if is_nothing(cell) else quoted(cell)
            raise table.error(cells.index(cell), column.name, f"{subject} {error}") from None
    return [values[cell] for cell in cells]


def _in_one_unit(
    table: Table, name: str, amounts: list[tuple[float, str | None] | None]
) -> list[float | None]:
    units = list(dict.fromkeys(amount[1] for amount in amounts if amount))
    stated = [unit for unit in units if unit]
    # A bare number beside "3 d" could be days or hours. Beside "72 h" or "5 V" it is plain.
    if len(units) <= 1 or (len(stated) == 1 and hours_in(stated[0]) in (None, 1)):
        table.units[name] = stated[0] if stated else None
        return [amount and amount[0] for amount in amounts]
    hours = {unit: hours_in(unit or "") or 0 for unit in units}
    if all(hours.values()):
        table.units[name] = "h"
        return [amount and amount[0] * hours[amount[1]] for amount in amounts]
    odd = next(unit for unit in reversed(units) if not hours[unit])
    index = next(i for i, amount in enumerate(amounts) if amount and amount[1] == odd)
    other = next(unit for unit in stated if unit != odd)
    problem = f'is in "{odd}"' if odd else "has no unit"
    raise table.error(index, name, f'{problem}, and others are in "{other}": use one unit')
