"""The chamber's station."""

from typing import NamedTuple

from drivers import Chamber, ChamberReading, Limits, RefusedError
from rig.control import alarms
from rig.control.recorder import Recorder
from rig.control.station import SafeSteps, Station

_SUSPECT_JUMP_C = 2.0


class ClimateDemand(NamedTuple):
    run: int  # a new number starts the chamber again
    celsius: float | None  # None leaves it as it is, until its temperature is known
    humidity_pct: float | None = None


class ChamberStation(Station[Chamber, ChamberReading]):
    def __init__(self, name: str, driver: Chamber, limits: Limits, recorder: Recorder) -> None:
        super().__init__(name, driver, limits, recorder)
        self._demand: ClimateDemand | None = None
        self._applied: ClimateDemand | None = None
        self._started_run: int | None = None
        self._stopped = False

    def demand(self, demand: ClimateDemand | None) -> None:
        """None stops the chamber."""
        if demand != self._demand:
            self._demand = demand
            self._wake.set()

    async def _switch_off_unwanted(self) -> None:
        self._applied, self._stopped = None, False
        if self._reading and self._reading.running is None:
            self._started_run = None  # it cannot say whether it still runs
        if self._demand is None:
            await self._apply()

    async def _apply(self) -> None:
        demand = self._demand
        if demand is None:
            if not self._stopped:
                self._applied = self._started_run = None
                await self.driver.stop()
                self._stopped = True
        elif demand != self._applied and demand.celsius is not None:
            self._stopped = False
            await self.driver.set_temperature(demand.celsius)
            await self.driver.set_humidity(demand.humidity_pct)
            if self._started_run != demand.run:
                await self.driver.start()
            self._applied, self._started_run = demand, demand.run

    async def _read(self) -> ChamberReading:
        reading = await self.driver.read()
        if self._is_suspect(reading):
            reading = await self.driver.read()
            self._guard_temperature(reading.temperature_c)
            if reading.alarms:
                cause = "; ".join(reading.alarms)
                self.recorder.raise_alarm(alarms.CHAMBER_ALARM, self.name, cause=cause)
        if reading.temperature_c is None:
            raise RefusedError("its temperature sensor gives no reading")
        demand = self._demand
        if demand is None and reading.running and self._stopped:
            self._stopped = False
            await self._apply()
        elif demand and reading.running is False and self._started_run == demand.run:
            self.recorder.raise_alarm(alarms.CHAMBER_STOPPED, self.name)
        return reading

    def _is_suspect(self, reading: ChamberReading) -> bool:
        celsius = reading.temperature_c
        before_c = self._reading.temperature_c if self._reading else None
        if celsius is None or before_c is None or reading.alarms:
            return True
        jumped = abs(celsius - before_c) > _SUSPECT_JUMP_C
        return jumped or self._past_temperature_limit(celsius) is not None

    def _safe_steps(self) -> SafeSteps:
        return {f"stop {self.name}": self.driver.stop}
