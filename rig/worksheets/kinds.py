"""The kinds of worksheet, by the names that the command line has for them."""

from pathlib import Path
from typing import Literal

from rig.errors import InputError
from rig.evaluation.readout import Translate
from rig.tables import ReadOptions, read_table, write_table
from rig.worksheets import checklist, fmeca, key_parts
from rig.worksheets.sheet import Worksheet, check_length

Kind = Literal["key-parts", "fmeca", "checklist"]

_KINDS = {
    "key-parts": (key_parts.template, key_parts.COLUMNS, key_parts.screen),
    "fmeca": (fmeca.template, fmeca.COLUMNS, fmeca.rank),
    "checklist": (checklist.template, checklist.COLUMNS, checklist.review),
}


def write_template(kind: Kind, path: Path, _: Translate) -> None:
    if path.suffix.lower() not in (".xlsx", ".csv"):
        raise InputError(f"{path}: a worksheet's name must end in .xlsx or .csv")
    if path.exists():
        raise InputError(f"{path}: exists already, and may have been filled in: give a new name")
    header, *rows = _KINDS[kind][0](_)
    write_table(path, header, rows)


def read_worksheet(
    kind: Kind, path: Path, _: Translate = str, options: ReadOptions | None = None
) -> Worksheet:
    __, columns, assess = _KINDS[kind]
    table = read_table(path, columns, options, _)
    check_length(table)
    worksheet = assess(table, _)
    worksheet.notes = table.notes
    return worksheet
