"""The one writer of tables for users: CSV, XLSX or JSON Lines."""

import csv
import errno
import json
import math
import os
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import UTC, datetime
from itertools import chain, islice
from pathlib import Path
from typing import Any

from rig.errors import InputError, RigError
from rig.tables.sheets import column_letters

Value = str | float | bool | datetime | None
Rows = Iterable[Sequence[Value]]

SHEET_ROWS = 1_048_576
_CELL_CHARACTERS = 32_767
_CUT = " … [cut at Excel's limit: .jsonl keeps it whole]"
_UNPRINTABLE = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@＝＋－＠](?!\d+(?:\.\d+)?\Z)|\s*[=@＝＠]")


def write_table(path: Path, header: Sequence[str], rows: Rows) -> int:
    """Stream rows into a file of the format that its name ends in, and return their number.

    The file appears whole or not at all.
    """
    writers = {".csv": _write_csv, ".xlsx": _write_xlsx, ".jsonl": _write_json_lines}
    if path.suffix.lower() not in writers:
        raise InputError(f"{path}: the name must end in .csv, .xlsx or .jsonl")
    draft = path.with_name(f".{path.name[:40]}.{os.getpid()}.part")
    try:
        if path.is_dir():
            raise InputError(f"{path}: is a folder: give the name of a file")
        draft.touch()
        count = writers[path.suffix.lower()](draft, header, rows)
        draft.replace(path)
    except OSError as error:
        kind = RigError if error.errno in (errno.ENOSPC, errno.EIO) else InputError
        hint = ": is it open in Excel?" if isinstance(error, PermissionError) else ""
        raise kind(f"{path}: cannot be written: {error.strerror}{hint}") from None
    finally:
        with suppress(OSError):
            draft.unlink()
    return count


def _write_csv(path: Path, header: Sequence[str], rows: Rows) -> int:
    count = 0
    # Without the mark, Excel on a Chinese PC takes the file for GBK.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(map(_csv_cell, header))
        for row in rows:
            writer.writerow(map(_csv_cell, row))
            count += 1
    return count


def _csv_cell(value: Value) -> Value:
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, str):
        return ("'" if _FORMULA.match(value) else "") + printable(value)
    return value


def _write_json_lines(path: Path, header: Sequence[str], rows: Rows) -> int:
    encode = json.JSONEncoder(ensure_ascii=False, default=datetime.isoformat).encode
    count = 0
    with path.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file:
        for row in rows:
            line = encode(dict(zip(header, map(_finite, row), strict=True)))
            # Some readers of lines break at these too.
            file.write(re.sub("[\x85\u2028\u2029]", lambda c: f"\\u{ord(c[0]):04x}", line) + "\n")
            count += 1
    return count


def _write_xlsx(path: Path, header: Sequence[str], rows: Rows) -> int:
    from openpyxl import Workbook

    workbook, remaining, count = Workbook(write_only=True), iter(rows), 0
    try:
        while (first := list(islice(remaining, 100))) or not workbook.worksheets:
            sheet = _new_sheet(workbook, header, first)
            remaining = chain(first, remaining)
            for row in islice(remaining, SHEET_ROWS - 1):
                sheet.append([_xlsx_cell(sheet, value) for value in row])
                count += 1
    except BaseException:
        for unfinished in workbook.worksheets:
            unfinished.close()
        raise
    workbook.save(path)
    return count


def _new_sheet(workbook: Any, header: Sequence[str], first_rows: Rows) -> Any:
    from openpyxl.styles import Font

    sheet = workbook.create_sheet(f"Sheet{len(workbook.worksheets) + 1}")
    sheet.freeze_panes = "A2"
    for place, values in enumerate(zip(header, *first_rows, strict=False)):
        # A Chinese character is two wide, and a date in too narrow a column shows as ####.
        widest = max(len(str(value).encode("gb18030", "replace")) for value in values)
        sheet.column_dimensions[column_letters(place)].width = min(max(widest + 2, 10), 60)
    cells = [_xlsx_cell(sheet, text) for text in header]
    for cell in cells:
        cell.font = Font(bold=True)
    sheet.append(cells)
    return sheet


def _xlsx_cell(sheet: Any, value: Value) -> Any:
    if isinstance(value, datetime) and value.tzinfo:
        return value.astimezone(UTC).replace(tzinfo=None)  # Excel has no time zones
    if not isinstance(value, str):
        return _finite(value)
    from openpyxl.cell import WriteOnlyCell

    text = re.sub("_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", printable(value))  # the format's escapes
    if len(text) > _CELL_CHARACTERS:
        text = text[: _CELL_CHARACTERS - len(_CUT)] + _CUT
    cell = WriteOnlyCell(sheet, text)
    cell.data_type = "s"  # or "=1+1" would be a formula
    return cell


def _finite(value: Value) -> Value:
    return None if isinstance(value, float) and not math.isfinite(value) else value


def printable(text: str) -> str:
    """Return text with each control character as its picture, such as ␛."""
    return _UNPRINTABLE.sub(lambda c: chr(0x2400 + ord(c[0])) if c[0] < " " else "\ufffd", text)
