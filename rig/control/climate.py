"""The chamber's setpoint, which never jumps, and whether the air keeps up with it."""

from collections import deque

from drivers import ChamberReading
from rig.campaign.schema import Campaign
from rig.control.chamber_station import ChamberStation, ClimateDemand
from rig.log.records import Sample

_SAME_C = 1e-3


class Climate:
    def __init__(self, station: ChamberStation, campaign: Campaign, last: Sample | None) -> None:
        self.station = station
        self.setpoint_c: float | None = None  # None while stopped, or until the air is read
        self.target_c: float | None = None
        self.humidity_pct: float | None = None
        self.judged = True  # False while the units are out of the chamber
        self._tolerances = campaign.tolerances
        self._ramp_c_per_ms = campaign.profile.ramp / 60_000
        self._run = 0
        self._former: deque[tuple[int, float]] = deque()  # setpoints, with when each was left
        self._last_c = last.values[0] if last else None
        self._moved_at_ms = last.stamp.elapsed_ms if last else 0

    @property
    def arrived(self) -> bool:
        """Whether the setpoint is at its target."""
        if self.setpoint_c is None or self.target_c is None:
            return False
        return abs(self.setpoint_c - self.target_c) < _SAME_C

    def start(self) -> None:
        """Take up control again, from wherever the air now is."""
        self._run += 1
        self.setpoint_c = self.target_c = self.humidity_pct = None
        self.station.demand(ClimateDemand(self._run, None))

    def stop(self) -> None:
        self.setpoint_c = self.target_c = self.humidity_pct = None
        self.station.demand(None)

    def aim(self, celsius: float, humidity_pct: float | None = None, judged: bool = True) -> None:
        self.target_c, self.humidity_pct, self.judged = celsius, humidity_pct, judged

    def near(self, reading: ChamberReading | None, celsius: float) -> bool:
        air_c = reading.temperature_c if reading else None
        return air_c is not None and abs(air_c - celsius) <= self._tolerances.temperature

    def settled(self, reading: ChamberReading | None) -> bool:
        return not self.judged or (self.arrived and self.near(reading, self.target_c or 0))

    def out_of_band(self, reading: ChamberReading | None, now_ms: int) -> tuple[str, ...]:
        if reading is None or self.setpoint_c is None:
            return ("temperature",)
        if not self.judged:
            return ()
        causes = () if self._follows(reading, now_ms) else ("temperature",)
        wanted_pct, found_pct = self.humidity_pct, reading.humidity_pct
        if wanted_pct is None:
            return causes
        humid = found_pct is not None and abs(found_pct - wanted_pct) <= self._tolerances.humidity
        return causes if humid else (*causes, "humidity")

    def move(self, reading: ChamberReading | None, now_ms: int, watched_ms: int) -> None:
        """Step towards the target for the time just watched, unless the air has fallen behind."""
        air_c, before_c = reading.temperature_c if reading else None, self.setpoint_c
        if self.target_c is None or reading is None or air_c is None:
            return
        if before_c is None:
            self._former.clear()
            from_c = air_c if self._last_c is None else self._last_c
            self._set(self._towards(from_c, air_c, now_ms - self._moved_at_ms), now_ms)
        elif before_c != self.target_c and self._follows(reading, now_ms):
            self._former.append((now_ms, before_c))
            self._set(self._towards(before_c, self.target_c, watched_ms), now_ms)
        else:
            self._set(before_c, now_ms)

    def _towards(self, from_c: float, to_c: float, time_ms: int) -> float:
        reach_c = self._ramp_c_per_ms * time_ms
        return min(max(to_c, from_c - reach_c), from_c + reach_c)

    def _set(self, celsius: float, now_ms: int) -> None:
        self.setpoint_c = self._last_c = celsius
        self._moved_at_ms = now_ms
        self.station.demand(ClimateDemand(self._run, celsius, self.humidity_pct))

    def _follows(self, reading: ChamberReading, now_ms: int) -> bool:
        former = self._former
        while former and former[0][0] < now_ms - self._tolerances.lag:
            former.popleft()
        if self.setpoint_c is not None and self.near(reading, self.setpoint_c):
            return True
        return any(self.near(reading, celsius) for _, celsius in reversed(former))
