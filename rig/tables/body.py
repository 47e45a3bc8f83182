"""Tells the rows of data from the titles, totals and signatures around them."""

import re
from collections.abc import Sequence

from rig.errors import InputError
from rig.i18n import N_
from rig.tables.headers import Header, is_units_row
from rig.tables.sheets import Sheet, column_letters
from rig.tables.spelling import Cell, as_text, is_nothing, plain, quoted
from rig.tables.table import Table

_SIGNERS = (
    r"(?:制表|填表|填报|编制|记录|审核|复核|校对|批准|试验|检验|负责)(?:人员?|员)?(?:签[字名])?|"
    r"签[字名章]|(?:prepared|recorded|checked|reviewed|approved|tested|signed) by|signature|signed"
)
_REMARK = re.compile(
    rf"(?:{_SIGNERS}|(?:本页)?[合总小累]计|(?:grand |sub)?totals?|sum)(?: ?[:(_].*)?|以下空白|"
    r"(?:注\d?|备注|说明|声明|\w{0,10}(?:意见|负责人)|日期|notes?|date|remarks?) ?:.*"
)
_PROSE = re.compile(
    r"#.*|[^\d:]{1,30}:.*|(?:\S+ ){3}.*[^\W\d]{3}.*|.*[\u3400-\u9fff]{6}.*|[-=_.]{3,}"
)
_ROWS_LISTED = 10


def gather_cells(sheet: Sheet, header: Header, table: Table) -> dict[str, list[Cell]]:
    """Return the cells of each column found. Fill in the table's row numbers, and note in it
    every row that has something in it but is no row of data."""
    cells: dict[str, list[Cell]] = {name: [] for name in table.places}
    targets = [(place, cells[name].append) for name, place in table.places.items()]
    places, width = list(table.places.values()), len(header.cells)
    passed_over: list[tuple[int, Cell]] = []
    for number, row in enumerate(sheet.rows(), 1):
        filled = [cell for cell in row if not isinstance(cell, str) or cell.strip()]
        if not filled or number == header.row_number:
            continue
        if len(row) < width:
            row = [*row, *[""] * (width - len(row))]
        if number == header.row_number + 1 and is_units_row(filled):
            for name, place in table.places.items():
                unit = plain(as_text(row[place])).strip("()[]")
                table.headers[name] += "" if is_nothing(unit) else f" ({unit})"
            passed_over.append((number, filled[0]))
            continue
        if number < header.row_number or _is_remark(row, filled, header, places):
            passed_over.append((number, filled[0]))
            continue
        if len(row) > width and any(map(as_text, row[width:])):
            raise InputError(
                f"{sheet.place}, row {number}: has {len(row)} cells, but the header ends at column "
                f"{column_letters(width - 1)}: put quotes around a cell that contains "
                f"{sheet.delimiter!r}"
            )
        table.row_numbers.append(number)
        for place, append in targets:
            append(row[place])

    if passed_over:
        _note_rows(table, passed_over)
    return cells


def _note_rows(table: Table, rows: list[tuple[int, Cell]]) -> None:
    _ = table.translate
    listing = [
        _("row {number} ({text})").format(number=number, text=quoted(cell))
        for number, cell in rows[:_ROWS_LISTED]
    ]
    if more := len(rows) - len(listing):
        listing.append(_("and {count:,} more rows").format(count=more))
    table.note(N_("not read as data: {rows}"), rows=", ".join(listing))


def _is_remark(row: Sequence[Cell], filled: list[Cell], header: Header, places: list[int]) -> bool:
    first = filled[0]
    if len(filled) == 1 and not any(as_text(row[place]) for place in places):
        return True  # nothing in a column that is read
    if is_nothing(filled[-1]) and all(is_nothing(row[place]) for place in places):
        # A form's unused row: dashes, after its number if it has one.
        numbered = as_text(first).isdigit()
        if all(map(is_nothing, filled[1:] if numbered else filled)):
            return True
    if not isinstance(first, str) or (first[-1].isdigit() and first.isalnum()):
        return False
    text = plain(first[:200])
    if _REMARK.fullmatch(text) or all(row[place] == header.cells[place] for place in places):
        return True
    return len(filled) == 1 < len(header.cells) and row[0] == first and bool(_PROSE.fullmatch(text))
