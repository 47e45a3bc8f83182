"""Which units have power, at what voltage, and whether that has been seen to be so."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from rig.campaign.wiring import Wiring
from rig.control.power_stations import SupplyDemand, SupplyStation, SwitchStation
from rig.ledger import Ledger
from rig.ledger.accounts import POWERED_STATES


class PowerState(NamedTuple):
    causes: tuple[str, ...] = ()  # of being out of band
    powered: bool = False  # every unit that should have power was seen to have it
    read_at_ms: int = 0  # of the oldest reading
    voltage_set: float | None = None
    voltage: float | None = None  # of several outputs, the furthest from its setpoint
    current: float | None = None  # of all outputs together
    by_output: Sequence[float | None] = ()  # voltage and current of each, where there are several


class Power:
    def __init__(
        self,
        ledger: Ledger,
        wiring: Wiring,
        supplies: Sequence[SupplyStation],
        switches: Sequence[SwitchStation],
    ) -> None:
        self.supplies, self.switches = supplies, switches
        self.doubts = 0  # goes up whenever a unit's power may have been other than asked
        self._ledger, self._wiring = ledger, wiring
        self.on = self._standby = False
        self._resting: Collection[str] = ()
        self._level = "nominal"
        self._since_ms: dict[str, int | None] = {}  # units to power, and since when they have it
        self._awaited = False  # some have not been seen with it yet

    @property
    def switchable(self) -> bool:
        return bool(self.supplies or self.switches)

    def switch_on(self, resting: Collection[str] = ()) -> None:
        self.on, self._standby, self._resting = True, True, resting
        self.doubts += bool(resting)
        self.follow_roster()

    def switch_off(self, *, standby: bool = False) -> None:
        """With `standby`, an output stays on where relays do the switching."""
        self.on, self._standby = False, standby
        self.doubts += 1
        self.follow_roster()

    def set_level(self, level: str) -> None:
        if level != self._level:
            self._level = level
            self.follow_roster()

    def booted(self, serial: str, now_ms: int) -> bool:
        since_ms = self._since_ms.get(serial)
        return since_ms is not None and now_ms - since_ms >= self._ledger.campaign.schedule.boot

    def all_booted(self, now_ms: int) -> bool:
        return all(self.booted(serial, now_ms) for serial in self._since_ms)

    def doubt(self) -> None:
        """Unseen, the power may have gone and come back: each unit gets its time to boot."""
        self.doubts += 1
        self._since_ms, self._awaited = dict.fromkeys(self._since_ms), True

    def follow_roster(self) -> None:
        """Power the units that are in the test, and no others."""
        units = self._ledger.roster.in_state(*POWERED_STATES) if self.on else []
        units = [unit for unit in units if unit.serial not in self._resting]
        self._since_ms = {unit.serial: self._since_ms.get(unit.serial) for unit in units}
        self._awaited = None in self._since_ms.values()
        wiring, voltage = self._wiring, self._ledger.campaign.voltage
        relays = {wiring.relays[unit.position] for unit in units}
        outputs = {wiring.outputs[unit.position] for unit in units}
        if self._standby:
            pairs = zip(wiring.outputs, wiring.relays, strict=True)
            outputs |= set(wiring.outputs) - {output for output, relay in pairs if relay is None}
        for switch in self.switches:
            switch.demand(frozenset(r.number for r in relays if r and r.instrument == switch.name))
        for supply in self.supplies:
            assert voltage is not None
            channels = frozenset(o.number for o in outputs if o and o.instrument == supply.name)
            supply.demand(SupplyDemand(voltage.volts(self._level) if channels else 0.0, channels))

    def observe(self, now_ms: int, seen_ms: int) -> PowerState:
        """The readings were asked for at `now_ms`, and were in by `seen_ms`."""
        causes: tuple[str, ...] = ()
        read_at_ms, switched = now_ms, True
        for switch in self.switches:
            closed = switch.reading(now_ms)
            if closed is None:
                causes = ("relays",)
            else:
                read_at_ms = min(read_at_ms, switch.read_at_ms)
                switched = switched and closed == switch.wanted
        volts_set = volts = amps = None
        by_output: list[float | None] = []
        states = {supply.name: supply.reading(now_ms) for supply in self.supplies}
        for supply in self.supplies:
            state = states[supply.name]
            if not (state and state.in_band) and "voltage" not in causes:
                causes = ("voltage", *causes)
            if state:
                read_at_ms = min(read_at_ms, supply.read_at_ms)
                switched = switched and state.demand.channels == supply.wanted.channels
        worst = -1.0
        for name, channel in self._wiring.distinct_outputs:
            state = states[name]
            if state is None:
                by_output += (None, None)
                continue
            reading, on = state.readings[channel], channel in state.demand.channels
            by_output += (reading.voltage_v, reading.current_a)
            miss = abs((reading.voltage_v or 0.0) - state.demand.volts) if on else -0.5
            if miss > worst:
                worst, volts, volts_set = (
                    miss,
                    reading.voltage_v,
                    state.demand.volts if on else None,
                )
        if by_output and None not in by_output[1::2]:
            amps = sum(each or 0.0 for each in by_output[1::2])
        powered = self.on and switched and not causes
        self._note(powered, causes, seen_ms)
        several = by_output if len(by_output) > 2 else ()
        return PowerState(causes, powered, read_at_ms, volts_set, volts, amps, several)

    def _note(self, powered: bool, causes: tuple[str, ...], now_ms: int) -> None:
        if causes:
            self.doubt()
        elif powered and self._awaited:
            since = self._since_ms.items()
            self._since_ms = {unit: now_ms if ms is None else ms for unit, ms in since}
            self._awaited = False
