"""Keysight's scanners (34970A, 34972A, DAQ970A) and bench meters (34461A and its family)."""

from collections.abc import Mapping
from typing import Literal

from drivers.address import SerialSettings
from drivers.base import Options
from drivers.errors import RefusedError
from drivers.info import Abilities, DriverInfo
from drivers.links.link import Link
from drivers.replies import reading
from drivers.roles import Limits, Quantity
from drivers.scpi import ScpiDriver

_FUNCTIONS: dict[Quantity, str] = {"dc-voltage": "VOLT:DC", "ac-voltage": "VOLT:AC"}
_TIMEOUT_S = 5.0  # an AC reading with autoranging takes seconds
_NOT_READ = {"readings": "not taken, since measuring changes the meter's set-up"}


class ScannerOptions(Options):
    sensor: Literal["B", "E", "J", "K", "N", "R", "S", "T", "pt100"] = "K"
    open_check: bool = True


class Scanner(ScpiDriver):
    def __init__(self, link: Link, options: ScannerOptions) -> None:
        super().__init__(link)
        self._options = options

    async def connect(self) -> str:
        await self._link.open(_TIMEOUT_S)
        return await self._identify("*IDN?", "3497|34980|DAQ97")

    async def prepare(self, limits: Limits) -> None:
        async with self._operation:
            await self._take_errors()
            for field in ("CHAN", "TIME", "UNIT", "ALAR"):
                await self._set(f"FORM:READ:{field} OFF")

    async def inspect(self) -> Mapping[str, str]:
        return _NOT_READ

    async def measure(self, quantity: Quantity, channel: int | None) -> float | None:
        if channel is None:
            raise RefusedError("a scanner needs a channel, such as 101 for slot 1, input 1")
        async with self._operation:
            # Set up afresh each time: after a restart READ? would measure something else.
            for command in self._set_up(quantity, f"(@{channel:d})"):
                await self._set(command)
            return reading(await self._ask("READ?"))

    def _set_up(self, quantity: Quantity, channels: str) -> list[str]:
        sensor = self._options.sensor
        if quantity != "temperature":
            commands = [f"CONF:{_FUNCTIONS[quantity]} AUTO,"]
        elif sensor == "pt100":
            commands = ["CONF:TEMP FRTD,85,", "UNIT:TEMP C,"]
        else:
            commands = [f"CONF:TEMP TC,{sensor},", "UNIT:TEMP C,"]
            if self._options.open_check:  # a broken thermocouple can otherwise read plausibly
                commands.append("TEMP:TRAN:TC:CHEC ON,")
        return [command + channels for command in (*commands, "ROUT:SCAN ")]


class BenchMeter(ScpiDriver):
    async def connect(self) -> str:
        await self._link.open(_TIMEOUT_S)
        return await self._identify("*IDN?", "3446|34470|3441|34401")

    async def inspect(self) -> Mapping[str, str]:
        return _NOT_READ

    async def measure(self, quantity: Quantity, channel: int | None) -> float | None:
        if quantity not in _FUNCTIONS:
            raise RefusedError(f"this driver measures {' and '.join(_FUNCTIONS)}, not {quantity}")
        return reading(await self._ask(f"MEAS:{_FUNCTIONS[quantity]}?"))


KEYSIGHT_34970 = DriverInfo(
    "meter",
    ScannerOptions,
    Scanner,
    lambda _: Abilities(quantities=(*_FUNCTIONS, "temperature"), needs_channel=True),
    SerialSettings(flow="xonxoff"),
)
KEYSIGHT_34461 = DriverInfo(
    "meter",
    Options,
    lambda link, _: BenchMeter(link),
    lambda _: Abilities(quantities=(*_FUNCTIONS,)),
)
