"""The one connection that writes to a log. The caller holds `writing_lock`."""

import sqlite3
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Self, cast

import msgspec
import sqlalchemy as sa

from rig.log.connection import DATABASE_ERRORS, LogWriteError, connect, sibling
from rig.log.events import Body, Started
from rig.log.reader import Head, LogReader
from rig.log.records import NO_HASH, Event, Sample, Stamp, event_hash, sample_hash
from rig.log.schema import (
    APPLICATION_ID,
    FAILURES_VIEW,
    FORMAT_VERSION,
    MIGRATIONS,
    RECORDS_PER_RANGE,
    range_query,
    tables,
)


def create_log(path: Path, started: Started, utc_ms: int) -> None:
    """Make a log with its first record. It appears whole or not at all."""
    draft = sibling(path, ".new")
    data, stamp = msgspec.json.encode(started).decode(), Stamp(utc_ms)
    schema = tables(len(started.extra_channels))
    first = (1, *stamp, started.kind, data, event_hash(NO_HASH, 1, stamp, started.kind, data))
    try:
        for ending in ("", "-journal", "-wal", "-shm"):
            sibling(draft, ending).unlink(missing_ok=True)
        with connect(draft, "mode=rwc") as connection:
            connection.exec_driver_sql("BEGIN")
            schema.events.metadata.create_all(connection)
            connection.exec_driver_sql(FAILURES_VIEW)
            connection.exec_driver_sql(f"PRAGMA application_id = {APPLICATION_ID}")
            connection.exec_driver_sql(f"PRAGMA user_version = {FORMAT_VERSION}")
            connection.execute(schema.events.insert().values(first))
            connection.commit()
            connection.exec_driver_sql("PRAGMA journal_mode = WAL")
        # What a deleted log of this name left behind would be played into the new one.
        for ending in ("-wal", "-shm"):
            sibling(path, ending).unlink(missing_ok=True)
        draft.replace(path.resolve())
    except (OSError, *DATABASE_ERRORS) as error:
        raise _write_error(path, error) from None


class LogWriter:
    """Each call is on disk when it returns, unless `batch_s` lets a rehearsal gather records."""

    def __init__(
        self, path: Path, *, batch_s: float = 0.0, rehearsal: Callable[[int], object] | None = None
    ) -> None:
        self.path = path
        self._batch_s, self._rehearsal = batch_s, rehearsal
        self._committed_at_s = time.monotonic()
        self._broken: LogWriteError | None = None
        with LogReader(path) as log:
            self.head = log.head()
            self._tables = log.tables
            summarised = log.last_row(log.tables.ranges)
            extremes = range_query(len(log.started.extra_channels))
        self._summarised_seq: int = summarised[0] if summarised else 0
        try:
            self._connection = connect(path, "mode=rw")
            # Records go straight to the driver: building a statement costs more than the insert.
            self._sqlite = cast(sqlite3.Connection, self._connection.connection.driver_connection)
            self._sqlite.execute("PRAGMA journal_mode = WAL")
            self._sqlite.execute("PRAGMA synchronous = FULL")
            self._sqlite.execute("PRAGMA journal_size_limit = 8388608")
            self._migrate()
        except DATABASE_ERRORS as error:
            raise _write_error(path, error) from None
        self._insert_sample = str(self._tables.samples.insert().compile(self._connection))
        self._insert_event = str(self._tables.events.insert().compile(self._connection))
        summary = self._tables.ranges.insert().from_select(list(self._tables.ranges.c), extremes)
        self._insert_range = str(summary.compile(self._connection))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        try:
            if self._broken is None:
                self.flush()
        finally:
            # A reader that is still open would keep the last records in the write-ahead file,
            # where whoever copies the log alone would lose them.
            with suppress(*DATABASE_ERRORS):
                self._sqlite.execute("PRAGMA busy_timeout = 1000")
                self._sqlite.execute("PRAGMA wal_checkpoint(TRUNCATE)")
            with suppress(*DATABASE_ERRORS):
                self._connection.close()

    def add_sample(self, stamp: Stamp, flags: int, values: Sequence[float | None]) -> Sample:
        seq = self.head.seq + 1
        link = sample_hash(self.head.hash, seq, stamp, flags, values)
        summarise = seq - self._summarised_seq >= RECORDS_PER_RANGE
        try:
            self._begin(several=summarise)
            self._sqlite.execute(self._insert_sample, (seq, *stamp, flags, *values, link))
            if summarise:
                self._sqlite.execute(self._insert_range, (self._summarised_seq, seq))
                self._summarised_seq = seq
        except DATABASE_ERRORS as error:
            raise self._break(error) from None
        self.head = Head(seq, stamp, link)
        self._end()
        return Sample(seq, stamp, flags, values)

    def add_events(self, stamp: Stamp, bodies: Sequence[Body]) -> list[Event]:
        """Write all of the events or none."""
        seq, link, rows, events = self.head.seq, self.head.hash, [], []
        for body in bodies:
            seq += 1
            data = msgspec.json.encode(body).decode()
            link = event_hash(link, seq, stamp, body.kind, data)
            rows.append((seq, *stamp, body.kind, data, link))
            events.append(Event(seq, stamp, body))
        try:
            self._begin(several=True)
            self._sqlite.executemany(self._insert_event, rows)
        except DATABASE_ERRORS as error:
            raise self._break(error) from None
        self.head = Head(seq, stamp, link)
        self._end()
        return events

    def flush(self) -> None:
        if not self._sqlite.in_transaction:
            return
        try:
            if self._rehearsal is not None:
                state = msgspec.json.encode(self._rehearsal(self.head.seq)).decode()
                replace = self._tables.rehearsal.insert().prefix_with("OR REPLACE")
                self._connection.execute(replace, {"id": 1, "state": state})
            self._sqlite.execute("COMMIT")
        except DATABASE_ERRORS as error:
            raise self._break(error) from None
        self._committed_at_s = time.monotonic()

    def _begin(self, *, several: bool) -> None:
        if self._broken:
            raise self._broken
        if (several or self._batch_s or self._rehearsal) and not self._sqlite.in_transaction:
            self._sqlite.execute("BEGIN IMMEDIATE")

    def _end(self) -> None:
        if not self._batch_s or time.monotonic() - self._committed_at_s >= self._batch_s:
            self.flush()

    def _break(self, error: Exception) -> LogWriteError:
        # After a failed write nobody knows which record is the last, so no more may follow.
        with suppress(sqlite3.Error):
            self._sqlite.rollback()
        self._broken = _write_error(self.path, error)
        return self._broken

    def _migrate(self) -> None:
        [(version,)] = self._sqlite.execute("PRAGMA user_version")
        for number, migration in enumerate(MIGRATIONS[version - 1 :], start=version + 1):
            self._sqlite.execute("BEGIN IMMEDIATE")
            migration(self._connection)
            self._sqlite.execute(f"PRAGMA user_version = {number}")
            self._sqlite.execute("COMMIT")


def _write_error(path: Path, error: Exception) -> LogWriteError:
    cause = error.orig if isinstance(error, sa.exc.DBAPIError) else error
    return LogWriteError(f"{path}: the log cannot be written ({cause}). Is the disk full?")
