"""Weiss and Vötsch chambers, by SimServ."""

import re
from contextlib import suppress

from pydantic import Field

from drivers.base import Options, confirm, described
from drivers.chambers.chamber import ChamberDriver, run_command, same
from drivers.errors import RefusedError
from drivers.info import Abilities, DriverInfo
from drivers.links.framing import text_frame
from drivers.links.link import Link
from drivers.replies import integer, number, reading, unexpected
from drivers.roles import ChamberReading

_SEPARATOR = b"\xb6"
_TIMEOUT_S = 5.0
_MAX_MESSAGES = 256
_TEMPERATURE, _HUMIDITY = 1, 2  # control variables
_RUN_OUTPUT = 1
_RUNNING_BIT, _WARNING_BIT, _ALARM_BIT = 2, 4, 8

_IDENTIFY, _STATUS, _VARIABLE_COUNT = 99997, 10012, 11018
_MEASURED, _SETPOINT, _SET_SETPOINT, _LOWEST, _HIGHEST = 11004, 11002, 11001, 11007, 11009
_OUTPUT, _SET_OUTPUT, _STOP_PROGRAM = 14003, 14001, 19015
_MESSAGE_COUNT, _MESSAGE_ACTIVE, _MESSAGE_TEXT = 17002, 17009, 17007

_ERROR = re.compile(rb"-[0-9]{1,3}")
_CAUSES = {
    b"-3": "bus_address is out of range; it is usually 1",
    b"-4": "no chamber has that bus_address; it is usually 1",
    b"-5": "the controller does not know the command",
    b"-6": "an argument is wrong or out of range",
    b"-8": "the chamber has no such variable, such as humidity",
    b"-9": "the controller could not carry it out; check that its panel allows remote control",
    b"-10": "the chamber has no such output or message",
}


class SimServOptions(Options):
    bus_address: int = Field(1, ge=1, le=99)
    humidity_output: int | None = Field(None, ge=2, le=99)  # output 1 runs the chamber


class SimServ(ChamberDriver):
    def __init__(self, link: Link, options: SimServOptions) -> None:
        super().__init__(link)
        self._options = options
        self._measures_humidity = False

    async def _connect(self) -> str:
        await self._link.open(_TIMEOUT_S)
        integer(await self._ask(_STATUS))
        self._measures_humidity = integer(await self._ask(_VARIABLE_COUNT)) >= _HUMIDITY
        try:
            return f"{await self._words(_IDENTIFY, 1)}, S/N {await self._words(_IDENTIFY, 3)}"
        except _UnknownCommandError:
            return f"SimServ ID {self._options.bus_address}"

    async def read(self) -> ChamberReading:
        status = integer(await self._ask(_STATUS))
        celsius = reading(await self._ask(_MEASURED, _TEMPERATURE))
        humidity = None
        if self._measures_humidity:
            humidity = reading(await self._ask(_MEASURED, _HUMIDITY))
        alarms = (await self._messages() or ("alarm",)) if status & _ALARM_BIT else ()
        return ChamberReading(celsius, humidity, bool(status & _RUNNING_BIT), alarms)

    async def _details(self) -> dict[str, str]:
        found = {"setpoint": described(reading(await self._ask(_SETPOINT, _TEMPERATURE)), "°C")}
        with suppress(RefusedError):
            low, high = [number(await self._ask(end, _TEMPERATURE)) for end in (_LOWEST, _HIGHEST)]
            found["limits"] = f"{low:g} to {high:g} °C"
        if integer(await self._ask(_STATUS)) & _WARNING_BIT:
            found["warnings"] = "; ".join(await self._messages()) or "see its panel"
        return found

    async def _write_temperature(self, celsius: float) -> None:
        await self._write_setpoint(_TEMPERATURE, celsius)

    async def _write_humidity(self, percent: float | None) -> None:
        async def shows() -> bool:
            return integer(await self._ask(_OUTPUT, output)) == wanted

        output, wanted = self._options.humidity_output, int(percent is not None)
        if output is None:
            if percent is None:
                return
            raise RefusedError(
                "to control humidity, give the output that enables it: humidity_output"
            )
        if percent is not None:
            await self._write_setpoint(_HUMIDITY, percent)
        await self._write(_SET_OUTPUT, output, wanted)
        await confirm(shows, f"switching output {output} for humidity")

    async def _set_running(self, running: bool) -> None:
        async def shows() -> bool:
            return bool(integer(await self._ask(_STATUS)) & _RUNNING_BIT) == running

        if not running:
            with suppress(RefusedError):  # there may be no program to stop
                await self._write(_STOP_PROGRAM)
        await self._write(_SET_OUTPUT, _RUN_OUTPUT, int(running))
        await confirm(shows, run_command(running))

    async def _write_setpoint(self, variable: int, value: float) -> None:
        async def shows() -> bool:
            return same(number(await self._ask(_SETPOINT, variable)), value)

        await self._write(_SET_SETPOINT, variable, f"{value:.1f}")
        await confirm(shows, f"the setpoint {value:g}")

    async def _messages(self) -> tuple[str, ...]:
        """Return the active messages. Command 17012 would list them too, but it resets them."""
        messages = []
        with suppress(RefusedError):
            count = min(integer(await self._ask(_MESSAGE_COUNT)), _MAX_MESSAGES)
            for index in range(1, count + 1):
                if integer(await self._ask(_MESSAGE_ACTIVE, index)):
                    messages.append(await self._words(_MESSAGE_TEXT, index))
        return tuple(messages)

    async def _words(self, command: int, index: int) -> str:
        words = (await self._ask(command, index)).replace(_SEPARATOR, b" ").decode("latin-1")
        return "".join(filter(str.isprintable, words)).strip()

    async def _write(self, command: int, *arguments: object) -> None:
        if surplus := await self._ask(command, *arguments):
            raise unexpected(surplus, f"a bare acknowledgement of command {command}")

    async def _ask(self, command: int, *arguments: object) -> bytes:
        fields = [str(field).encode() for field in (command, self._options.bus_address, *arguments)]
        reply = (await self._link.query(_SEPARATOR.join(fields) + b"\r", text_frame)).strip()
        code, _, values = reply.partition(_SEPARATOR)
        if b"read failed" in reply:
            raise RefusedError(f"command {command} failed: the server cannot read the chamber")
        if code == b"1":
            return values
        if not _ERROR.fullmatch(code):
            raise unexpected(reply, "a SimServ reply (older controllers speak only ASCII-2)")
        kind = _UnknownCommandError if code == b"-5" else RefusedError
        cause = _CAUSES.get(code, "see the SimServ manual")
        raise kind(f"command {command} was refused with code {code.decode()}: {cause}")


class _UnknownCommandError(RefusedError):
    pass


WEISS_SIMSERV = DriverInfo(
    "chamber",
    SimServOptions,
    SimServ,
    lambda options: Abilities(humidity=options.humidity_output is not None),
)
