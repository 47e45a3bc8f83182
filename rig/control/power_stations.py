"""The stations of supplies and relay boards.

Neither puts back power that went off by itself: only the recovery from an interruption does, so
that no unit is checked while it boots.
"""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from drivers import Limits, RefusedError, Supply, SupplyReading, Switch
from rig.control import alarms
from rig.control.recorder import Recorder
from rig.control.station import SafeSteps, Station

_DEAD_SHARE = 0.5  # of the voltage asked for


class SupplyDemand(NamedTuple):
    volts: float = 0.0
    channels: frozenset[int] = frozenset()  # those to be on


class SupplyState(NamedTuple):
    demand: SupplyDemand  # what it had been set to when it was read
    readings: dict[int, SupplyReading]
    in_band: bool


class SupplyStation(Station[Supply, SupplyState]):
    def __init__(
        self, name: str, driver: Supply, limits: Limits, recorder: Recorder, channels: Sequence[int]
    ) -> None:
        super().__init__(name, driver, limits, recorder)
        campaign = recorder.ledger.campaign
        assert campaign.voltage is not None
        self._voltage = campaign.voltage
        self._tolerance = campaign.tolerances.voltage_percent / 100
        self._channels = channels
        self.wanted = self._set_to = SupplyDemand()
        self._stale = True  # the instrument may differ from `_set_to`
        self._on: set[int] = set()  # switched on by us
        self._off: set[int] = set()  # known to be off
        self._live: set[int] = set()  # seen at their voltage since
        self._may_clear_trips = False

    def demand(self, demand: SupplyDemand) -> None:
        if demand != self.wanted:
            self._on &= demand.channels
            self._live &= demand.channels
            self.wanted = demand
            self._wake.set()

    def clear_trips(self) -> None:
        """A person has seen to the trip, so the next reading clears it and raises no alarm."""
        self._may_clear_trips = True

    async def current_a(self, channel: int) -> float | None:
        return (await self._use(partial(self.driver.read, channel))).current_a

    async def _switch_off_unwanted(self) -> None:
        self._off.clear()
        self._stale = True
        await self._switch_off(self.wanted)

    async def _switch_off(self, demand: SupplyDemand) -> None:
        for channel in self._channels:
            if channel not in demand.channels and channel not in self._off:
                await self.driver.set_output(channel, False)
                self._off.add(channel)

    async def _apply(self) -> None:
        demand = self.wanted
        if demand is self._set_to and not self._stale:
            return
        await self._switch_off(demand)
        for channel in sorted(demand.channels):
            await self.driver.set_voltage(channel, demand.volts, self._voltage.frequency)
            if channel not in self._on and channel in self.wanted.channels:
                self._off.discard(channel)
                await self.driver.set_output(channel, True)
                self._on |= {channel} & self.wanted.channels
        self._set_to, self._stale = demand, False

    async def _read(self) -> SupplyState:
        demand, may_clear = self._set_to, self._may_clear_trips
        readings, in_band = {}, True
        for channel in self._channels:
            reading = await self.driver.read(channel)
            if reading.trips and self._may_clear_trips:
                await self.driver.clear_trip(channel)
                reading = await self.driver.read(channel)
            if not self._is_as_asked(channel, reading, demand):
                reading = reading if reading.trips else await self.driver.read(channel)
                self._guard(channel, reading, demand)
                in_band = in_band and self._is_as_asked(channel, reading, demand)
            elif channel in self._on:
                self._live.add(channel)
            readings[channel] = reading
        if may_clear:
            self._may_clear_trips = False
        return SupplyState(demand, readings, in_band)

    def _is_as_asked(self, channel: int, reading: SupplyReading, demand: SupplyDemand) -> bool:
        volts, amps, highest_a = reading.voltage_v, reading.current_a, self.limits.highest_a
        if volts is None or reading.trips or (amps and highest_a and abs(amps) > highest_a):
            return False
        if channel not in demand.channels:
            return abs(volts) < _DEAD_SHARE * self._voltage.nominal
        within_limit = self.limits.highest_v is None or volts <= self.limits.highest_v
        return within_limit and abs(volts - demand.volts) <= self._tolerance * demand.volts

    def _guard(self, channel: int, reading: SupplyReading, demand: SupplyDemand) -> None:
        subject = self.name if len(self._channels) == 1 else f"{self.name}:{channel}"
        volts, raise_alarm = reading.voltage_v, self.recorder.raise_alarm
        if reading.trips:
            raise_alarm(alarms.TRIP, subject, cause="; ".join(reading.trips))
        for alarm, value, limit in (
            (alarms.VOLTAGE_LIMIT, volts, self.limits.highest_v),
            (alarms.CURRENT_LIMIT, reading.current_a, self.limits.highest_a),
        ):
            if value is not None and limit is not None and abs(value) > limit:
                raise_alarm(alarm, subject, value=value, limit=limit)
        if volts is None:
            raise RefusedError("it gives no reading of its voltage")
        dead = abs(volts) < _DEAD_SHARE * (demand.volts or self._voltage.nominal)
        if channel not in demand.channels and not dead:
            self._off.discard(channel)
            self._stale = True
            self._wake.set()
        elif channel in self._live and dead and not reading.trips:
            raise_alarm(alarms.POWER_LOST, subject)

    def _safe_steps(self) -> SafeSteps:
        return {
            f"switch off {self.name}:{channel}": partial(self.driver.set_output, channel, False)
            for channel in self._channels
        }


class SwitchStation(Station[Switch, frozenset[int]]):
    """Its reading is the relays that are closed."""

    def __init__(
        self, name: str, driver: Switch, limits: Limits, recorder: Recorder, relays: Sequence[int]
    ) -> None:
        super().__init__(name, driver, limits, recorder)
        self._relays = relays
        self.wanted: frozenset[int] = frozenset()
        self._closed: frozenset[int] = frozenset()  # as last seen or switched
        self._ours: frozenset[int] = frozenset()  # closed by us, and wanted ever since

    def demand(self, closed: frozenset[int]) -> None:
        if closed != self.wanted:
            self.wanted, self._ours = closed, self._ours & closed
            self._wake.set()

    async def _switch_off_unwanted(self) -> None:
        self._closed = frozenset(await self.driver.closed(self._relays))
        await self._open_unwanted()

    async def _open_unwanted(self) -> None:
        for relay in sorted(self._closed - self.wanted):
            await self.driver.set_relay(relay, False)
            self._closed -= {relay}

    async def _apply(self) -> None:
        if self._closed == self._ours == self.wanted:
            return
        await self._open_unwanted()
        for relay in sorted(self.wanted - self._ours):
            if relay in self.wanted:
                self._closed |= {relay}
                await self.driver.set_relay(relay, True)
                self._ours |= {relay} & self.wanted

    async def _read(self) -> frozenset[int]:
        self._closed = frozenset(await self.driver.closed(self._relays))
        if self._ours - self._closed:
            self.recorder.raise_alarm(alarms.POWER_LOST, self.name)
        if self._closed - self.wanted:
            self._wake.set()
        return self._closed

    def _safe_steps(self) -> SafeSteps:
        return {
            f"open {self.name}:{relay}": partial(self.driver.set_relay, relay, False)
            for relay in self._relays
        }
