"""A cell that says when in a unit's service: its hours, a date or both (grading table C.1)."""

import re
from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple

from rig.tables.columns import Kind, read_hours
from rig.tables.dates import looks_like_date, read_date
from rig.tables.numbers import PLAIN_NUMBER
from rig.tables.spelling import Cell, Spelling, plain

_NO_FAILURE = re.compile(r"无故障|未(?:发生|出现)?故障|no (?:failure|fault)s?")
_LABELS = re.compile(r"(?:已|累计)*(?:运行|工作|使用)(?:时间)?:?|机时:|日期:")
_SEPARATORS = " ,;/、()"
_BREAK = re.compile(f"[{_SEPARATORS}]+")
_LONGEST_CELL = 100


class Moment(NamedTuple):
    hours: float | None
    date: datetime | None
    no_failure: bool = False  # the cell itself says so


def _read_moment(cell: Cell, spelling: Spelling) -> Moment:
    if isinstance(cell, datetime):
        return Moment(None, cell)
    if isinstance(cell, float) or PLAIN_NUMBER.fullmatch(cell):
        return Moment(read_hours(cell, spelling), None)
    if len(cell) > _LONGEST_CELL:
        raise ValueError("is not operating hours or a date")
    text, said = _NO_FAILURE.subn("", plain(re.sub("[①②]:?", " ", cell)))
    text = _LABELS.sub(" ", text).strip(_SEPARATORS + ":")
    if not text:
        return Moment(None, None, bool(said))
    errors = []
    for date_text, hours_text in _readings(text):
        try:
            date = read_date(date_text, spelling) if date_text else None
            return Moment(
                read_hours(hours_text, spelling) if hours_text else None, date, bool(said)
            )
        except ValueError as error:
            errors.append(error)
    raise next((error for error in errors if "give --" in str(error)), errors[0])


def _readings(text: str) -> Iterator[tuple[str, str]]:
    """Yield each way to split a cell into a date and hours, the longest date first."""
    halves = [(text[: gap.start()], text[gap.end() :]) for gap in _BREAK.finditer(text)]
    splits = [(text, ""), *halves, *((after, before) for before, after in halves)]
    dated = [split for split in splits if looks_like_date(split[0])]
    yield from sorted(dated, key=lambda split: -len(split[0])) or [("", text)]


MOMENT = Kind(_read_moment, has_numbers=True, has_dates=True)
