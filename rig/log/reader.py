"""Reads a log, also while a rig writes to it."""

from bisect import bisect_right
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any, Literal, NamedTuple, Self

import msgspec
import sqlalchemy as sa

from rig.log.connection import DamagedLogError, connect_read_only, reading
from rig.log.events import Body, Started
from rig.log.records import CHANNELS, NO_HASH, Event, Sample, Stamp
from rig.log.schema import tables

LAST = 2**62
_ROWS_PER_READ = 2000
_DECODER = msgspec.json.Decoder(Body)

Row = sa.Row[*tuple[Any, ...]]


class Head(NamedTuple):
    """The newest record. Its hash vouches for all before it."""

    seq: int
    stamp: Stamp
    hash: bytes


class LogReader:
    """For a view that holds together, take `head().seq` first and read `upto` it."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.connection = connect_read_only(path)
        self.tables = tables(0)
        try:
            first = next(self.events(upto=1), None)
            if first is None or not isinstance(first.body, Started):
                raise DamagedLogError(path, "record 1, which holds the campaign, is missing")
        except BaseException:
            self.close()
            raise
        self.started = first.body
        self.channels = (*CHANNELS, *self.started.extra_channels)
        self.tables = tables(len(self.started.extra_channels))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.connection.close()

    def query(self, statement: sa.Executable, **parameters: object) -> list[Row]:
        with reading(self.path):
            return list(self.connection.execute(statement, parameters).all())

    def rows(self, table: sa.Table, after: int = -LAST, upto: int = LAST) -> Iterator[Row]:
        """Yield rows in short reads, so that a slow consumer never holds up a checkpoint."""
        while True:
            chosen = table.select().where(table.c.seq > after, table.c.seq <= upto)
            rows = self.query(chosen.order_by(table.c.seq).limit(_ROWS_PER_READ))
            yield from rows
            if len(rows) < _ROWS_PER_READ:
                return
            after = rows[-1][0]

    def last_row(self, table: sa.Table, upto: int = LAST) -> Row | None:
        return next(iter(self.query(_newest(table), upto=upto)), None)

    def events(self, after: int = 0, upto: int = LAST) -> Iterator[Event]:
        for seq, *stamp, _, data, _ in self.rows(self.tables.events, after, upto):
            try:
                body = _DECODER.decode(data)
            except (msgspec.DecodeError, TypeError) as error:
                raise DamagedLogError(self.path, f"record {seq}: {error}") from None
            yield Event(seq, Stamp(*stamp), body)

    def samples(self, after: int = 0, upto: int = LAST) -> Iterator[Sample]:
        return map(_sample, self.rows(self.tables.samples, after, upto))

    def last_sample(self, upto: int = LAST) -> Sample | None:
        row = self.last_row(self.tables.samples, upto)
        return None if row is None else _sample(row)

    def head(self, upto: int = LAST) -> Head:
        """Return the newest record, or the newest with a number up to `upto`."""
        rows = (self.last_row(table, upto) for table in (self.tables.events, self.tables.samples))
        heads = [Head(row[0], Stamp(*row[1:5]), row[-1]) for row in rows if row is not None]
        return max(heads, default=Head(0, Stamp(0), NO_HASH))

    def seq_at(self, clock: Literal["elapsed_ms", "profile_ms", "powered_ms"], time_ms: int) -> int:
        """Return the number of the last record made at or before a time, and at least 1."""
        numbers = range(1, self.head().seq + 1)
        return max(
            1, bisect_right(numbers, time_ms, key=lambda n: getattr(self.head(n).stamp, clock))
        )

    def rehearsal_state(self) -> Any:
        rows = self.query(sa.select(self.tables.rehearsal.c.state))
        return msgspec.json.decode(rows[0][0]) if rows else None


@cache
def _newest(table: sa.Table) -> sa.Executable:
    # A seek asks this some fifty times, and building it costs more than running it.
    chosen = table.select().where(table.c.seq <= sa.bindparam("upto"))
    return chosen.order_by(table.c.seq.desc()).limit(1)


def _sample(row: Row) -> Sample:
    return Sample(row[0], Stamp(*row[1:5]), row[5], row[6:-1])
