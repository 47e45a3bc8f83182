"""Air, outputs, relays and units, wired together and stepped from one event to the next."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, Protocol

from simulators.model.air import Air, ChamberSpec
from simulators.model.output import Output
from simulators.model.specs import UnitSpec
from simulators.model.tally import Band, Tally
from simulators.model.unit import Unit


class Timed(Protocol):
    """Something that acts by itself at a moment known beforehand."""

    def next_event_s(self) -> float: ...

    def play_events(self, now_s: float) -> None: ...


class World:
    """Between events all is in closed form, so a poll costs one look at the clock.

    Whoever changes anything calls `advance` before and `settle` after.
    """

    def __init__(
        self,
        clock: Callable[[], float],
        units: Sequence[UnitSpec],
        seed: int,
        mtbf_s: float | None,
        chamber: ChamberSpec,
        band: Band | None,
    ) -> None:
        self.seed = seed
        self.now_s = 0.0
        self.air = Air(chamber)
        self.outputs: defaultdict[tuple[str, int], Output] = defaultdict(Output)
        self.closed_relays: dict[str, frozenset[int]] = {}
        self.timed: list[Timed] = []
        self.tally = Tally(band, self.air) if band else None
        self._clock = clock
        self._origin_s = clock()
        self._mtbf_s = mtbf_s
        self._specs = units
        self._next_event_s = math.inf
        self._install_units()
        self.settle()

    def _install_units(self) -> None:
        self.installed = [Unit(spec, self.seed, self._mtbf_s) for spec in self._specs]
        self.units = {unit.spec.serial: unit for unit in self.installed}
        self._replacements: list[list[str]] = []
        if len(self.units) < len(self.installed):
            raise ValueError("Two simulated units have the same serial number.")

    def advance(self) -> None:
        now_s = self._clock() - self._origin_s
        while self._next_event_s <= now_s:
            self.now_s = max(self.now_s, self._next_event_s)
            for timed in (*self.installed, *self.timed):
                timed.play_events(self.now_s)
            self.settle()
        if now_s > self.now_s:
            self.now_s = now_s

    def settle(self) -> None:
        """Let power flow as the relays and outputs now stand, and find the next event."""
        now_s = self.now_s
        loads: defaultdict[tuple[str, int] | None, list[Unit]] = defaultdict(list)
        for unit in self.installed:
            relay = unit.spec.relay
            if relay is None or relay[1] in self.closed_relays.get(relay[0], ()):
                loads[unit.spec.supply].append(unit)
            else:
                unit.set_power(False, now_s)
        for place, output in self.outputs.items():
            draws = [unit.draw(now_s) for unit in loads.get(place, ())]
            output.carry(sum(draw[0] for draw in draws), sum(draw[1] for draw in draws), now_s)
        for supply, units in loads.items():
            live = supply is None or self.outputs[supply].voltage_v > 0
            for unit in units:
                unit.set_power(live, now_s)
        self.take_stock()
        self._next_event_s = min(
            (timed.next_event_s() for timed in (*self.installed, *self.timed)), default=math.inf
        )

    def take_stock(self) -> None:
        """All that a change to the air alone needs of `settle`."""
        if self.tally:
            share = self.tally.band.voltage_share
            earning = [unit.spec.serial for unit in self.installed if self._well_fed(unit, share)]
            self.tally.update(self.now_s, earning)

    def _well_fed(self, unit: Unit, voltage_share: float) -> bool:
        if not unit.powered or unit.spec.supply is None:
            return unit.powered
        output = self.outputs[unit.spec.supply]
        return abs(output.voltage_v - output.setting_v) <= voltage_share * output.setting_v

    def replace(self, old_serial: str, new_serial: str) -> None:
        old = self.units[old_serial]
        if old not in self.installed:
            raise ValueError(f"Unit {old_serial} has already been replaced.")
        if new_serial in self.units:
            raise ValueError(f"There is already a unit {new_serial}.")
        new = Unit(replace(old.spec, serial=new_serial, failures=()), self.seed, self._mtbf_s)
        old.set_power(False, self.now_s)
        self.installed[self.installed.index(old)] = self.units[new_serial] = new
        self._replacements.append([old_serial, new_serial])

    def snapshot(self) -> dict[str, Any]:
        """Outputs and relays are left out: they follow from the instruments' settings."""
        return {
            "now_s": self.now_s,
            "air": self.air.snapshot(),
            "replacements": list(self._replacements),
            "units": {serial: unit.snapshot() for serial, unit in self.units.items()},
            "tally": self.tally.snapshot() if self.tally else None,
        }

    def restore(self, state: dict[str, Any], downtime_s: float) -> None:
        self.now_s = state["now_s"]
        self._origin_s = self._clock() - self.now_s - downtime_s
        self.air.restore(state["air"])
        self._install_units()
        for old_serial, new_serial in state["replacements"]:
            self.replace(old_serial, new_serial)
        for serial, unit in self.units.items():
            unit.restore(state["units"][serial])
        if self.tally:
            self.tally.restore(state["tally"] or [self.now_s, {}, [], []])
        self.settle()
