"""CTS chambers: framed on a serial line, bare text over Ethernet."""

import re
from functools import reduce
from operator import xor

from pydantic import Field

from drivers.address import SerialSettings
from drivers.base import Options, confirm, described
from drivers.chambers.chamber import ChamberDriver, run_command, same
from drivers.errors import ProtocolError, RefusedError
from drivers.info import Abilities, DriverInfo
from drivers.links.framing import line_frame
from drivers.links.link import Link
from drivers.replies import number, shown, unexpected
from drivers.roles import ChamberReading

_TEMPERATURE, _HUMIDITY = 0, 1  # analog channels
_FRAME = line_frame(b"\x03")
_WITH_BIT_7 = bytes(byte | 0x80 for byte in range(256))
_WITHOUT_BIT_7 = bytes(byte & 0x7F for byte in range(256))
_ANALOG = re.compile(rb"A([01]) (.{5}) (.{5})")
_STATUS = re.compile(rb"S([01])([01])[01]{6}(.)", re.DOTALL)
_FIRST_FAULT = 0x31  # lower codes are notices, and "0" is all well


class CtsOptions(Options):
    bus_address: int = Field(1, ge=1, le=32)
    framed: bool | None = None
    # No command is known that ends humidity control, so it is used only if a setpoint does that.
    humidity_off: float | None = Field(None, ge=0, le=100)


class Cts(ChamberDriver):
    def __init__(self, link: Link, options: CtsOptions) -> None:
        super().__init__(link)
        self._options = options
        self._framed = link.serial if options.framed is None else options.framed
        self._address = bytes([0x80 | options.bus_address])

    async def _connect(self) -> str:
        await self._link.open()
        await self._status()
        await self._analog(_TEMPERATURE)
        return f"CTS ID {self._options.bus_address}"

    async def read(self) -> ChamberReading:
        celsius, _ = await self._analog(_TEMPERATURE)
        humidity = None
        if self._options.humidity_off is not None:
            humidity, _ = await self._analog(_HUMIDITY)
        running, faulty, code = await self._status()
        alarms = (f"fault {code:#04x}",) if faulty or code >= _FIRST_FAULT else ()
        return ChamberReading(celsius, humidity, running, alarms)

    async def _details(self) -> dict[str, str]:
        found = {"setpoint": described((await self._analog(_TEMPERATURE))[1], "°C")}
        if (code := (await self._status())[2]) < ord("0"):
            found["warnings"] = "add water" if code == 1 else f"notice {code:#04x}"
        return found

    async def _write_temperature(self, celsius: float) -> None:
        await self._write_setpoint(_TEMPERATURE, celsius)

    async def _write_humidity(self, percent: float | None) -> None:
        off = self._options.humidity_off
        if off is not None:
            await self._write_setpoint(_HUMIDITY, off if percent is None else percent)
        elif percent is not None:
            raise RefusedError("to control humidity, give the setpoint that ends it: humidity_off")

    async def _set_running(self, running: bool) -> None:
        async def shows() -> bool:
            return (await self._status())[0] == running

        await self._write(f"s1 {running:d}", b"s1")
        await confirm(shows, run_command(running))

    async def _write_setpoint(self, channel: int, value: float) -> None:
        async def shows() -> bool:
            return same((await self._analog(channel))[1], value)

        if len(field := f"{value:05.1f}") != 5:
            raise RefusedError(f"{value:g} is outside what a CTS takes, -99.9 to 999.9")
        await self._write(f"a{channel} {field}", b"a")
        await confirm(shows, f"the setpoint {value:g}")

    async def _analog(self, channel: int) -> tuple[float, float]:
        """Return the measured value and the setpoint."""
        reply = await self._ask(f"A{channel}", 14)
        match = _ANALOG.fullmatch(reply)
        if not match or int(match[1]) != channel:
            raise unexpected(reply, f"the values of channel {channel}")
        return number(match[2]), number(match[3])

    async def _status(self) -> tuple[bool, bool, int]:
        """Return whether it runs, whether a fault is pending, and the error code."""
        reply = await self._ask("S", 10)
        if not (match := _STATUS.fullmatch(reply)):
            raise unexpected(reply, "the status")
        return match[1] == b"1", match[2] == b"1", match[3][0]

    async def _write(self, command: str, acknowledgement: bytes) -> None:
        reply = await self._ask(command, len(acknowledgement))
        if reply != acknowledgement:
            raise unexpected(reply, f'the acknowledgement of "{command}"')

    async def _ask(self, command: str, reply_size: int) -> bytes:
        if not self._framed:
            return await self._link.query(command.encode(), lambda _: reply_size)
        frame = await self._link.query(self._wrap(command.encode()), _FRAME)
        reply = frame[2:-2].translate(_WITHOUT_BIT_7)
        if frame != self._wrap(reply):
            raise ProtocolError(
                f"bad CTS frame or check byte in {shown(frame)}: the likely cause is noise, or a "
                "wrong baud rate or parity (it should be 19200 baud, odd)"
            )
        return reply

    def _wrap(self, message: bytes) -> bytes:
        body = self._address + message.translate(_WITH_BIT_7)
        return b"\x02" + body + bytes([reduce(xor, body) | 0x80, 0x03])


CTS = DriverInfo(
    "chamber",
    CtsOptions,
    Cts,
    lambda options: Abilities(humidity=options.humidity_off is not None),
    SerialSettings(baud=19200, parity="O"),
)
