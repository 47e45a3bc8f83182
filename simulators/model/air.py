"""The air in the chamber."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

from simulators.model.lag import Lag

ROOM_C = 23.0
ROOM_PCT = 45.0
_RUNAWAY_C = 150.0
_LEAK_LAG_S = 1800.0
_HUMIDITY_PCT_PER_S = 5 / 60


@dataclass(frozen=True, slots=True)
class ChamberSpec:
    """How fast the chamber is. The default just keeps up with a ramp of 1 °C/min."""

    heating_c_per_min: float = 1.2
    cooling_c_per_min: float = 1.2
    lag_s: float = 90.0

    def __post_init__(self) -> None:
        if not all(
            0 < value < math.inf
            for value in (self.heating_c_per_min, self.cooling_c_per_min, self.lag_s)
        ):
            raise ValueError("A chamber's heating rate, cooling rate and lag must be above zero.")


class Demand(NamedTuple):
    """What the controller asks of the machinery, and what is wrong with the machinery."""

    running: bool = False
    setpoint_c: float = ROOM_C
    humidity_pct: float | None = None
    rising_c_per_min: float = math.inf
    falling_c_per_min: float = math.inf
    tripped: bool = False
    stuck: bool = False
    runaway: bool = False


class Air:
    def __init__(self, spec: ChamberSpec) -> None:
        self._spec = spec
        self.demand = Demand()
        self.temperature_c = Lag(0.0, ROOM_C, ROOM_C, _LEAK_LAG_S, 1.0)
        self.humidity_pct = Lag(0.0, ROOM_PCT, ROOM_PCT, _LEAK_LAG_S, _HUMIDITY_PCT_PER_S)
        self._extremes_c = (ROOM_C, ROOM_C)

    def follow(self, demand: Demand, now_s: float) -> None:
        if demand == self.demand:
            return
        self.demand = demand
        self._extremes_c = self.extremes_c(now_s)
        working = demand.running and not demand.tripped
        self.temperature_c = self._temperature_course(working, now_s)
        if working and demand.humidity_pct is not None:
            target_pct, lag_s = demand.humidity_pct, self._spec.lag_s
        else:
            target_pct, lag_s = ROOM_PCT, _LEAK_LAG_S
        course = self.humidity_pct
        if target_pct != course.target or lag_s != course.lag_s:
            self.humidity_pct = Lag(now_s, course.at(now_s), target_pct, lag_s, _HUMIDITY_PCT_PER_S)

    def _temperature_course(self, working: bool, now_s: float) -> Lag:
        demand, spec = self.demand, self._spec
        start_c = self.temperature_c.at(now_s)
        if not working:
            target_c = ROOM_C
        elif demand.runaway:
            target_c = _RUNAWAY_C
        else:
            target_c = start_c if demand.stuck else demand.setpoint_c
        if target_c > start_c:
            rate_c_per_min = min(spec.heating_c_per_min, demand.rising_c_per_min)
        else:
            rate_c_per_min = min(spec.cooling_c_per_min, demand.falling_c_per_min)
        lag_s = spec.lag_s if working else _LEAK_LAG_S
        return Lag(now_s, start_c, target_c, lag_s, rate_c_per_min / 60)

    def extremes_c(self, now_s: float) -> tuple[float, float]:
        """Return the coldest and hottest so far. A course is monotonic, so its ends suffice."""
        now_c = self.temperature_c.at(now_s)
        return min(self._extremes_c[0], now_c), max(self._extremes_c[1], now_c)

    def snapshot(self) -> list[Any]:
        return [self.temperature_c.snapshot(), self.humidity_pct.snapshot(), list(self._extremes_c)]

    def restore(self, state: list[Any]) -> None:
        temperature, humidity, (coldest_c, hottest_c) = state
        self.temperature_c, self.humidity_pct = Lag(*temperature), Lag(*humidity)
        self._extremes_c = (coldest_c, hottest_c)
