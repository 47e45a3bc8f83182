"""The kinds of value that a campaign file's tables share."""

import re
import unicodedata
from typing import Annotated, NamedTuple

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, PlainSerializer

from rig.durations import parse_duration


class Section(BaseModel):
    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        str_strip_whitespace=True,
        str_max_length=10_000,
        defer_build=True,
    )


def _milliseconds(text: object) -> int:
    return round(1000 * parse_duration(text))


def _above_zero(milliseconds: int) -> int:
    if milliseconds <= 0:
        raise ValueError("must be longer than zero")
    return milliseconds


def duration_text(milliseconds: int) -> str:
    """Return a duration exactly, as a campaign file would give it."""
    sizes = {"h": 3_600_000, "min": 60_000, "s": 1000, "ms": 1}
    unit = next(unit for unit, size in sizes.items() if milliseconds % size == 0)
    return f"{milliseconds // sizes[unit]} {unit}"


def one_line(text: str) -> str:
    if any(unicodedata.category(character) in ("Cc", "Cs") for character in text):
        raise ValueError("must be one line of plain text")
    return text


class Terminal(NamedTuple):
    """A numbered relay, output or input of an instrument."""

    instrument: str
    number: int

    def __str__(self) -> str:
        return f"{self.instrument}:{self.number}"


def _terminal(text: object) -> Terminal:
    match = re.fullmatch(r"\s*(.+?)\s*[:：]\s*0*([1-9]\d{0,4})\s*", str(text))
    if match is None:
        raise ValueError(f'"{text}" should be an instrument and a number from 1, as in "relays:1"')
    return Terminal(match[1], int(match[2]))


MomentMs = Annotated[int, BeforeValidator(_milliseconds), PlainSerializer(duration_text)]
DurationMs = Annotated[MomentMs, AfterValidator(_above_zero)]
Name = Annotated[str, Field(min_length=1, max_length=100), AfterValidator(one_line)]
Place = Annotated[str, Field(min_length=1, max_length=1000), AfterValidator(one_line)]
TerminalText = Annotated[Terminal, BeforeValidator(_terminal), PlainSerializer(str)]
Positive = Annotated[float, Field(gt=0)]
Probability = Annotated[float, Field(gt=0, lt=1)]
Celsius = Annotated[float, Field(ge=-200, le=500)]
Humidity = Annotated[float, Field(gt=0, le=100)]
