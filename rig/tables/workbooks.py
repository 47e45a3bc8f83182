"""The sheets of an XLSX or XLS workbook."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from datetime import date, datetime, time, timedelta
from functools import partial
from pathlib import Path
from typing import IO
from xml.etree import ElementTree

from python_calamine import (
    CalamineError,
    CalamineSheet,
    CalamineWorkbook,
    PasswordError,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from rig.errors import InputError
from rig.tables.sheets import LARGEST_UNPACKED_BYTES, Sheet, check_size
from rig.tables.spelling import Cell, plain

_FILLED_CELL = re.compile(rb' r="([A-Z]{1,3})(\d{1,9})"[^>/]*>\s*<[^/]')
_ERROR_CELL = re.compile(rb' r="([A-Z]{1,3})(\d{1,9})"[^>]* t="e"')
_DAMAGED = (CalamineError, zipfile.BadZipFile, zlib.error, ElementTree.ParseError, EOFError)

Places = list[tuple[int, int]]  # row and column, from 0


def workbook_sheets(path: Path, data: bytes, wanted: str | None) -> Iterator[Sheet]:
    """Yield the sheet that is wanted, or else each visible one that is not empty."""
    try:
        errors = _inspect_package(path, data) if data.startswith(b"PK") else {}
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        for name in _sheet_names(path, workbook, wanted):
            sheet = workbook.get_sheet_by_name(name)
            if sheet.start is not None:
                rows = partial(_rows, sheet, errors.get(name, []))
                yield Sheet(f'{path}, sheet "{name}"', rows, name)
    except PasswordError:
        raise InputError(f"{path}: has a password: save a copy without one") from None
    except (*_DAMAGED, KeyError, RuntimeError, ValueError, OSError):
        raise InputError(
            f"{path}: is damaged, or is not an XLSX or XLS workbook: save it again as XLSX or CSV"
        ) from None


def _sheet_names(path: Path, workbook: CalamineWorkbook, wanted: str | None) -> list[str]:
    sheets = [each for each in workbook.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
    if wanted is None:
        return [each.name for each in sheets if each.visible == SheetVisibleEnum.Visible]
    if names := [each.name for each in sheets if plain(each.name) == plain(wanted)]:
        return names
    listing = ", ".join(f'"{each.name}"' for each in sheets)
    raise InputError(f'{path}: --sheet: there is no sheet "{wanted}", only {listing}')


def _inspect_package(path: Path, data: bytes) -> dict[str, Places]:
    """Refuse a workbook that would exhaust the memory, and return each sheet's error cells.

    calamine lays a sheet out whole, so one stray cell at XFD1048576 asks for 500 GB. It also reads
    #REF! and its like as empty.
    """
    with zipfile.ZipFile(io.BytesIO(data)) as package:
        unpacked = sum(member.file_size for member in package.infolist())
        if unpacked > LARGEST_UNPACKED_BYTES:
            raise InputError(
                f"{path}: unpacks to {unpacked / 1e6:,.0f} MB, and the limit is "
                f"{LARGEST_UNPACKED_BYTES / 1e6:g} MB: save the table alone, as CSV"
            )
        links = ElementTree.fromstring(package.read("xl/_rels/workbook.xml.rels"))
        targets = {link.attrib["Id"]: link.attrib["Target"] for link in links}
        errors = {}
        for sheet in ElementTree.fromstring(package.read("xl/workbook.xml")).iterfind(
            "{*}sheets/{*}sheet"
        ):
            name = sheet.attrib["name"]
            for target in [targets.get(v) for k, v in sheet.attrib.items() if k.endswith("}id")]:
                if target:
                    with package.open(target[1:] if target[0] == "/" else f"xl/{target}") as part:
                        errors[name] = _inspect_sheet(f'{path}, sheet "{name}"', part)
        return errors


def _inspect_sheet(place: str, part: IO[bytes]) -> Places:
    height, width, errors, rest = 0, 0, [], b""
    while block := part.read(1 << 20):
        block = rest + block
        rest = block[-200:]  # a tag may lie across two blocks
        if cells := _FILLED_CELL.findall(block):
            letters, rows = zip(*cells, strict=True)
            height = max(height, *map(int, set(rows)))
            width = max(width, *map(_column_number, set(letters)))
            check_size(place, height, height * width)
        if b't="e"' in block:
            errors += [(int(r) - 1, _column_number(c) - 1) for c, r in _ERROR_CELL.findall(block)]
    return errors


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))


def _rows(sheet: CalamineSheet, errors: Places) -> Iterator[Sequence[Cell]]:
    margin: list[Cell] = [""] * (sheet.start or (0, 0))[1]
    errors_by_row: dict[int, list[int]] = {}
    for row_index, column in errors:
        errors_by_row.setdefault(row_index, []).append(column)
    merges: dict[int, list[tuple[int, int]]] = {}
    for (top, column), (bottom, _) in sheet.merged_cell_ranges or []:
        merges.setdefault(top, []).append((column, bottom))

    merged: dict[int, tuple[Cell, int]] = {}  # a cell merged down the rows stands for each of them
    for index, values in enumerate(sheet.iter_rows()):
        row = margin + [v if isinstance(v, str | float) else _as_cell(v) for v in values]
        for column in errors_by_row.get(index, ()):
            row[column : column + 1] = ["#ERROR!"]
        for column, (cell, bottom) in merged.items():
            if index <= bottom:
                row[column] = cell
        for column, bottom in merges.get(index, ()):
            if column < len(row):
                merged[column] = row[column], bottom
        yield row


def _as_cell(value: int | date | time | timedelta) -> Cell:
    if isinstance(value, bool | time):
        return str(value)
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, date):
        return value if isinstance(value, datetime) else datetime.combine(value, time())
    return float(value)
