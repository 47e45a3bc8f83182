"""ESPEC's ASCII protocol (P300, SCP-220, Platinous J, SH/SU, GL)."""

import re
from contextlib import suppress
from typing import NamedTuple

from pydantic import Field

from drivers.base import Options, confirm, described
from drivers.chambers.chamber import ChamberDriver, run_command, same
from drivers.errors import RefusedError
from drivers.info import Abilities, DriverInfo
from drivers.links.framing import line_frame
from drivers.links.link import Link
from drivers.replies import integer, number, reading, text, unexpected
from drivers.roles import ChamberReading, Limits

_LINE = line_frame(b"\r\n")
_TIMEOUT_S, _QUERY_GAP_S, _WRITE_GAP_S = 5.0, 0.2, 0.5
_ALARM_MARGIN_C = 5.0
_TYPE = re.compile(r"[A-Za-z]\w*,(\w*,)?[^,]+,[0-9.+-]+")
_RUNNING = {b"OFF": False, b"STANDBY": False, b"CONSTANT": True, b"RUN": True}
_CAUSES = {
    "PROTECT ON": "remote writes are locked at the panel; switch its remote protection off",
    "DATA OUT OF RANGE": "the value is outside the chamber's range or its high and low limits",
    "INVALID REQ": "the chamber does not have that function",
    "CONT NOT READY-1": "the chamber does not have that function",
    "CHB NOT READY": "the chamber cannot act at present; look for an alarm on its panel",
    "ADDR ERR": "bus_address differs from the address set at the panel",
}


class EspecOptions(Options):
    bus_address: int | None = Field(None, ge=1, le=16)


class _OutOfRangeError(RefusedError):
    pass


class _Temperatures(NamedTuple):
    measured: float
    setpoint: float
    high: float
    low: float


class Espec(ChamberDriver):
    def __init__(self, link: Link, options: EspecOptions) -> None:
        super().__init__(link)
        self._prefix = f"{options.bus_address}," if options.bus_address else ""
        self._has_humidity = False
        self._limits = Limits()
        self._pending: dict[str, float] = {}  # limits, "H" and "L", that are yet to be written
        self._unreachable: dict[str, float] = {}  # where a limit stayed, the wanted one refused

    async def _connect(self) -> str:
        self._pending.clear()
        self._unreachable.clear()
        await self._link.open(_TIMEOUT_S, _QUERY_GAP_S)
        reply = await self._ask("TYPE?")
        match = _TYPE.fullmatch(text(reply).replace(" ", ""))
        if not match:
            raise unexpected(reply, "an ESPEC's type (its E-BUS mode must be off)")
        self._has_humidity = match[1] not in (None, ",")
        return f"ESPEC {match[0]} {text(await self._ask('ROM?'))}"

    async def prepare(self, limits: Limits) -> None:
        wanted = {"H": limits.highest_c, "L": limits.lowest_c}
        self._limits = limits
        self._pending = {side: round(c, 1) for side, c in wanted.items() if c is not None}
        await self._write_limits()

    async def read(self) -> ChamberReading:
        reply = await self._ask("MON?")
        fields = reply.split(b",")
        if len(fields) not in (3, 4) or (running := _RUNNING.get(fields[-2].strip())) is None:
            raise unexpected(reply, "temperature, humidity, mode and alarm count")
        celsius = reading(fields[0])
        humidity = reading(fields[1]) if len(fields) == 4 and fields[1].strip() else None
        alarms = await self._alarms() if fields[-1] != b"0\r\n" and integer(fields[-1]) else ()
        if self._pending and not alarms and self._may_narrow(celsius):
            await self._write_limits()
        return ChamberReading(celsius, humidity, running, alarms)

    async def _details(self) -> dict[str, str]:
        now = await self._temperatures()
        found = {
            "setpoint": described(now.setpoint, "°C"),
            "limits": f"{now.low:g} to {now.high:g} °C",
            "mode": (await self._mode()).decode(),
        }
        # Only a write shows the panel lock. This one names no setting and no value, so it is
        # refused either way. Rewriting a present value could undo a change made meanwhile.
        try:
            await self._write("TEMP,")
        except RefusedError as error:
            if "PROTECT ON" in str(error).upper():
                found["problem"] = _CAUSES["PROTECT ON"]
        return found

    async def _write_temperature(self, celsius: float) -> None:
        async def shows() -> bool:
            return same((await self._temperatures()).setpoint, celsius)

        await self._make_room(celsius)
        await self._write(f"TEMP,S{celsius:.1f}")
        await confirm(shows, f"the setpoint {celsius:g} °C")

    async def _write_humidity(self, percent: float | None) -> None:
        async def shows() -> bool:
            setpoint = (await self._four_fields("HUMI?"))[1].strip()
            if setpoint == b"OFF":
                return percent is None
            return percent is not None and same(number(setpoint), round(percent), 1)

        if not self._has_humidity:
            if percent is None:
                return
            raise RefusedError("this chamber has no humidity control")
        command = "HUMI,SOFF" if percent is None else f"HUMI,S{round(percent)}"
        await self._write(command)
        await confirm(shows, f'"{command}"')

    async def _set_running(self, running: bool) -> None:
        async def shows() -> bool:
            mode = await self._mode()
            return mode == b"CONSTANT" if running else not _RUNNING[mode]

        try:
            await self._write("MODE,CONSTANT" if running else "MODE,STANDBY")
        except RefusedError:
            if await self._mode() == b"RUN":
                await self._write("PRGM,END,CONST" if running else "PRGM,END,STANDBY")
            elif not await shows():
                raise
        await confirm(shows, run_command(running))

    def _may_narrow(self, measured_c: float | None) -> bool:
        setpoint_c = self._written.get("temperature")
        if measured_c is None or setpoint_c is None:
            return False
        return any(_clears(side, c, measured_c, setpoint_c) for side, c in self._pending.items())

    async def _write_limits(self) -> None:
        """Widen at once. Narrow only once the chamber is inside, or it would raise an alarm."""
        now = await self._temperatures()
        for side, limit_c in list(self._pending.items()):
            present_c = now.high if side == "H" else now.low
            widens = _clears(side, limit_c, present_c)
            if not same(present_c, limit_c):
                if not (widens or _clears(side, limit_c, now.measured, now.setpoint)):
                    continue
                try:
                    await self._write_limit(side, limit_c)
                except _OutOfRangeError:
                    if not widens:
                        raise
                    self._unreachable[side] = present_c  # tighter than asked for, so still safe
            self._pending.pop(side, None)

    async def _make_room(self, celsius: float) -> None:
        """Where the campaign's limit is beyond the chamber's range, widen as setpoints need it."""
        for side, present_c in list(self._unreachable.items()):
            if side == "H":
                needed_c = min(celsius + _ALARM_MARGIN_C, self._limits.highest_c or 0.0)
            else:
                needed_c = max(celsius - _ALARM_MARGIN_C, self._limits.lowest_c or 0.0)
            if _clears(side, needed_c, present_c):
                with suppress(_OutOfRangeError):
                    await self._write_limit(side, needed_c)
                    self._unreachable[side] = needed_c

    async def _write_limit(self, side: str, limit_c: float) -> None:
        async def shows() -> bool:
            now = await self._temperatures()
            return same(now.high if side == "H" else now.low, limit_c)

        await self._write(f"TEMP,{side}{limit_c:.1f}")
        await confirm(shows, f"the limit {limit_c:g} °C")

    async def _alarms(self) -> tuple[str, ...]:
        with suppress(RefusedError):  # the count has already shown that there is one
            if numbers := (await self._ask("ALARM?")).split(b",")[1:]:
                return tuple(f"alarm {integer(field)}" for field in numbers)
        return ("alarm",)

    async def _mode(self) -> bytes:
        mode = (await self._ask("MODE?")).strip()
        if mode not in _RUNNING:
            raise unexpected(mode, "the mode")
        return mode

    async def _temperatures(self) -> _Temperatures:
        return _Temperatures(*map(number, await self._four_fields("TEMP?")))

    async def _four_fields(self, query: str) -> list[bytes]:
        reply = await self._ask(query)
        if reply.count(b",") != 3:
            raise unexpected(reply, f"four values for {query}")
        return reply.split(b",")

    async def _write(self, command: str) -> None:
        reply = await self._ask(command, _WRITE_GAP_S)
        if reply[:2].upper() != b"OK":
            raise unexpected(reply, f'OK for "{command}"')

    async def _ask(self, command: str, gap_s: float | None = None) -> bytes:
        reply = await self._link.query(f"{self._prefix}{command}\r\n".encode(), _LINE, gap_s)
        if reply[:2].upper() == b"NA":
            said = text(reply)
            reason = said.partition(":")[2].strip().upper()
            cause = _CAUSES.get(reason, "is this an ESPEC controller that has the command?")
            kind = _OutOfRangeError if reason == "DATA OUT OF RANGE" else RefusedError
            raise kind(f'"{command}" was refused ({said}): {cause}')
        return reply


def _clears(side: str, limit_c: float, *values_c: float) -> bool:
    """Whether a high or low limit lies beyond all the values."""
    return limit_c > max(values_c) if side == "H" else limit_c < min(values_c)


ESPEC = DriverInfo("chamber", EspecOptions, Espec, lambda _: Abilities(humidity=True))
