"""A result in words and in figures."""

import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

Translate = Callable[[str], str]


@dataclass
class Readout:
    """The texts are in the reader's language. `fields` is public, and the same in every one."""

    title: str  # the method and its clause
    fields: dict[str, Any]
    facts: list[tuple[str, str]] = field(default_factory=list)
    header: Sequence[str] = ()
    rows: Sequence[Sequence[str]] = ()
    notes: list[str] = field(default_factory=list)

    def as_json(self) -> dict[str, Any]:
        return {"method": self.title, **self.fields, "notes": self.notes}

    def text(self) -> str:
        blocks = [
            [self.title],
            _aligned(self.facts),
            _aligned([self.header, *self.rows]) if self.rows else [],
            [f"- {one_line(note)}" for note in self.notes],
        ]
        return "\n\n".join("\n".join(block) for block in blocks if block)


def number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1e5 else f"{value:,.6g}"


def hours(value: float) -> str:
    return f"{number(value)} h"


def percent(share: float, decimals: int = 2) -> str:
    return f"{round(100 * share, decimals):g} %"


def _aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    cells = [[one_line(cell) for cell in row] for row in rows]
    widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]
    return [
        "".join(
            f"  {cell}{' ' * (width - _width(cell))}"
            for cell, width in zip(row, widths, strict=True)
        ).rstrip()
        for row in cells
    ]


def _width(text: str) -> int:
    return sum(2 if unicodedata.east_asian_width(each) in "WF" else 1 for each in text)


def one_line(text: str) -> str:
    """Return a user's text with nothing in it that a terminal would obey."""
    return "".join(each if each.isprintable() else " " for each in text)
