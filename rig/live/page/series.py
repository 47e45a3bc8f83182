"""Readings and check values over time, thinned for a screen without losing an extreme."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from rig.errors import InputError
from rig.live.page.history import results_in
from rig.log.envelope import envelope
from rig.log.reader import LogReader
from rig.log.records import MS_PER_H

_BUCKETS = 700
_MOST_CHECK_POINTS = 12_000

Point = tuple[float, float]


def readings(
    log: LogReader, channels: Sequence[str], from_ms: int, to_ms: int, upto: int, gap_ms: float
) -> dict[str, Any]:
    """Return each channel as a line through its lows and highs, broken at gaps."""
    for unknown in set(channels) - set(log.channels):
        raise InputError(f'channel: the log has no "{unknown}"')
    end = log.head(min(upto, log.seq_at("elapsed_ms", to_ms))).stamp
    # A summary row of the log may span up to four buckets.
    widest_ms = gap_ms + 4.5 * (to_ms - from_ms) / _BUCKETS
    times: list[int] = []
    lines: list[list[float | None]] = [[] for _ in channels]
    for elapsed_ms, lows, highs in envelope(
        log, channels, from_ms, to_ms, buckets=_BUCKETS, upto=upto
    ):
        rows = [lows] if lows == highs else [lows, highs]
        if times and elapsed_ms - times[-1] > widest_ms:
            rows.insert(0, (None,) * len(channels))
        times += [elapsed_ms] * len(rows)
        for line, values in zip(lines, zip(*rows, strict=True), strict=True):
            line += values
    return {
        "origin_ms": end.utc_ms - end.elapsed_ms,
        "elapsed_ms": times,
        "channels": dict(zip(channels, lines, strict=True)),
    }


def check_values(log: LogReader, check: str, upto: int) -> list[dict[str, Any]]:
    """Return each unit's values of a check against profile time, and those that failed apart."""
    points: dict[str, list[Point]] = defaultdict(list)
    failed: dict[str, list[Point]] = defaultdict(list)
    for event in log.events(upto=upto):
        profile_h = round(event.stamp.profile_ms / MS_PER_H, 3)
        for result in results_in(event.body):
            if result.check == check and result.value is not None:
                kept = failed if result.result == "fail" else points
                kept[result.unit].append((profile_h, result.value))
    units = list(dict.fromkeys([*points, *failed]))
    buckets = max(10, _MOST_CHECK_POINTS // (2 * len(units) or 1))
    return [
        {"unit": unit, "points": _thinned(points[unit], buckets), "failed": failed[unit][-buckets:]}
        for unit in units
    ]


def _thinned(points: list[Point], buckets: int) -> list[Point]:
    if len(points) <= 2 * buckets:
        return points
    size, kept = len(points) // buckets + 1, []
    for start in range(0, len(points), size):
        run = sorted(points[start : start + size], key=lambda point: point[1])
        kept += sorted({run[0], run[-1]})
    return kept
