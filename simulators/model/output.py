"""One output of a supply, with its current limit and its protection."""

import math
from collections.abc import Callable
from dataclasses import dataclass

OVER_VOLTAGE = "over-voltage"
OVER_CURRENT = "over-current"


@dataclass(slots=True)
class Output:
    enabled: bool = False  # as programmed: a trip may still keep it dead
    tripped: bool = False
    setting_v: float = 0.0
    driven_v: float = 0.0  # differs from the setting when the regulator is at fault
    limit_a: float = math.inf
    trip_v: float = math.inf
    trip_a: float = math.inf
    on_trip: Callable[[str], None] | None = None

    voltage_v: float = 0.0
    limiting: bool = False
    _current_a: float = 0.0
    _drift_a_per_s: float = 0.0
    _since_s: float = 0.0

    def carry(self, load_a: float, drift_a_per_s: float, now_s: float) -> None:
        """Work out what reaches the terminals under this load."""
        live = self.enabled and not self.tripped and self.driven_v > 0
        self.limiting = live and load_a > self.limit_a
        self._since_s = now_s
        if not live:
            self.voltage_v = self._current_a = self._drift_a_per_s = 0.0
        elif self.limiting:
            self.voltage_v = self.driven_v * self.limit_a / load_a
            self._current_a, self._drift_a_per_s = self.limit_a, 0.0
        else:
            self.voltage_v = self.driven_v
            self._current_a, self._drift_a_per_s = load_a, drift_a_per_s
        too_high = self.voltage_v > self.trip_v
        if live and self.on_trip and (too_high or self._current_a >= self.trip_a):
            self.tripped = True
            self.on_trip(OVER_VOLTAGE if too_high else OVER_CURRENT)
            self.carry(load_a, drift_a_per_s, now_s)

    def current_a(self, now_s: float) -> float:
        return self._current_a + self._drift_a_per_s * (now_s - self._since_s)
