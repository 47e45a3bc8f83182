"""The tables of the log, and how an older format is brought up to date."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import sqlalchemy as sa

from rig.log.records import CHANNELS, Stamp

APPLICATION_ID = int.from_bytes(b"DURG", "big")

# MIGRATIONS[n] turns format n + 1 into format n + 2, and must leave every record's hash true.
MIGRATIONS: tuple[Callable[[sa.Connection], None], ...] = ()
FORMAT_VERSION = 1 + len(MIGRATIONS)

RECORDS_PER_RANGE = 256

FAILURES_VIEW = """CREATE VIEW failures AS
WITH found AS (
  SELECT row_number() OVER (ORDER BY seq) AS number, seq, utc_ms, profile_ms, data,
         json_extract(data, '$.unit') AS unit
  FROM events WHERE kind = 'failure'
), later AS (
  SELECT seq, json_extract(data, '$.failure') AS number, key, value
  FROM events, json_each(data) WHERE kind IN ('classified', 'analysed')
), latest AS (
  SELECT number, key, value, max(seq) FROM later GROUP BY number, key
)
SELECT number, unit,
  strftime('%Y-%m-%dT%H:%M:%SZ', utc_ms / 1000, 'unixepoch') AS found_utc,
  profile_ms / 3600000.0 AS found_profile_h,
  (SELECT group_concat(value, ', ') FROM json_each(data, '$.checks')) AS checks,
  json_extract(data, '$.reason') AS description,
  json_extract(data, '$.author') AS author,
  coalesce((SELECT value FROM latest l WHERE l.number = found.number AND key = 'severity'),
           json_extract(data, '$.severity'), 'major') AS severity,
  coalesce((SELECT value FROM latest l WHERE l.number = found.number AND key = 'classification'),
           CASE json_extract(data, '$.severity') WHEN 'critical' THEN 'critical' END,
           'relevant') AS classification,
  (SELECT value FROM latest l WHERE l.number = found.number AND key = 'cause') AS cause,
  (SELECT value FROM latest l WHERE l.number = found.number AND key = 'corrective_action')
    AS corrective_action
FROM found"""


class Tables(NamedTuple):
    events: sa.Table
    samples: sa.Table
    ranges: sa.Table
    rehearsal: sa.Table
    channel_columns: tuple[str, ...]


def _record_columns() -> list[sa.Column[int]]:
    seq = sa.Column("seq", sa.Integer, primary_key=True, autoincrement=False)
    return [seq, *(sa.Column(clock, sa.Integer, nullable=False) for clock in Stamp._fields)]


@cache
def tables(extra_channels: int) -> Tables:
    # Extra channels are numbered, so that no user's text ever becomes SQL.
    channels = (*CHANNELS, *(f"extra_{n + 1}" for n in range(extra_channels)))
    metadata = sa.MetaData()
    return Tables(
        events=sa.Table(
            "events",
            metadata,
            *_record_columns(),
            sa.Column("kind", sa.Text, nullable=False),
            sa.Column("data", sa.Text, nullable=False),
            sa.Column("hash", sa.LargeBinary, nullable=False),
        ),
        samples=sa.Table(
            "samples",
            metadata,
            *_record_columns(),
            sa.Column("flags", sa.Integer, nullable=False),
            *(sa.Column(channel, sa.REAL) for channel in channels),
            sa.Column("hash", sa.LargeBinary, nullable=False),
        ),
        # The extremes of each run of samples, so that a chart of a year hides no spike.
        ranges=sa.Table(
            "sample_ranges",
            metadata,
            sa.Column("seq", sa.Integer, primary_key=True, autoincrement=False),
            sa.Column("first_seq", sa.Integer, nullable=False),
            sa.Column("elapsed_ms", sa.Integer, nullable=False),
            *(sa.Column(f"{c}_{end}", sa.REAL) for c in channels for end in ("low", "high")),
        ),
        # Not evidence: the one row from which the simulators go on after a restart.
        rehearsal=sa.Table(
            "rehearsal",
            metadata,
            sa.Column("id", sa.Integer, primary_key=True, autoincrement=False),
            sa.Column("state", sa.Text, nullable=False),
        ),
        channel_columns=channels,
    )


@cache
def range_query(extra_channels: int) -> sa.Select[*tuple[object, ...]]:
    """Return the query for the row of `sample_ranges` that spans `after` < seq <= `upto`."""
    schema = tables(extra_channels)
    column = schema.samples.c
    extremes = (sa.func.min, sa.func.max)
    return sa.select(
        sa.func.max(column.seq),
        sa.func.min(column.seq),
        sa.func.min(column.elapsed_ms),
        *(extreme(column[name]) for name in schema.channel_columns for extreme in extremes),
    ).where(column.seq > sa.bindparam("after"), column.seq <= sa.bindparam("upto"))
