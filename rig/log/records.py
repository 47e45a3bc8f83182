"""The two kinds of record, which share one numbering and one hash chain."""

import hashlib
import math
import struct
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from functools import cache
from typing import NamedTuple

from rig.log.events import Body

MS_PER_H = 3_600_000
NO_HASH = bytes(32)
CHANNELS = (
    "temperature_set",
    "temperature",
    "voltage_set",
    "voltage",
    "current",
    "humidity_set",
    "humidity",
    "probe",
)

# Bits of a sample's `flags`.
IN_CYCLE = 1  # neither before the first cycle nor after the last
IN_BAND = 2
POWERED = 4

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


class Stamp(NamedTuple):
    """The four clocks of a record. All but the first never go back, even across restarts."""

    utc_ms: int  # only a label
    elapsed_ms: int = 0
    profile_ms: int = 0
    powered_ms: int = 0  # profile time with the power on: the clock that units earn by


class Event(NamedTuple):
    seq: int
    stamp: Stamp
    body: Body


class Sample(NamedTuple):
    """`values` holds CHANNELS, then the log's extra channels. A missing reading is None."""

    seq: int
    stamp: Stamp
    flags: int
    values: Sequence[float | None]


def utc_datetime(utc_ms: int) -> datetime:
    return _EPOCH + timedelta(milliseconds=utc_ms)


def utc_text(utc_ms: int) -> str:
    return utc_datetime(utc_ms).isoformat(timespec="milliseconds").replace("+00:00", "Z")


@cache
def _layout(channels: int) -> struct.Struct:
    return struct.Struct(f"<c6q{channels}d")


def sample_hash(
    previous: bytes, seq: int, stamp: Sequence[int], flags: int, values: Sequence[float | None]
) -> bytes:
    # SQLite keeps no sign on a zero, so adding 0.0 takes it off here too.
    numbers = [math.nan if value is None else value + 0.0 for value in values]
    packed = _layout(len(numbers)).pack(b"S", seq, *stamp, flags, *numbers)
    return hashlib.sha256(previous + packed).digest()


def event_hash(previous: bytes, seq: int, stamp: Sequence[int], kind: str, data: str) -> bytes:
    packed = struct.pack("<c5q", b"E", seq, *stamp)
    return hashlib.sha256(previous + packed + f"{kind}\n{data}".encode()).digest()
