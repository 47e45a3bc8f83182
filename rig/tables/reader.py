"""The one reader of users' tables."""

import difflib
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from rig.errors import InputError
from rig.i18n import N_
from rig.tables.body import gather_cells
from rig.tables.columns import Column
from rig.tables.headers import Header, find_header
from rig.tables.sheets import Sheet, column_letters, read_file, text_sheets
from rig.tables.spelling import Cell, DateOrder, DecimalMark, Spelling, as_text, plain, quoted
from rig.tables.table import Table
from rig.tables.values import fill_values

_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_HEADER_WITHIN_ROWS = 50
_HEADER_WITHIN_COLUMNS = 16_384


@dataclass(frozen=True)
class ReadOptions:
    """What a user says about a table that does not explain itself."""

    sheet: str | None = None
    encoding: str | None = None
    decimal: DecimalMark | None = None
    date_order: DateOrder | None = None
    columns: Sequence[str] | None = None  # each NAME=HEADER


def read_table(
    path: Path,
    columns: Sequence[Column],
    options: ReadOptions | None = None,
    _: Callable[[str], str] = str,
) -> Table:
    """Read the columns from a CSV, TSV, XLSX or XLS file, whatever its name ends in.

    Raise InputError unless every row of data can be read in exactly one way. `_` translates
    the table's notes.
    """
    options = options or ReadOptions()
    chosen = _chosen_headers(options.columns or (), columns)
    sheet, header, other_sheets = _find_table(path, _sheets(path, options), columns, chosen)
    table = _empty_table(sheet, header, _)
    if other_sheets:
        table.note(
            N_("other sheets, not read: {names}"), names=", ".join(map(quoted, other_sheets))
        )
    cells = gather_cells(sheet, header, table)
    if not table.row_numbers:
        raise InputError(f"{sheet.place}: has no rows below its header, row {header.row_number}")
    stated = Spelling(options.decimal, options.date_order)
    fill_values(table, columns, cells, stated, sheet.delimiter)
    return table


def _sheets(path: Path, options: ReadOptions) -> Iterable[Sheet]:
    data = read_file(path)
    if data.startswith(_WORKBOOK_MARKS):
        from rig.tables.workbooks import workbook_sheets

        return workbook_sheets(path, data, options.sheet)
    return text_sheets(path, data, options.encoding)


def _chosen_headers(choices: Iterable[str], columns: Sequence[Column]) -> dict[str, str]:
    names = [column.name for column in columns]
    optional = [column.name for column in columns if not column.required]
    chosen = {}
    for choice in choices:
        name, sign, header = choice.replace("＝", "=").partition("=")
        if plain(name) not in (names if header.strip() else optional) or not sign:
            raise InputError(
                f"--column {quoted(choice)}: write NAME=HEADER, with NAME one of {', '.join(names)}"
            )
        chosen[plain(name)] = header.strip()  # none leaves an optional column unread
    return chosen


def _find_table(
    path: Path, sheets: Iterable[Sheet], columns: Sequence[Column], chosen: Mapping[str, str]
) -> tuple[Sheet, Header, list[str]]:
    best: tuple[Sheet, Header] | None = None
    names, fitting = [], []
    for sheet in sheets:
        header = find_header(_first_rows(sheet), columns, chosen)
        # On a tie the wider wins: "hours," is a column and an empty one, split at the comma.
        if best is None or (header.merit, len(header.cells)) > (best[1].merit, len(best[1].cells)):
            best = sheet, header
        if sheet.name is not None:
            names.append(sheet.name)
            fitting += [sheet.name] if header.places and not header.missing else []
    if best is None or not any(map(as_text, best[1].cells)):
        raise InputError(
            f"{path}: is empty, or has no table in its first {_HEADER_WITHIN_ROWS} rows"
        )
    if len(fitting) > 1:
        listing = ", ".join(map(quoted, fitting))
        raise InputError(f"{path}: the sheets {listing} each have such a table: give --sheet NAME")
    sheet, header = best
    if header.missing or not header.places:
        raise _missing_column(sheet, header, (header.missing or columns)[0], chosen)
    return sheet, header, [name for name in names if name != sheet.name]


def _first_rows(sheet: Sheet) -> list[Sequence[Cell]]:
    rows = []
    with suppress(InputError):  # split at the wrong delimiter, quotes fall inside cells
        for row in islice(sheet.rows(), _HEADER_WITHIN_ROWS):
            rows.append(row[:_HEADER_WITHIN_COLUMNS])
    return rows


def _missing_column(
    sheet: Sheet, header: Header, column: Column, chosen: Mapping[str, str]
) -> InputError:
    wanted = [chosen[column.name]] if column.name in chosen else [column.name, *column.headers]
    found = [as_text(cell) for cell in header.cells if as_text(cell)][:20]
    taken = {as_text(header.cells[place]) for places in header.places.values() for place in places}
    free = [text[:60] for text in found if text not in taken]
    close = [text for text in free if difflib.get_close_matches(plain(text), wanted, cutoff=0.7)]
    return InputError(
        f"{sheet.place}: no column is headed {' or '.join(map(quoted, dict.fromkeys(wanted)))}. "
        f"Row {header.row_number} has {', '.join(map(quoted, found))}. Add or rename the header, "
        f'or give --column "{column.name}={close[0] if close else "HEADER"}"'
    )


def _empty_table(sheet: Sheet, header: Header, _: Callable[[str], str]) -> Table:
    texts = [" ".join(as_text(cell).split()) for cell in header.cells]
    for name, places in header.places.items():
        if len(places) > 1:
            listing = " and ".join(
                f"{column_letters(place)}{header.row_number} ({quoted(texts[place])})"
                for place in places[:5]
            )
            raise InputError(
                f'{sheet.place}: cells {listing} could each head "{name}": rename one, or give '
                f'--column "{name}=HEADER"'
            )
    found = {name: place for name, [place] in header.places.items()}
    headers = {name: texts[place] for name, place in found.items()}
    table = Table(sheet.place, found, headers, translate=_)
    if sheet.guessed_encoding:
        table.note(N_("read as {name}; --encoding changes that"), name=sheet.guessed_encoding)
    if unused := [text for i, text in enumerate(texts) if text and i not in found.values()]:
        listing = ", ".join(map(quoted, unused[:20])) + ", …" * (len(unused) > 20)
        table.note(N_("columns not used: {names}"), names=listing)
    return table
