"""A file as grids of cells, before any of them is understood. The limits on size are here."""

import csv
import io
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from rig.encoding import decode, detect_encoding
from rig.errors import InputError
from rig.tables.spelling import Cell

LARGEST_FILE_BYTES = 200_000_000
LARGEST_UNPACKED_BYTES = 600_000_000
MOST_ROWS = 2_000_000
MOST_CELLS = 30_000_000

# Tab comes first, so that in a table of one column 1,5 is a number and not two cells.
_DELIMITERS = "\t,;|，；"
_GUESSED_ENCODINGS = {"cp1252": "Windows-1252", "gb18030": "GB 18030 (GBK)"}
_SQLITE = b"SQLite format 3\0"


@dataclass(frozen=True)
class Sheet:
    """A sheet of a workbook, or a text file split at one of the delimiters that it might have."""

    place: str  # for messages: the file, and the sheet if it has a name
    rows: Callable[[], Iterator[Sequence[Cell]]]
    name: str | None = None
    delimiter: str | None = None
    guessed_encoding: str | None = None


def is_log(path: Path) -> bool:
    """Return whether a file is a campaign's log rather than a table."""
    try:
        with path.open("rb") as file:
            return file.seekable() and file.read(len(_SQLITE)) == _SQLITE
    except OSError:
        return False


def read_file(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            too_large = path.stat().st_size > LARGEST_FILE_BYTES
            data = b"" if too_large else file.read(LARGEST_FILE_BYTES + 1)  # a pipe has no size
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if too_large or len(data) > LARGEST_FILE_BYTES:
        raise InputError(f"{path}: is over {LARGEST_FILE_BYTES / 1e6:g} MB, the limit for a table")
    return data


def check_size(place: str, rows: int, cells: int) -> None:
    for count, limit, what in ((rows, MOST_ROWS, "rows"), (cells, MOST_CELLS, "cells")):
        if count > limit:
            raise InputError(
                f"{place}: spans {count:,} {what}, and the limit is {limit:,}: "
                "delete what is not part of the table, stray cells far from it too"
            )


def text_sheets(path: Path, data: bytes, encoding: str | None) -> list[Sheet]:
    """Return the file split at each delimiter that it has. Its header will tell which is right."""
    lines = max(data.count(b"\n"), data.count(b"\r"))
    check_size(str(path), lines, max(map(data.count, (b",", b";", b"\t", b"|"))))
    guess = None if encoding else detect_encoding(data)
    try:
        text = decode(data, encoding or guess).rstrip("\x1a")  # DOS's end of file
    except ValueError as error:
        raise InputError(f"{path}: {error}, or give --encoding") from None
    if "\0" in text or text[:100].lstrip().lower().startswith(("<html", "<?xml", "<!doc", "%pdf")):
        raise InputError(f"{path}: is not a CSV, TSV, XLSX or XLS table: save it as one of those")
    guessed = _GUESSED_ENCODINGS.get(guess or "")
    content = text.encode(errors="replace")  # a StringIO would take four bytes a character
    return [
        Sheet(str(path), partial(_text_rows, path, content, mark), None, mark, guessed)
        for mark in _DELIMITERS
        if mark == "\t" or mark in text
    ]


def _text_rows(path: Path, content: bytes, delimiter: str) -> Iterator[Sequence[Cell]]:
    lines = io.TextIOWrapper(io.BytesIO(content), encoding="utf-8", newline="")
    count = 0
    try:
        # Strict, or a quote left open would swallow the rows after it without a word.
        for row in csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True):
            count += 1
            yield row
    except csv.Error:
        raise InputError(
            f'{path}, row {count + 1}: a quotation mark (") is not closed at the end of its cell, '
            f"or a cell has over {csv.field_size_limit():,} characters"
        ) from None


def column_letters(place: int) -> str:
    """Return a spreadsheet's name for the column at a place counted from 0."""
    before, letter = divmod(place, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + letter)
