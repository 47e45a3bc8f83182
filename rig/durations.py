"""Durations as people type and read them."""

import re
import unicodedata

_SECONDS = {
    name: seconds
    for seconds, names in {
        0.001: "ms",
        1: "s sec secs second seconds 秒",
        60: "min mins minute minutes 分 分钟",
        3600: "h hr hrs hour hours 时 小时",
        86400: "d day days 天 日",
        365 * 86400: "y yr year years 年",
    }.items()
    for name in names.split()
}
_PART = re.compile(r"\s*((?:\d{1,3}(?:,\d{3})+|\d+)(?:\.\d+)?(?:e[+-]?\d{1,2})?)\s*([^\W\d]+)\s*")
_LONGEST_S = 1e14


def parse_duration(text: object) -> float:
    """Return the seconds in "4 h" or "2 h 30 min". Raise ValueError, with the fix, otherwise."""
    plain = unicodedata.normalize("NFKC", str(text)).strip().lower()[:100]
    if re.fullmatch(r"[\d.,]+", plain):
        raise ValueError(f'{plain} has no unit: write "{plain} h", or use s, min or d')
    seconds, position = 0.0, 0
    while (part := _PART.match(plain, position)) and part[2] in _SECONDS:
        seconds += float(part[1].replace(",", "")) * _SECONDS[part[2]]
        position = part.end()
    if not plain or position < len(plain):
        raise ValueError(f'"{text}" is not a duration such as "10 s", "30 min", "4 h" or "2 d"')
    if seconds > _LONGEST_S:
        raise ValueError(f'"{text}" is too long to be meant')
    return seconds


def format_duration(seconds: float) -> str:
    """Return a duration for reading, in the unit that suits its size."""
    for unit, size, from_s in (("d", 86400, 3 * 86400), ("h", 3600, 3600), ("min", 60, 120)):
        if seconds >= from_s:
            return f"{round(seconds / size, 1):g} {unit}"
    return f"{round(seconds, 1):g} s"
