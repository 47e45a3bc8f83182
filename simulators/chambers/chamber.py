"""How every chamber controller behaves, whatever its wire dialect."""

import math
from typing import Any

from simulators.faults import WIRE_FAULTS, WRITE_FAULTS
from simulators.instrument import Instrument
from simulators.model.air import ROOM_C, Demand

LOWEST_C = -75.0
HIGHEST_C = 160.0
_WILD_C = 187.6
_NOISE_C = 0.08
_NOISE_PCT = 0.4


class Chamber(Instrument):
    fault_kinds = (
        WIRE_FAULTS | WRITE_FAULTS | {"dropped-write", "stuck", "runaway", "trip", "glitch"}
    )

    def factory_settings(self) -> dict[str, Any]:
        return {
            "running": False,
            "setpoint_c": ROOM_C,
            "setpoint_pct": 50.0,
            "humidity_on": False,
            "lowest_c": LOWEST_C,
            "highest_c": HIGHEST_C,
            # The controller's own ramp. 0 is none.
            "rising_c_per_min": 0.0,
            "falling_c_per_min": 0.0,
        }

    def apply(self) -> None:
        settings, faults = self.settings, self.faults
        demand = Demand(
            running=settings["running"],
            setpoint_c=settings["setpoint_c"],
            humidity_pct=settings["setpoint_pct"] if settings["humidity_on"] else None,
            rising_c_per_min=settings["rising_c_per_min"] or math.inf,
            falling_c_per_min=settings["falling_c_per_min"] or math.inf,
            tripped=self.in_alarm,
            stuck="stuck" in faults,
            runaway="runaway" in faults,
        )
        self.world.air.follow(demand, self.world.now_s)

    def settle(self) -> None:
        self.world.take_stock()

    @property
    def in_alarm(self) -> bool:
        return "trip" in self.faults

    def measured_c(self) -> float:
        if self.faults and self.strikes("glitch"):
            return _WILD_C
        now_s = self.world.now_s
        return self.world.air.temperature_c.at(now_s) + _NOISE_C * self.noise.at(now_s)

    def measured_pct(self) -> float:
        now_s = self.world.now_s
        percent = self.world.air.humidity_pct.at(now_s) - _NOISE_PCT * self.noise.at(now_s)
        return percent if 0.0 <= percent <= 100.0 else min(100.0, max(0.0, percent))

    def allows_c(self, celsius: float) -> bool:
        return bool(self.settings["lowest_c"] <= celsius <= self.settings["highest_c"])
