"""The one driver behind every SCPI supply."""

import math
import re
from collections.abc import Mapping
from functools import lru_cache

from drivers.base import confirm, described, on_off
from drivers.errors import RefusedError
from drivers.links.link import Link
from drivers.replies import number, reading, unexpected
from drivers.roles import Limits, SupplyReading
from drivers.scpi import LINE, ScpiDriver, status
from drivers.supplies.commands import SupplyCommands, fill

_DEAD_V = 1.0
_HEX_WORD = re.compile(rb"\s*(?:0[xX])?([0-9A-Fa-f]{1,8})\s*")


@lru_cache(maxsize=1024)
def _request(query: str, channel: int) -> bytes:
    return f"{fill(query, channel=channel)}\n".encode()


class ScpiSupply(ScpiDriver):
    def __init__(self, link: Link, commands: SupplyCommands) -> None:
        super().__init__(link, commands.next_error)
        self._commands = commands
        self._selects = bool(commands.select) and commands.channels > 1
        self._decimals = 1 if commands.kind == "ac" else 3
        self._limits = Limits()
        self._protected: set[int] = set()
        self._written: dict[tuple[int, str], str] = {}
        self._wanted: dict[int, tuple[float, float | None]] = {}  # volts and hertz, as confirmed
        self._live: set[int] = set()

    def _forget(self) -> None:
        for known in (self._protected, self._written, self._wanted):
            known.clear()

    async def connect(self) -> str:
        self._forget()
        await self._link.open(gap_s=self._commands.pause_ms / 1000)
        return await self._identify(self._commands.identify, self._commands.identity)

    async def prepare(self, limits: Limits) -> None:
        async with self._operation:
            self._limits = limits
            self._forget()
            await self._take_errors()
            for command in self._commands.remote:
                await self._set(command)
            if limits.watchdog_s is not None:
                for command in self._commands.watchdog:
                    await self._set(fill(command, seconds=math.ceil(limits.watchdog_s)))
            # Of several channels, some may have another rating or another job. Each gets its
            # limits when the rig first sets it or switches it on.
            if self._commands.channels == 1:
                await self._protect(1)

    async def inspect(self) -> Mapping[str, str]:
        found, trips = {}, []
        # Selecting a channel would be a change, so such a supply shows only the selected one.
        count = 1 if self._selects else self._commands.channels
        async with self._operation:
            for channel in range(1, count + 1):
                label = f"channel {channel} " if count > 1 else "selected " * self._selects
                now = await self._read(channel)
                found[f"{label}output"] = on_off(await self._is_on(channel))
                found[f"{label}voltage"] = described(now.voltage_v, "V")
                found[f"{label}current"] = described(now.current_a, "A")
                trips += [label + trip for trip in now.trips]
        return found | {"alarms": "; ".join(trips) or "none"}

    async def read(self, channel: int) -> SupplyReading:
        async with self._operation:
            if channel != 1 or self._selects:
                await self._select(channel)
            now = await self._read(channel)
            if (now.voltage_v or 0.0) < _DEAD_V and channel in self._live:
                # A serial line stays up through a power cut, which resets limits and settings.
                self._live.remove(channel)
                self._forget()
            return now

    async def set_voltage(self, channel: int, volts: float, hertz: float | None) -> None:
        if self._wanted.get(channel) == (volts, hertz) and not self._operation.locked():
            return
        commands, highest_v = self._commands, self._limits.highest_v
        if not 0 <= volts <= (math.inf if highest_v is None else highest_v):
            raise RefusedError(f"{volts:g} V is outside the campaign's limits")
        async with self._operation:
            self._wanted.pop(channel, None)
            await self._select(channel)
            await self._protect(channel)
            if hertz is not None and commands.kind == "ac" and commands.set_frequency:
                await self._put(channel, commands.set_frequency, commands.get_frequency, hertz)
            await self._put(channel, commands.set_voltage, commands.get_voltage, volts)
            self._wanted[channel] = volts, hertz

    async def set_output(self, channel: int, on: bool) -> None:
        async with self._operation:
            if not on:
                await self._switch_off(channel)
                return
            await self._select(channel)
            await self._protect(channel)
            await self._set(fill(self._commands.output_on, channel=channel))
            await confirm(
                lambda: self._is_on(channel),
                "switching the output on",
                "a protection may have tripped, or it is under local control",
            )
            self._live.add(channel)

    async def clear_trip(self, channel: int) -> None:
        async with self._operation:
            # Clearing restores the output as it was programmed, so program it off first.
            await self._switch_off(channel)
            for command in self._commands.clear_trip:
                await self._set(fill(command, channel=channel))
            if self._commands.clear_trip:
                await self._switch_off(channel)

    async def _switch_off(self, channel: int) -> None:
        async def is_off() -> bool:
            return not await self._is_on(channel)

        self._live.discard(channel)
        # This must work after a restart and with old errors queued: the read-back alone judges.
        for command in self._commands.remote:
            await self._send(command)
        if self._selects:
            await self._take_errors()
        await self._select(channel)
        await self._send(fill(self._commands.output_off, channel=channel))
        await self._take_errors()
        await confirm(is_off, "switching the output off")

    async def _select(self, channel: int) -> None:
        if not 1 <= channel <= self._commands.channels:
            raise RefusedError(f"there is no channel {channel}: it has {self._commands.channels}")
        if self._selects:
            try:
                await self._set(fill(self._commands.select, channel=channel))
            except RefusedError as error:
                raise RefusedError(f"{error} (with a single output, set channels = 1)") from error

    async def _protect(self, channel: int) -> None:
        """Set the range and the limits of the selected channel, once for each connection."""
        if channel in self._protected:
            return
        commands, volts, amps = self._commands, self._limits.highest_v, self._limits.highest_a
        if not await self._is_on(channel):  # a change of range drops a live output
            for command in commands.setup:
                await self._set(fill(command, channel=channel))
            # A voltage left over from another job would block or trip the new ceiling.
            asked = commands.get_voltage
            if volts is not None and asked and number(await self._query(asked, channel)) > volts:
                await self._put(channel, commands.set_voltage, asked, 0.0)
        try:
            if volts is not None:
                for command in commands.limit_voltage:
                    await self._set(fill(command, channel=channel, volts=self._text(volts)))
            if amps is not None:
                for command in commands.limit_current:
                    await self._set(fill(command, channel=channel, amps=f"{amps:.2f}"))
        except RefusedError as error:
            raise RefusedError(f"{error} ([limits] must be within the supply's rating)") from error
        self._protected.add(channel)

    async def _put(self, channel: int, setting: str, query: str, value: float) -> None:
        async def shows() -> bool:
            shown = number(await self._query(query, channel))
            return math.isclose(shown, float(text), rel_tol=0.002, abs_tol=0.006)

        text = self._text(value)
        if self._written.get((channel, setting)) == text:
            return
        self._written.pop((channel, setting), None)
        command = fill(setting, channel=channel, volts=text, hertz=text)
        await self._set(command)
        if query:
            await confirm(shows, f'"{command}"')
        self._written[channel, setting] = text

    def _text(self, value: float) -> str:
        return f"{value:.{self._decimals}f}"

    async def _read(self, channel: int) -> SupplyReading:
        commands, query = self._commands, self._link.query
        volts = reading(await query(_request(commands.measure_voltage, channel), LINE))
        amps = None
        if commands.measure_current:
            amps = reading(await query(_request(commands.measure_current, channel), LINE))
        trips: tuple[str, ...] = ()
        for trip in commands.trips:
            word = status(await query(_request(trip.query, channel), LINE))
            if word & (trip.mask or -1):
                trips += (trip.name if word == 1 else f"{trip.name} (status {word})",)
        return SupplyReading(volts, amps, trips)

    async def _is_on(self, channel: int) -> bool:
        reply = await self._query(self._commands.get_output, channel)
        if bits := self._commands.output_bits:
            if match := _HEX_WORD.fullmatch(reply):
                return bool(int(match[1], 16) >> bits[channel - 1] & 1)
        elif (state := status(reply)) in (0, 1):
            return bool(state)
        raise unexpected(reply, "the state of the output")

    async def _query(self, query: str, channel: int) -> bytes:
        return await self._link.query(_request(query, channel), LINE)
