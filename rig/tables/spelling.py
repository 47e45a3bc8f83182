"""What every part of the reader shares: a cell, and how its table spells things."""

import unicodedata
from dataclasses import dataclass
from datetime import datetime
from typing import Literal

Cell = str | float | datetime
DecimalMark = Literal["point", "comma"]
DateOrder = Literal["dmy", "mdy", "ymd"]

_LOOKALIKES = str.maketrans("−–—。", "---.", "\u200b\u200c\u200d\u200e\u200f\u2060\ufeff")
_NOTHING = {"", "/", "\\", "-", "--", "n/a", "na", "null"}
_FORM_BLANK = "_ 年月日时分"  # as in __年__月__日


@dataclass(frozen=True)
class Spelling:
    """None stands for what neither the table nor an option has settled."""

    decimal: DecimalMark | None = None
    date_order: DateOrder | None = None
    unit: str | None = None  # from the column's header


def plain(text: str) -> str:
    """Return text without its differences of width, case and spacing."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).translate(_LOOKALIKES)
    return " ".join(text.lower().split())


def is_nothing(cell: Cell) -> bool:
    if not isinstance(cell, str) or cell[-1:].isdigit():
        return False
    text = plain(cell)
    return text in _NOTHING or (text.startswith("_") and not text.strip(_FORM_BLANK))


def as_text(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell.strip()
    # A workbook holds the serial number 1001 as 1001.0.
    return f"{cell:.15g}" if isinstance(cell, float) else cell.isoformat(" ")


def quoted(cell: Cell) -> str:
    """Return a cell as a message shows it: on one line, and short."""
    text = "".join(c if c.isprintable() else " " for c in as_text(cell)[:61])
    return f'"{text[:60]}…"' if len(text) > 60 else f'"{text}"'
