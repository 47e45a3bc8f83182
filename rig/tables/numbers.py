"""Numbers as people type them: separators, decimal commas, full-width digits and units."""

import math
import re
from collections.abc import Iterable
from functools import lru_cache

from rig.durations import parse_duration
from rig.tables.spelling import Cell, DecimalMark, Spelling, plain

PLAIN_NUMBER = re.compile(r"[0-9]{1,7}(?:\.[0-9]*)?")  # most cells, and too short for a date
_AMOUNT = re.compile(r"([+-]?) ?([.,]?\d(?:[\d.,'’ ]*\d)?\.?)(e[+-]?\d{1,3})? ?(万)? ?(\D{0,16})")
_UNIT = re.compile(r"[^\W\d_]+(?:[/·][^\W\d_]+)?\.?|°[cf]?|%(?: ?rh)?|")
_DIGITS: dict[DecimalMark, re.Pattern[str]] = {
    "point": re.compile(r"(\d*|[1-9]\d{0,2}(?:[,'’ ]\d{3})+)(?:\.(\d*))?"),
    "comma": re.compile(r"(\d*|[1-9]\d{0,2}(?:[.'’ ]\d{3})+)(?:,(\d*))?"),
}
_EITHER_WAY = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_CLOCK = re.compile(r"(\d{1,9}):([0-5]\d)(?::([0-5]\d))?")
_SYNONYMS = {
    name: unit
    for unit, names in {
        "h": "hr hrs hour hours 时 小时 个小时 机时",
        "d": "day days 天 日",
        "min": "mins minute minutes 分 分钟",
        "s": "sec secs second seconds 秒",
        "y": "yr year years 年",
        "cycles": "cycle 次 循环 周期",
        "°c": "c 度 摄氏度",
        "%": "%rh",
    }.items()
    for name in names.split()
}


def unit_name(text: str) -> str:
    """Return the one name of a unit that has several."""
    text = text.rstrip(".").replace(" ", "")
    return _SYNONYMS.get(text, text)


@lru_cache(maxsize=256)
def hours_in(unit: str) -> float | None:
    """Return the hours in a unit of time, or None for any other unit."""
    try:
        return parse_duration(f"1 {unit_name(unit)}") / 3600 if unit.isalpha() else None
    except ValueError:
        return None


def read_amount(cell: Cell, spelling: Spelling) -> tuple[float, str | None]:
    """Return a cell's number, and its unit or else the header's."""
    if isinstance(cell, float):
        return cell, spelling.unit
    if not isinstance(cell, str):
        raise ValueError("is a date, not a number: set the cell's format to Number and retype it")
    if spelling.decimal == "point" and PLAIN_NUMBER.fullmatch(cell):
        return float(cell), spelling.unit
    text = plain(cell)
    match = _AMOUNT.fullmatch(text)
    if not (match and _UNIT.fullmatch(match[5])):
        return _read_duration(text), "h"
    sign, digits, exponent, myriad, unit = match.groups("")
    value = float(sign + _with_point(digits, spelling.decimal) + exponent) * (1e4 if myriad else 1)
    if not math.isfinite(value):
        raise ValueError("is too large")
    return value, unit_name(unit) if unit else spelling.unit


def decimal_mark_shown(cells: Iterable[Cell]) -> DecimalMark | None:
    """Return the decimal mark of the first cell that can be read in only one way."""
    for digits in map(_separated_digits, cells):
        marks = [mark for mark, form in _DIGITS.items() if digits and form.fullmatch(digits)]
        if len(marks) == 1:
            return marks[0]
    return None


def reads_either_way(cell: Cell, mark: str) -> bool:
    """Return whether `mark` in a cell could set off thousands or decimals, as in 15,100."""
    digits = _separated_digits(cell)
    return mark in digits and bool(_EITHER_WAY.fullmatch(digits))


def _separated_digits(cell: Cell) -> str:
    if not isinstance(cell, str) or cell.isdigit():
        return ""
    # A note in brackets may come first, as in （无故障）21,000.
    match = _AMOUNT.fullmatch(plain(cell).rpartition(")")[2].strip())
    return match[2] if match else ""


def _with_point(digits: str, decimal: DecimalMark | None) -> str:
    if digits.isdigit():
        return digits
    if decimal is None and _EITHER_WAY.fullmatch(digits):
        raise ValueError(
            f"could be {re.sub('[.,]', '', digits)} or {float(digits.replace(',', '.')):g}: "
            "give --decimal point or --decimal comma"
        )
    for mark in [decimal] if decimal else _DIGITS:
        if match := _DIGITS[mark].fullmatch(digits):
            return f"{re.sub(r'[^0-9]', '', match[1])}.{match[2] or 0}"
    rule = f" with a decimal {decimal}, as the table's others are (see --decimal)"
    raise ValueError("is not a number" + (rule if decimal else ""))


def _read_duration(text: str) -> float:
    if clock := _CLOCK.fullmatch(text):
        return int(clock[1]) + int(clock[2]) / 60 + int(clock[3] or 0) / 3600
    try:
        if "年" not in text:  # 2021年5日 is a slip in a date, not 2,021 years
            return parse_duration(text) / 3600
    except ValueError:
        pass
    raise ValueError("is not a number")
