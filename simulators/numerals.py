"""Numbers as instruments read them: plain decimals, never `nan`, `inf` or `1_000`."""

import re

_DECIMAL = re.compile(
    r"[+-]?(?:[0-9]{1,12}(?:\.[0-9]{0,24})?|\.[0-9]{1,24})(?:[eE][+-]?[0-9]{1,2})?"
)


def decimal(text: str) -> float | None:
    return float(text) if _DECIMAL.fullmatch(text) else None


def whole(text: str) -> int | None:
    return int(text) if text.isascii() and text.isdigit() and len(text) < 10 else None
