"""A worksheet once checked and ranked, for the terminal and for the outline alike."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from rig.errors import InputError
from rig.evaluation.readout import Readout
from rig.i18n import translator
from rig.tables import Column, Table
from rig.tables.columns import TEXT, Kind

MOST_ROWS = 5000


class Listing(NamedTuple):
    title: str
    columns: Sequence[tuple[str, float]]  # each heading, with its share of the width
    rows: Sequence[Sequence[str]]


@dataclass
class Worksheet:
    """The first listing is the ranking. `fields` is public, and the same in every language."""

    title: str
    fields: dict[str, Any]
    summary: list[str]
    listings: list[Listing]
    warnings: list[str] = field(default_factory=list)  # what is still to be filled in or mended
    wide: bool = False
    notes: list[str] = field(default_factory=list)  # on how the file was read

    def readout(self) -> Readout:
        ranking = self.listings[0]
        return Readout(
            self.title,
            self.fields | {"complete": not self.warnings},
            header=[heading for heading, _ in ranking.columns],
            rows=ranking.rows,
            notes=[*self.summary, *self.warnings, *self.notes],
        )


def column(name: str, heading: str, kind: Kind = TEXT, *also: str, needed: bool = False) -> Column:
    """Return a column that is known by its template's heading in both languages."""
    headers = (heading, translator("zh")(heading), *also)
    return Column(name, headers, kind, required=needed, allow_empty=True)


def check_length(table: Table) -> None:
    if len(table) > MOST_ROWS:
        raise InputError(
            f"{table.source}: has {len(table):,} rows, and a worksheet may have {MOST_ROWS:,}"
        )
