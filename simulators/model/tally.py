"""Ground truth: how long each unit really ran in band, summed exactly as things change."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from simulators.model.air import Air


@dataclass(frozen=True, slots=True)
class Band:
    """In band: the air near some setpoint of the last `window_s`, the voltage near its setting."""

    tolerance_c: float = 2.0
    window_s: float = 900.0
    voltage_share: float = 0.02


class Tally:
    def __init__(self, band: Band, air: Air) -> None:
        self.band = band
        self.in_band_s: dict[str, float] = {}
        self._air = air
        self._course = air.temperature_c
        self._setpoint_c = air.demand.setpoint_c
        self._former: list[tuple[float, float]] = []  # (counts until, setpoint), oldest first
        self._earning: list[str] = []
        self._summed_to_s = 0.0

    def update(self, now_s: float, earning: list[str]) -> None:
        """Sum up to now under the old conditions, then take on the new ones."""
        seconds = 0.0
        while self._summed_to_s < now_s:
            until_s = min(now_s, self._former[0][0]) if self._former else now_s
            for low_c, high_c in self._ranges_c():
                enters_s, leaves_s = self._course.between(low_c, high_c)
                seconds += max(0.0, min(leaves_s, until_s) - max(enters_s, self._summed_to_s))
            self._summed_to_s = until_s
            self._former = [former for former in self._former if former[0] > until_s]
        for serial in self._earning:
            self.in_band_s[serial] = self.in_band_s.get(serial, 0.0) + seconds
        if self._air.demand.setpoint_c != self._setpoint_c:
            self._former.append((now_s + self.band.window_s, self._setpoint_c))
        self._take_on(earning)

    def _take_on(self, earning: list[str]) -> None:
        self._setpoint_c = self._air.demand.setpoint_c
        self._course = self._air.temperature_c
        self._earning = earning

    def _ranges_c(self) -> Iterator[tuple[float, float]]:
        """Yield ranges that cover the band and do not overlap."""
        covered_c = -math.inf
        for setpoint_c in sorted({self._setpoint_c, *(former[1] for former in self._former)}):
            low_c = max(math.nextafter(covered_c, math.inf), setpoint_c - self.band.tolerance_c)
            covered_c = setpoint_c + self.band.tolerance_c
            yield low_c, covered_c

    def snapshot(self) -> list[Any]:
        former = [list(former) for former in self._former]
        return [self._summed_to_s, dict(self.in_band_s), former, list(self._earning)]

    def restore(self, state: list[Any]) -> None:
        self._summed_to_s, in_band_s, former, earning = state
        self.in_band_s = dict(in_band_s)
        self._former = [(until_s, setpoint_c) for until_s, setpoint_c in former]
        self._take_on(list(earning))
