"""Whether a rig lives, judged by its last committed sample and never by what it says of itself."""

import math
import time
from contextlib import suppress
from pathlib import Path
from typing import Literal, NamedTuple

from rig.ledger import Ledger
from rig.live.vantage import Inside, Replay, Vantage
from rig.log.connection import sibling
from rig.log.lock import is_being_written
from rig.log.records import Sample

Health = Literal["starting", "live", "stale", "ended", "dead", "replay"]

_LEAST_PATIENCE_S = 3.0
_LOCK_PROBE_EVERY_S = 2.0


class Beat(NamedTuple):
    health: Health
    sample_age_s: float | None


class Pulse:
    def __init__(self, log: Path, vantage: Vantage) -> None:
        self._log, self._vantage = log, vantage
        self._sample_seq: int | None = None
        self._sampled_s = self._looked_s = self._probed_s = -math.inf
        self._locked = False

    def feel(self, ledger: Ledger, sample: Sample | None) -> Beat:
        if isinstance(self._vantage, Replay):
            return Beat("replay", None)
        now_s = time.monotonic()
        if sample is not None and sample.seq != self._sample_seq:
            # It came since the last look, whatever a stepped calendar clock says.
            self._sampled_s = max(self._looked_s, now_s - self._labelled_age_s(ledger, sample))
            self._sample_seq = sample.seq
        self._looked_s = now_s
        age_s = None if sample is None else round(now_s - self._sampled_s, 1)
        return Beat(self._health(ledger, now_s), age_s)

    def _health(self, ledger: Ledger, now_s: float) -> Health:
        campaign, vantage = ledger.campaign, self._vantage
        periods_s = campaign.tolerances.gap_periods * campaign.logging.every / 1000
        patience_s = max(periods_s, _LEAST_PATIENCE_S)
        if isinstance(vantage, Inside):
            alive = not (vantage.ended or vantage.fault)
            sampled = (self._sample_seq or 0) > vantage.began_seq
            if alive and not sampled and now_s - vantage.began_s <= patience_s:
                return "starting"
        else:
            alive = ledger.controller_runs and self._is_locked(now_s)
        if not ledger.controller_runs:
            return "ended"
        if not alive:
            return "dead"
        return "live" if now_s - self._sampled_s <= patience_s else "stale"

    def _is_locked(self, now_s: float) -> bool:
        # A sample since the last probe shows that a rig found dead is back.
        back = not self._locked and self._sampled_s > self._probed_s
        if back or now_s - self._probed_s >= _LOCK_PROBE_EVERY_S:
            self._probed_s, self._locked = now_s, is_being_written(self._log)
        return self._locked

    def _labelled_age_s(self, ledger: Ledger, sample: Sample) -> float:
        if ledger.origin != "simulated":
            return max(0.0, time.time() - sample.stamp.utc_ms / 1000)
        # A rehearsal's dates are virtual, so its files must tell.
        written_s = 0.0
        for path in (self._log, sibling(self._log, "-wal")):
            with suppress(OSError):
                if (stat := path.stat()).st_size:
                    written_s = max(written_s, stat.st_mtime)
        return max(0.0, time.time() - written_s)
