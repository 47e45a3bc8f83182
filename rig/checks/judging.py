"""From what a check saw to its result."""

import math
import re
from fnmatch import fnmatchcase

from rig.campaign.schema import Check
from rig.log.events import Result

Seen = bool | float | str

_NUMBER = re.compile(r"(?<![\w.])[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")
_LONGEST_NOTE = 200


class CheckError(Exception):
    """The rig could not measure. This is never the unit's failure."""


def judge(check: Check, unit: str, seen: Seen) -> Result:
    """Return the result, or raise CheckError where what was seen says nothing of the unit."""
    if isinstance(seen, bool):
        return Result(unit, check.name, "pass" if seen else "fail")
    if not isinstance(seen, str):
        return _within_limits(check, unit, seen)
    text, limited = seen.strip(), check.min is not None or check.max is not None
    note = text[:_LONGEST_NOTE]
    if check.expect and not _matches(text, check.expect):
        return Result(unit, check.name, "fail", note=note)
    if check.expect and not limited:
        return Result(unit, check.name, "pass")
    if limited and (number := _NUMBER.search(text)):
        return _within_limits(check, unit, float(number[0]))
    if check.query:
        return Result(unit, check.name, "fail", note=note)  # the unit's own answer, such as "ERR"
    word = text.lower().partition(" ")[0].rstrip(":")
    if word == "fail" or (word == "pass" and not limited):
        return Result(unit, check.name, "fail" if word == "fail" else "pass", note=note[5:].strip())
    raise CheckError(f'"{note}" is not {"a number" if limited else "PASS or FAIL"}')


def error_result(check: Check, unit: str, cause: object) -> Result:
    return Result(unit, check.name, "error", note=str(cause)[: 2 * _LONGEST_NOTE])


def _within_limits(check: Check, unit: str, reading: float) -> Result:
    # Twelve figures take off the last bit of a product, which could tip a value at its limit.
    value = float(f"{reading * check.scale:.12g}")
    if not math.isfinite(value):
        raise CheckError(f"{reading} is no reading")
    low = -math.inf if check.min is None else check.min
    high = math.inf if check.max is None else check.max
    return Result(unit, check.name, "pass" if low <= value <= high else "fail", value)


def _matches(text: str, expect: str) -> bool:
    """The whole reply must match, or "NOT OK" would pass for "OK". `*` stands for any text."""
    return fnmatchcase(text, re.sub(r"[?\[]", r"[\g<0>]", expect))
