"""A meter's station."""

from functools import partial

from drivers import Limits, Meter, Quantity
from rig.control import alarms
from rig.control.recorder import Recorder
from rig.control.station import SafeSteps, Station


class MeterStation(Station[Meter, float | None]):
    """Its reading is the independent temperature probe, where it has that on a channel."""

    def __init__(
        self, name: str, driver: Meter, limits: Limits, recorder: Recorder, probe: int | None
    ) -> None:
        super().__init__(name, driver, limits, recorder)
        self._probe = probe

    async def measure(self, quantity: Quantity, channel: int | None) -> float | None:
        return await self._use(partial(self.driver.measure, quantity, channel))

    async def _read(self) -> float | None:
        if self._probe is None:
            return None
        celsius = await self.driver.measure("temperature", self._probe)
        if self._past_temperature_limit(celsius) is not None:
            celsius = await self.driver.measure("temperature", self._probe)
            self._guard_temperature(celsius)
        if celsius is None:
            self.recorder.raise_alarm(alarms.NO_PROBE, self.name)
        else:
            self.recorder.clear_alarm(alarms.NO_PROBE, self.name)
        return celsius

    async def _apply(self) -> None:
        """A meter has no state to keep."""

    async def _switch_off_unwanted(self) -> None:
        """Nor anything to switch."""

    def _safe_steps(self) -> SafeSteps:
        return {}
