"""The lowest and highest readings over stretches of time: a chart at any zoom, with every spike."""

from collections.abc import Sequence
from typing import NamedTuple

import sqlalchemy as sa

from rig.log.reader import LAST, LogReader

_MOST_SAMPLES_READ = 60_000


class Bucket(NamedTuple):
    elapsed_ms: int  # of its first sample
    lows: tuple[float | None, ...]
    highs: tuple[float | None, ...]


def envelope(
    log: LogReader,
    channels: Sequence[str],
    from_ms: int,
    to_ms: int,
    *,
    buckets: int = 1000,
    upto: int = LAST,
) -> list[Bucket]:
    """Return about `buckets` buckets between two elapsed times, from records up to `upto`."""
    columns = [log.tables.channel_columns[log.channels.index(name)] for name in channels]
    first = log.seq_at("elapsed_ms", from_ms)
    last = min(upto, log.seq_at("elapsed_ms", to_ms))
    width_ms = (to_ms - from_ms) // buckets + 1
    samples, ranges = log.tables.samples, log.tables.ranges

    def read(table: sa.Table, low: str, high: str, start: int, end: int) -> list[Bucket]:
        rows = log.query(
            sa.select(
                sa.func.min(table.c.elapsed_ms),
                *(sa.func.min(table.c[column + low]) for column in columns),
                *(sa.func.max(table.c[column + high]) for column in columns),
            )
            .where(table.c.seq.between(start, end))
            .group_by(table.c.elapsed_ms // width_ms)
            .order_by(sa.func.min(table.c.elapsed_ms))
        )
        split = 1 + len(columns)
        return [Bucket(row[0], tuple(row[1:split]), tuple(row[split:])) for row in rows]

    if last - first <= _MOST_SAMPLES_READ:
        return read(samples, "", "", first, last)
    whole = sa.select(sa.func.min(ranges.c.first_seq), sa.func.max(ranges.c.seq))
    [(inner_first, inner_last)] = log.query(
        whole.where(ranges.c.first_seq >= first, ranges.c.seq <= last)
    )
    if inner_first is None:
        return read(samples, "", "", first, last)
    return [
        *read(samples, "", "", first, inner_first - 1),
        *read(ranges, "_low", "_high", inner_first, inner_last),
        *read(samples, "", "", inner_last + 1, last),
    ]
