"""Samwon TEMI controllers, by PC-Link."""

import re
from typing import Annotated

from pydantic import Field

from drivers.base import Options, confirm, described
from drivers.chambers.chamber import ChamberDriver, run_command
from drivers.errors import ProtocolError, RefusedError
from drivers.info import Abilities, DriverInfo
from drivers.links.framing import line_frame
from drivers.links.link import Link
from drivers.replies import shown, text, unexpected
from drivers.roles import ChamberReading

_LINE = line_frame(b"\r\n")
_WORDS = re.compile(rb"(?:,[0-9A-Fa-f]{4})+")

# D registers
_TEMPERATURE, _HUMIDITY, _STATUS = 1, 5, 10
_RUN, _TARGET_TEMPERATURE, _TARGET_HUMIDITY, _MODE = 101, 102, 103, 104

_START, _STOP, _FIXED_VALUE = 1, 4, 1
_RUNNING_BIT = 2
_CAUSES = {
    b"01": "it does not know the command; check the checksum option against its panel",
    b"02": "it has no such register; is it a TEMI, and are the alarm_registers its own?",
    b"04": "it met a bad character in the data",
    b"08": "the format is wrong; check the checksum option against its panel",
    b"11": "the checksum is wrong; look for noise, and check the checksum option",
}


class SamwonOptions(Options):
    bus_address: int = Field(1, ge=1, le=99)
    checksum: bool = True
    decimals: int = Field(1, ge=0, le=2)
    humidity_off: float = Field(0, ge=0, le=100)
    # These numbers are inferred from related models, so a lab must be able to change them.
    alarm_registers: tuple[Annotated[int, Field(ge=1, le=9999)], ...] = Field(
        (13, 19, 20), max_length=16
    )


class SamwonTemi(ChamberDriver):
    def __init__(self, link: Link, options: SamwonOptions) -> None:
        super().__init__(link)
        self._options = options
        self._temperature_decimals = options.decimals
        self._counts_per_c: int = 10**options.decimals
        self._address = b"%02d" % options.bus_address

    async def _connect(self) -> str:
        await self._link.open()
        identity = " ".join(text(await self._ask("AMI")).lstrip(",").split())
        # Refused here and not in prepare: to a TEMP, even the TEMI's "stop" means something else.
        if "TEMI" not in identity.upper():
            raise RefusedError(
                f'the controller is "{identity}", the wrong family: only a TEMI has these '
                "registers. Describe a TEMP controller with modbus-chamber"
            )
        return identity

    async def read(self) -> ChamberReading:
        counts, humidity, status, *words = await self._read(
            _TEMPERATURE, _HUMIDITY, _STATUS, *self._options.alarm_registers
        )
        # The bit layouts are unpublished, so the words are given raw.
        alarms = tuple(
            f"alarm register D{register:04d} reads {word & 0xFFFF:04X}"
            for register, word in zip(self._options.alarm_registers, words, strict=True)
            if word
        )
        return ChamberReading(
            counts / self._counts_per_c, humidity / 10, bool(status & _RUNNING_BIT), alarms
        )

    async def _details(self) -> dict[str, str]:
        target, mode = await self._read(_TARGET_TEMPERATURE, _MODE)
        return {
            "setpoint": described(target / self._counts_per_c, "°C"),
            "mode": "fixed value" if mode == _FIXED_VALUE else "program",
            "decimals": f"{self._options.decimals} assumed; compare the temperature with its panel",
        }

    async def _write_temperature(self, celsius: float) -> None:
        await self._put(_TARGET_TEMPERATURE, round(celsius * self._counts_per_c))

    async def _write_humidity(self, percent: float | None) -> None:
        target = self._options.humidity_off if percent is None else percent
        await self._put(_TARGET_HUMIDITY, round(target * 10))

    async def _set_running(self, running: bool) -> None:
        async def shows() -> bool:
            return bool((await self._read(_STATUS))[0] & _RUNNING_BIT) == running

        if running and await self._read(_MODE) != [_FIXED_VALUE]:
            await self._put(_MODE, _FIXED_VALUE)
        await self._write(_RUN, _START if running else _STOP)
        await confirm(shows, run_command(running))

    async def _put(self, register: int, value: int) -> None:
        async def shows() -> bool:
            return await self._read(register) == [value]

        await self._write(register, value)
        await confirm(shows, f"the value {value} for D{register:04d}")

    async def _write(self, register: int, value: int) -> None:
        if not -0x8000 <= value < 0x8000:
            raise RefusedError(f"{value} does not fit D{register:04d}: check the decimals option")
        if surplus := await self._ask("WRD", f",01,{register:04d},{value & 0xFFFF:04X}"):
            raise unexpected(surplus, "a bare OK")

    async def _read(self, *registers: int) -> list[int]:
        listed = "".join(f",{register:04d}" for register in registers)
        data = await self._ask("RRD", f",{len(registers):02d}{listed}")
        if len(data) != 5 * len(registers) or not _WORDS.fullmatch(data):
            raise unexpected(data, f"{len(registers)} words (check the checksum option)")
        return [(int(word, 16) ^ 0x8000) - 0x8000 for word in data[1:].split(b",")]

    async def _ask(self, command: str, fields: str = "") -> bytes:
        """Return what follows OK in the reply."""
        head = self._address + command.encode()
        request = head + fields.encode()
        if self._options.checksum:
            request += _checksum(request)
        frame = await self._link.query(b"\x02" + request + b"\r\n", _LINE)
        if frame[:3] != b"\x02" + self._address:
            raise unexpected(frame, "a PC-Link reply (is its panel set to PC-Link?)")
        reply = frame[1:-2]
        if self._options.checksum:
            reply, checksum = reply[:-2], reply[-2:]
            if checksum != _checksum(reply):
                raise ProtocolError(
                    f"bad PC-Link checksum in {shown(frame)}: the likely cause is noise, or a "
                    "panel set to PC-Link without checksum (then set checksum = false)"
                )
        if reply[2:4] == b"NG":
            cause = _CAUSES.get(reply[4:6], "see its manual")
            raise RefusedError(f"{command} was refused with code {shown(reply[4:6])}: {cause}")
        if not reply.startswith(head + b",OK"):
            raise unexpected(frame, f"the reply to {command}")
        return reply[len(head) + 3 :]


def _checksum(data: bytes) -> bytes:
    return b"%02X" % (sum(data) & 0xFF)


SAMWON_TEMI = DriverInfo("chamber", SamwonOptions, SamwonTemi, lambda _: Abilities(humidity=True))
