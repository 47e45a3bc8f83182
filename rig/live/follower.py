"""Keeps a ledger abreast of a log that somebody else writes, or that is being replayed."""

import sqlite3
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Self, cast

from rig.control.alarms import LOG_UNWRITABLE
from rig.i18n import N_
from rig.ledger import read_ledger, status_of
from rig.ledger.reading import catch_up
from rig.ledger.wording import Translate
from rig.live.pulse import Beat, Pulse
from rig.live.vantage import Inside, Replay, Vantage
from rig.log.connection import reading
from rig.log.reader import LAST, LogReader
from rig.log.records import MS_PER_H, Event, Sample, utc_text

LOG_FAULT = N_("The log cannot be written, so the test has been stopped: {cause}")


class Follower:
    """For one thread at a time. After an error, make a new one."""

    def __init__(self, path: Path, vantage: Vantage, upto: int = LAST) -> None:
        self.vantage, self.log = vantage, LogReader(path)
        self._pulse = Pulse(path, vantage)
        self._version: object = None
        try:
            what_if = vantage.what_if if isinstance(vantage, Replay) else None
            self.ledger = read_ledger(self.log, min(upto, self._horizon()), what_if)
            self.sample = self.log.last_sample(self.ledger.seq)
        except BaseException:
            self.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.log.close()

    def news(self) -> Iterator[Event]:
        """Yield each new event once the ledger has it."""
        horizon = self._horizon()
        version = (horizon, self._data_version())
        if version != self._version:
            yield from catch_up(self.ledger, self.log, horizon)
            self.sample, self._version = self.log.last_sample(self.ledger.seq), version

    def refresh(self) -> None:
        for _ in self.news():
            pass

    def beat(self) -> Beat:
        return self._pulse.feel(self.ledger, self.sample)

    @property
    def fault(self) -> str | None:
        return self.vantage.fault if isinstance(self.vantage, Inside) else None

    def status(self, _: Translate = str) -> dict[str, Any]:
        """Return the ledger's status, with what only a watcher can know."""
        status = status_of(self.ledger, _) | self.beat()._asdict()
        status["replay"] = isinstance(self.vantage, Replay)
        status["sample"] = self.sample and sample_fields(self.log.channels, self.sample)
        if status["health"] == "dead" and status["state"] != "finished":
            status["state"] = "interrupted"
        if self.fault and (LOG_UNWRITABLE.code, "") not in self.ledger.alarms:
            message = _(LOG_FAULT).format(cause=self.fault)
            alarm = {
                "code": LOG_UNWRITABLE.code,
                "subject": "",
                "message": message,
                "latched": True,
            }
            status["alarms"].append(alarm | {"utc": status["utc"]})
        return status

    def _horizon(self) -> int:
        replay = self.vantage
        if not isinstance(replay, Replay):
            return LAST
        if replay.speed is None:
            return replay.seq
        played_ms = round(1000 * replay.speed * (time.monotonic() - replay.began_s))
        return self.log.seq_at("elapsed_ms", self.log.head(replay.seq).stamp.elapsed_ms + played_ms)

    def _data_version(self) -> object:
        # Asked four times a second for months: straight from the driver, it costs next to nothing.
        driver = cast(sqlite3.Connection, self.log.connection.connection.driver_connection)
        with reading(self.log.path):
            return driver.execute("PRAGMA data_version").fetchall()


def record_fields(record: Sample | Event) -> dict[str, Any]:
    return {
        "seq": record.seq,
        "utc": utc_text(record.stamp.utc_ms),
        "elapsed_h": round(record.stamp.elapsed_ms / MS_PER_H, 6),
        "profile_h": round(record.stamp.profile_ms / MS_PER_H, 6),
    }


def sample_fields(channels: tuple[str, ...], sample: Sample) -> dict[str, Any]:
    return record_fields(sample) | {"readings": dict(zip(channels, sample.values, strict=True))}
