"""Checks a log against its hash chain, and copies one safely."""

import heapq
import sqlite3
import struct
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from operator import itemgetter
from pathlib import Path
from typing import cast

import sqlalchemy as sa

from rig.errors import InputError, RigError
from rig.log.connection import DamagedLogError, sibling
from rig.log.reader import LogReader, Row
from rig.log.records import NO_HASH, event_hash, sample_hash
from rig.log.schema import FAILURES_VIEW, range_query

_MOST_BYTES_CHECKED_AT_START = 32 * 2**20
_TAIL_RECORDS = 2000


@dataclass(frozen=True, slots=True)
class Verification:
    """`records` and `head` describe the sound part, which is all of it when there is no problem."""

    records: int
    head: str
    problem: str | None = None


def verify_log(path: Path, kept_head: str | None = None) -> Verification:
    """Walk the chain. `kept_head` is a head hash noted at any time, which must still be in it."""
    seq, link, problem = 0, NO_HASH, None
    wanted = None if kept_head is None else bytes.fromhex(kept_head)
    try:
        with LogReader(path) as log:
            upto = log.head().seq
            for seq, link in _chain(log, 0, upto):  # noqa: B007
                wanted = None if link == wanted else wanted
            _check_derived(log, upto)
            _check_pages(log)
    except DamagedLogError as error:
        problem = error.cause
    if problem is None and wanted is not None:
        problem = "the given head hash is not in the chain: the tail was cut or the chain rewritten"
    return Verification(seq, link.hex(), problem)


def check_before_writing(log: LogReader) -> None:
    """Refuse a damaged log, in a time that does not grow with its samples."""
    events, samples = log.tables.events, log.tables.samples
    head = log.head().seq
    if log.path.stat().st_size <= _MOST_BYTES_CHECKED_AT_START:
        _check_pages(log)
    before = sa.select(samples.c.hash).where(samples.c.seq == events.c.seq - 1).scalar_subquery()
    after_sample = dict(map(tuple, log.query(sa.select(events.c.seq, before))))
    link = NO_HASH
    for row in log.rows(events):
        link = _checked_link(log, after_sample.get(row[0]) or link, row, is_event=True)
    for _ in _chain(log, max(0, head - _TAIL_RECORDS), head):
        pass


def _chain(log: LogReader, after: int, upto: int) -> Iterator[tuple[int, bytes]]:
    expected, link = (after + 1, log.head(after).hash) if after else (1, NO_HASH)
    start = {"after": after} if after else {}
    events = ((row[0], True, row) for row in log.rows(log.tables.events, upto=upto, **start))
    samples = ((row[0], False, row) for row in log.rows(log.tables.samples, upto=upto, **start))
    for seq, is_event, row in heapq.merge(events, samples, key=itemgetter(0)):
        if seq > expected:
            raise DamagedLogError(log.path, f"record {expected} is missing")
        if seq < expected:
            raise DamagedLogError(log.path, f"a record numbered {seq} was inserted")
        link = _checked_link(log, link, row, is_event=is_event)
        yield seq, link
        expected += 1


def _checked_link(log: LogReader, previous: bytes, row: Row, *, is_event: bool) -> bytes:
    seq, stamp = row[0], row[1:5]
    try:
        if is_event:
            link = event_hash(previous, seq, stamp, row[5], row[6])
        else:
            link = sample_hash(previous, seq, stamp, row[5], row[6:-1])
    except (TypeError, struct.error):
        link = NO_HASH
    if link != row[-1] or link == NO_HASH:
        what = f"event {row[5]!r}" if is_event else "sample"
        raise DamagedLogError(log.path, f"record {seq} ({what}) was altered or inserted")
    return link


def _check_derived(log: LogReader, upto: int) -> None:
    """Check what is made from the records: an edit there would mislead a chart or a query."""
    query, after = range_query(len(log.started.extra_channels)), 0
    for row in log.rows(log.tables.ranges, upto=upto):
        if [row] != log.query(query, after=after, upto=row[0]):
            raise DamagedLogError(
                log.path, f"the summary of records {after + 1} to {row[0]} was altered"
            )
        after = row[0]
    view = log.query(sa.text("SELECT sql FROM sqlite_master WHERE name = 'failures'"))
    if [tuple(row) for row in view] != [(FAILURES_VIEW,)]:
        raise DamagedLogError(log.path, "the view `failures` was altered")


def _check_pages(log: LogReader) -> None:
    [(finding,)] = log.query(sa.text("PRAGMA quick_check(1)"))
    if finding != "ok":
        raise DamagedLogError(log.path, " ".join(finding.split()))


def backup_log(path: Path, copy: Path) -> None:
    """Copy a log as of one moment, into a single file, while the rig goes on writing."""
    if copy.exists():
        raise InputError(f"{copy}: exists already. Give the copy a new name.")
    if not copy.resolve().parent.is_dir():
        raise InputError(f"{copy}: there is no folder {copy.parent}")
    draft = sibling(copy, ".new")
    try:
        with LogReader(path) as log, closing(sqlite3.connect(draft)) as target:
            cast(sqlite3.Connection, log.connection.connection.driver_connection).backup(target)
            target.execute("PRAGMA journal_mode = DELETE")
        draft.replace(copy)
    except (OSError, sqlite3.Error) as error:
        draft.unlink(missing_ok=True)
        raise RigError(f"{copy}: the copy could not be written ({error})") from None
