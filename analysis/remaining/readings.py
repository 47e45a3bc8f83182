"""One unit's readings of a value that drifts, and the limits that it must stay within."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from analysis.life.notices import FitError
from analysis.life.sample import Floats, checked_times, require_rows

_JUMP = 5  # times the largest earlier change
_READINGS_TO_SHOW_NO_DRIFT = 10


@dataclass(frozen=True)
class Limits:
    low: float = -math.inf
    high: float = math.inf

    def __post_init__(self) -> None:
        if not (self.low < self.high and self.sides):
            raise FitError("give a lower limit, an upper limit, or both with the lower one below")

    @property
    def sides(self) -> list[tuple[float, int]]:
        """Each limit, and the sign of a drift towards it."""
        return [side for side in ((self.low, -1), (self.high, 1)) if math.isfinite(side[0])]


class Readings:
    """`signals` are indirect ones, such as vibration or load, read at the same times."""

    def __init__(
        self, time: ArrayLike, value: ArrayLike, signals: Mapping[str, ArrayLike] | None = None
    ) -> None:
        times = checked_times(time)
        signals = signals or {}
        columns = [np.array(column, float) for column in (value, *signals.values())]
        if any(column.shape != times.shape for column in columns):
            raise FitError("time, value and each signal must be lists of one length")
        largest = np.abs(columns).max(axis=0)
        require_rows(largest <= 1e30, "a reading must be a number no larger than 1e30")
        order = np.argsort(times, kind="stable")
        repeated = np.isin(np.arange(len(times)), order[1:][np.diff(times[order]) == 0])
        require_rows(~repeated, "the unit has another reading at this time: keep one")
        self.time: Floats = times[order]
        self.value: Floats = columns[0][order]
        self.signals = {name: c[order] for name, c in zip(signals, columns[1:], strict=True)}

    def __len__(self) -> int:
        return len(self.time)

    @property
    def age(self) -> float:
        return float(self.time[-1])

    def first(self, count: int) -> "Readings":
        signals = {name: column[:count] for name, column in self.signals.items()}
        return Readings(self.time[:count], self.value[:count], signals)

    def crossing(self, limits: Limits) -> float | None:
        """Return when the readings first reached a limit: interpolated, unless they jumped."""
        index = self._first_out(limits)
        if index is None:
            return None
        if not index or self._jumps_at(index):
            return float(self.time[max(index - 1, 0)])
        before, after = self.value[index - 1 : index + 1]
        share = (np.clip(after, limits.low, limits.high) - before) / (after - before)
        return float(self.time[index - 1] + share * (self.time[index] - self.time[index - 1]))

    def drifting_part(self, limits: Limits) -> "Readings":
        """Return the readings up to the limit, without a jump past it, which is not drift."""
        index = self._first_out(limits)
        if index is None:
            return self
        # A first change has nothing to be compared with, so it may be a jump too.
        return self.first(index + 1 if index > 1 and not self._jumps_at(index) else max(index, 1))

    @property
    def steady(self) -> bool:
        """Whether the readings are all alike, or are many with no trend and no odd last one."""
        if not np.ptp(self.value):
            return True
        if len(self) < _READINGS_TO_SHOW_NO_DRIFT:
            return False
        squared = float(np.corrcoef(self.time, self.value)[0, 1]) ** 2
        trend = squared * (len(self) - 2) > 3.5**2 * (1 - squared)  # Student's t above 3.5
        earlier = self.value[:-1]
        return not trend and abs(self.value[-1] - earlier.mean()) <= 5 * earlier.std(ddof=1)

    def _first_out(self, limits: Limits) -> int | None:
        out = (self.value <= limits.low) | (self.value >= limits.high)
        return int(out.argmax()) if out.any() else None

    def _jumps_at(self, index: int) -> bool:
        changes = np.abs(np.diff(self.value[: index + 1]))
        if index < 2:
            return False
        # After a gap in the readings, a large change may be no faster than the earlier ones.
        gaps = np.diff(self.time[: index + 1])
        return bool(changes[-1] > _JUMP * changes[:-1].max() * max(gaps[-1] / gaps[:-1].max(), 1))
