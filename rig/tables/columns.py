"""The columns that a caller asks for, and the kinds of cell that they hold."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from rig.tables.dates import read_date
from rig.tables.numbers import hours_in, read_amount
from rig.tables.spelling import Cell, Spelling, as_text, plain


@dataclass(frozen=True)
class Kind:
    """`read` raises a ValueError whose message follows the cell's text: "is not a number"."""

    read: Callable[[Cell, Spelling], object]
    has_numbers: bool = False
    has_dates: bool = False


@dataclass(frozen=True)
class Column:
    """A column found by its name or any of its `headers`. `required` is of the column itself,
    `allow_empty` of its cells."""

    name: str
    headers: tuple[str, ...]
    kind: Kind
    required: bool = True
    allow_empty: bool = False


def word_key(text: str) -> str:
    """Return a header or a word without its spacing and punctuation."""
    return re.sub(r"[\W_]+", "", plain(text)) or plain(text)


def choice(spellings: Mapping[Any, Iterable[str]]) -> Kind:
    """Return the kind whose cells are one of a few values, each with its spellings."""
    words = {
        value: [*([value] if isinstance(value, str) else []), *others]
        for value, others in spellings.items()
    }
    values = {_choice_key(word): value for value, each in words.items() for word in each}
    listing = "; ".join(", ".join(list(dict.fromkeys(each))[:4]) for each in words.values())

    def read(cell: Cell, _: Spelling) -> object:
        text = plain(as_text(cell))
        if _choice_key(text) in values:
            return values[_choice_key(text)]
        # 等级2：一般故障 says the same thing twice.
        keys = [_choice_key(part) for part in re.split(r"[:/(),、]| - ", text) if part.strip()]
        if not all(key in values for key in keys) or len({values[key] for key in keys}) != 1:
            raise ValueError(f"is not one of: {listing}")
        return values[keys[0]]

    return Kind(read)


def _choice_key(text: str) -> str:
    number = re.fullmatch(r"(-?[\d.,]+?)(?:[.,]0+)?", plain(text))  # -1 and 0.1 are not 1 and 01
    return number[1] if number else word_key(text)


def _read_text(cell: Cell, _: Spelling) -> str:
    return re.sub(r"^'(?=[=+@-])", "", as_text(cell))  # the writer's guard against formulas


def _read_count(cell: Cell, spelling: Spelling) -> int:
    value, _ = read_amount(cell, spelling)
    if not (0 <= value < 1e15 and value.is_integer()):
        raise ValueError("is not a whole number of 0 or more")
    return int(value)


def _read_fraction(cell: Cell, spelling: Spelling) -> float:
    value, unit = read_amount(cell, spelling)
    if unit not in ("%", spelling.unit):
        raise ValueError("is not a fraction such as 0.3 or 30 %")
    return value / 100 if unit == "%" else value


def read_hours(cell: Cell, spelling: Spelling) -> float:
    value, unit = read_amount(cell, spelling)
    if (hours := hours_in(unit or "h")) is None:
        source = "the header's unit " if unit == spelling.unit else ""
        raise ValueError(f'is in {source}"{unit}", which is not a unit of time: h, min, s or d')
    return value * hours


TEXT = Kind(_read_text)
NUMBER = Kind(read_amount, has_numbers=True)  # the reader takes off the unit: see Table.unit
COUNT = Kind(_read_count, has_numbers=True)
FRACTION = Kind(_read_fraction, has_numbers=True)
HOURS = Kind(read_hours, has_numbers=True)
DATE = Kind(read_date, has_dates=True)
YES_NO = choice(
    {
        True: ("yes", "y", "是", "1", "true", "有", "√", "✓", "✔", "☑"),
        False: ("no", "n", "否", "0", "false", "无", "不是", "×", "✗", "✘"),
    }
)
_FAILED_WORDS = "failed, f, 1, failure, fail, yes, y, true, 是, 故障, 失效, 已失效"
_SUSPENDED_WORDS = (
    "suspended, s, 0, suspension, censored, right censored, c, running, "
    "survived, ok, pass, no, n, false, 否, 截尾, 删失, 右删失, 中止, 正常, 在用, 运行中, "
    "未失效, 未故障, none, no failure, 无, 无故障"
)
FAILED = choice({True: _FAILED_WORDS.split(", "), False: _SUSPENDED_WORDS.split(", ")})
