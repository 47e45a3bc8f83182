"""A table once read: its values by column, and where each came from."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

from rig.errors import InputError
from rig.tables.sheets import column_letters


@dataclass
class Table:
    source: str  # the file, and the sheet if it has one
    places: dict[str, int]  # of each column that the file has, from 0
    headers: dict[str, str]
    row_numbers: list[int] = field(default_factory=list)
    values: dict[str, list[Any]] = field(default_factory=dict)
    units: dict[str, str | None] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)  # what was passed over or assumed: show them
    translate: Callable[[str], str] = str

    def __len__(self) -> int:
        return len(self.row_numbers)

    def __contains__(self, name: str) -> bool:
        return name in self.places

    def __getitem__(self, name: str) -> list[Any]:
        """Return a column's values: all None for an optional one that the file lacks."""
        return self.values[name]

    def records(self) -> Iterator[dict[str, Any]]:
        for row in zip(*self.values.values(), strict=True):
            yield dict(zip(self.values, row, strict=True))

    def header(self, name: str) -> str:
        return self.headers.get(name, name)

    def unit(self, name: str) -> str | None:
        """Return the unit of a NUMBER column, if its header or cells state one."""
        return self.units.get(name)

    def where(self, index: int, name: str) -> str:
        row = self.row_numbers[index]
        if name not in self:
            return f"{self.source}, row {row}"
        return f"{self.source}, cell {self.cell(index, name)} (row {row}, {self.header(name)})"

    def cell(self, index: int, name: str) -> str:
        return f"{column_letters(self.places[name])}{self.row_numbers[index]}"

    def error(self, index: int, name: str, problem: str) -> InputError:
        return InputError(f"{self.where(index, name)}: {problem}")

    def note(self, text: str, /, **values: object) -> None:
        said = self.translate(text).format(**values) if values else self.translate(text)
        self.notes.append(f"{self.source}: {said}")
