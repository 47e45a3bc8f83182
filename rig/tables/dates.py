"""Dates as people and spreadsheets write them."""

import re
from collections.abc import Iterable
from datetime import datetime, timedelta

from rig.tables.spelling import Cell, DateOrder, Spelling, plain

_ORDERS: tuple[DateOrder, ...] = ("dmy", "mdy", "ymd")
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905
_MONTH = rf"(?P<m>{'|'.join(_MONTHS)})[a-z]{{0,6}}\.?"
_DAY = r"(?P<d>\d\d?)(?:st|nd|rd|th)?"
_YEAR = r"(?P<y>\d{4}|\d\d)(?![\d:])"
_WEEKDAY = re.compile(r"\b(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ?|,? ?(?:星期|周).")
_SELF_EXPLAINING = [
    re.compile(form)
    for form in (
        r"(?P<y>\d{4}) ?[-/.] ?(?P<m>\d\d?) ?[-/.] ?(?P<d>\d\d?)\.?",
        r"(?P<y>\d{4}|\d\d) ?年 ?(?P<m>\d\d?) ?月 ?(?P<d>\d\d?) ?[日号]?",
        r"(?P<y>(?:19|20)\d\d)(?P<m>\d\d)(?P<d>\d\d)",
        rf"{_DAY}\.?[- /]?{_MONTH},?[- /]?{_YEAR}",
        rf"{_MONTH}[- /]{_DAY},?[- /]{_YEAR}",
        rf"(?P<y>\d{{4}})[- /]{_MONTH}[- /]{_DAY}",
    )
]
_NEEDS_ORDER = re.compile(rf"(\d\d?)[-/.](\d\d?)[-/.]{_YEAR}")
_TIME = re.compile(
    r"[ ,t]*(?P<before>上午|下午)? ?(?P<h>\d\d?)"
    r"(?: ?[:时点] ?(?:(?P<min>\d\d?)(?: ?[:分] ?(?:(?P<s>\d\d?(?:[.,]\d+)?)秒?)?)?)?|(?= ?[ap]))"
    r" ?(?P<after>[ap]\.?m\.?|上午|下午)?"
    r" ?(?:z|utc|gmt)?(?:(?P<sign>[+-])(?P<zone_h>\d\d?):?(?P<zone_min>\d\d)?)?"
)
_EXCEL_DAY = re.compile(r"\d{5}(?:[.,]\d+)?")
_EXCEL_EPOCH = datetime.fromisoformat("1899-12-30")
_EXCEL_DAYS = (25569, 73051)  # 1970 to 2100
_NOT_A_DATE = "is not a date such as 2024-03-05 08:00"


def read_date(cell: Cell, spelling: Spelling) -> datetime:
    """Return a date and time as written, or in UTC where the cell gives an offset."""
    if isinstance(cell, datetime):
        return cell
    if isinstance(cell, float):
        return _from_excel(cell)
    text = _plain_date(cell)
    if _EXCEL_DAY.fullmatch(text):
        return _from_excel(float(text.replace(",", ".")))
    day, rest = _read_day(text, spelling.date_order)
    return day + _read_time(rest) if rest else day


def looks_like_date(cell: Cell) -> bool:
    """Return whether a cell is a date by its form alone, which a bare number never is."""
    if not isinstance(cell, str):
        return isinstance(cell, datetime)
    text = _plain_date(cell)
    if text.isdigit():
        return bool(_SELF_EXPLAINING[2].fullmatch(text))
    return any(form.match(text) for form in (*_SELF_EXPLAINING, _NEEDS_ORDER))


def date_order_shown(cells: Iterable[Cell]) -> DateOrder | None:
    """Return the only order of day, month and year in which the cells are all dates."""
    possible = set(_ORDERS)
    for cell in cells:
        match = _NEEDS_ORDER.match(_plain_date(cell)) if isinstance(cell, str) else None
        if match and (readings := _readings(match)):
            possible &= set(readings)
        if len(possible) == 1:
            return possible.pop()
    return None


def _plain_date(cell: str) -> str:
    return _WEEKDAY.sub("", plain(cell))


def _read_day(text: str, order: DateOrder | None) -> tuple[datetime, str]:
    for form in _SELF_EXPLAINING:
        if match := form.match(text):
            if not (day := _day(match["y"], match["m"], match["d"])):
                raise ValueError("is not a day of the calendar")
            return day, text[match.end() :]
    if not (match := _NEEDS_ORDER.match(text)):
        raise ValueError(_NOT_A_DATE)
    days = {day for each, day in _readings(match).items() if order in (each, None)}
    if not days:
        in_order = f" in the table's order, {order} (see --date-order)" if order else ""
        raise ValueError(f"is not a day of the calendar{in_order}")
    if len(days) > 1:
        raise ValueError(
            f"could be {' or '.join(f'{day:%Y-%m-%d}' for day in sorted(days))}: give "
            + " or ".join(f"--date-order {each}" for each in _readings(match))
        )
    return days.pop(), text[match.end() :]


def _readings(match: re.Match[str]) -> dict[DateOrder, datetime]:
    readings = {}
    for order in _ORDERS:
        parts = dict(zip(order, match.groups(), strict=True))
        if day := _day(parts["y"], parts["m"], parts["d"]):
            readings[order] = day
    return readings


def _day(year: str, month: str, day: str) -> datetime | None:
    full_year = int(year) + (0 if len(year) != 2 else 2000 if int(year) < 70 else 1900)
    month_number = _MONTHS.index(month) + 1 if month in _MONTHS else int(month)
    if not 1900 <= full_year < 2200:
        return None
    try:
        return datetime(full_year, month_number, int(day))  # noqa: DTZ001 (tables name no zone)
    except ValueError:
        return None


def _read_time(text: str) -> timedelta:
    if not (match := _TIME.fullmatch(text)):
        raise ValueError(_NOT_A_DATE)
    hour, minute = int(match["h"]), int(match["min"] or 0)
    second = float((match["s"] or "0").replace(",", "."))
    if (half := match["before"] or match["after"]) and hour <= 12:
        hour = hour % 12 + (12 if half[0] in "p下" else 0)
    time = timedelta(hours=hour, minutes=minute, seconds=second)
    if minute > 59 or second >= 60 or time > timedelta(days=1):
        raise ValueError("has a time that no clock shows")
    offset = timedelta(hours=int(match["zone_h"] or 0), minutes=int(match["zone_min"] or 0))
    return time + offset if match["sign"] == "-" else time - offset


def _from_excel(days: float) -> datetime:
    if days.is_integer() and 19000101 <= days <= 20991231:
        return _read_day(f"{days:.0f}", None)[0]
    if not _EXCEL_DAYS[0] <= days < _EXCEL_DAYS[1]:
        raise ValueError(_NOT_A_DATE)
    return _EXCEL_EPOCH + timedelta(seconds=round(days * 86400))
