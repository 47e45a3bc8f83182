"""Where life data came from, so that a refusal can name its row."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from analysis.life.notices import FitError, Notice
from rig.errors import InputError
from rig.i18n import N_
from rig.tables import (
    Table,
)

if TYPE_CHECKING:
    from rig.ledger import Ledger


@dataclass
class Source:
    """Where some data came from, and what was assumed in reading it."""

    name: str
    time_unit: str | None
    where: Callable[[int], str]
    notes: list[Notice] = field(default_factory=list)

    def note(self, template: str, **arguments: float | str) -> None:
        self.notes.append(Notice(template, file=self.name, **arguments))

    def of_rows(self, rows: Sequence[int]) -> "Source":
        return Source(self.name, self.time_unit, lambda index: self.where(rows[index]))

    @contextmanager
    def refusals(self) -> Iterator[None]:
        """Turn an analysis's refusal into one that names the file and the row."""
        try:
            yield
        except FitError as error:
            place = self.name if error.index is None else self.where(error.index)
            raise InputError(f"{place}: {error.cause}") from None


def table_source(table: Table) -> Source:
    last_word = table.header("time").lower().rpartition(" ")[2]
    unit = table.unit("time") or {"hours": "h", "cycles": "cycles"}.get(last_word)
    notes = [Notice("{note}", note=note) for note in table.notes]
    return Source(table.source, unit, lambda row: table.where(row, ""), notes)


def log_source(ledger: "Ledger", name: str, where: Callable[[int], str]) -> Source:
    source = Source(name, "h", where)
    if ledger.origin == "simulated":
        source.note(N_("{file}: this is a rehearsal, so the data is simulated."))
    if ledger.factor:
        template = N_("{file}: times are test hours; each stands for {factor:.4g} hours of use.")
        source.note(template, factor=ledger.factor)
    return source
