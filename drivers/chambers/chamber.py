"""What all chamber drivers share: a setpoint is written only when it changes."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping

from drivers.base import Driver, described
from drivers.errors import RefusedError
from drivers.links.link import Link
from drivers.roles import ChamberReading


class ChamberDriver(Driver, ABC):
    _temperature_decimals = 1

    def __init__(self, link: Link) -> None:
        super().__init__(link)
        self._written: dict[str, float | None] = {}

    async def connect(self) -> str:
        self._written.clear()
        return await self._connect()

    async def inspect(self) -> Mapping[str, str]:
        now = await self.read()
        found = {"temperature": described(now.temperature_c, "°C")}
        if now.humidity_pct is not None:
            found["humidity"] = described(now.humidity_pct, "%RH")
        found["running"] = {True: "yes", False: "no", None: "unknown"}[now.running]
        found["alarms"] = "; ".join(now.alarms) or "none"
        if now.temperature_c is None:
            found["problem"] = "the temperature sensor gives no reading"
        return found | await self._details()

    async def set_temperature(self, celsius: float) -> None:
        if not is_possible(celsius):
            raise RefusedError(f"{celsius:g} °C is no chamber's setpoint")
        celsius = round(celsius, self._temperature_decimals) + 0.0  # never "-0.0"
        # Forgotten first: if the write fails or is cancelled, the setpoint is unknown.
        if self._written.pop("temperature", None) != celsius:
            await self._write_temperature(celsius)
        self._written["temperature"] = celsius

    async def set_humidity(self, percent: float | None) -> None:
        if percent is not None:
            if not 0 <= percent <= 100:
                raise RefusedError(f"{percent:g} %RH is no chamber's setpoint")
            percent = round(percent, 1)
        if self._written.pop("humidity", math.nan) != percent:
            await self._write_humidity(percent)
        self._written["humidity"] = percent

    async def start(self) -> None:
        await self._set_running(True)

    async def stop(self) -> None:
        # Someone may use the panel while it stands, so what was written is no longer known.
        self._written.clear()
        await self._set_running(False)

    @abstractmethod
    async def read(self) -> ChamberReading: ...

    @abstractmethod
    async def _connect(self) -> str: ...

    @abstractmethod
    async def _details(self) -> dict[str, str]:
        """Return what `inspect` shows besides the reading."""

    @abstractmethod
    async def _write_temperature(self, celsius: float) -> None: ...

    @abstractmethod
    async def _write_humidity(self, percent: float | None) -> None: ...

    @abstractmethod
    async def _set_running(self, running: bool) -> None: ...


def is_possible(celsius: float) -> bool:
    return -273 < celsius < 1000


def run_command(running: bool) -> str:
    return "the command to run" if running else "the command to stop"


def same(read_back: float | None, written: float, step: float = 0.1) -> bool:
    return read_back is not None and abs(read_back - written) < 0.51 * step
