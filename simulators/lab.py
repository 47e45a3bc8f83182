"""A whole simulated rig: the physical model and the instruments on it."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from simulators.catalogue import simulator_for
from simulators.faults import Fault
from simulators.instrument import Instrument
from simulators.model.air import ChamberSpec
from simulators.model.specs import TrueFailure, UnitSpec
from simulators.model.tally import Band
from simulators.model.unit import Unit
from simulators.model.world import World


@dataclass(frozen=True, slots=True)
class UnitTruth:
    powered: bool
    powered_s: float
    in_band_s: float | None  # None unless the lab was given a band
    failures: tuple[TrueFailure, ...]


@dataclass(frozen=True, slots=True)
class AirTruth:
    temperature_c: float
    humidity_pct: float
    coldest_c: float
    hottest_c: float


class Lab:
    """One chamber's air, with supplies, relays, meters and units.

    The simulation starts when the lab is made, whatever `clock` reads then. Nothing runs in the
    background: each request and each method first catches up with the clock.
    """

    def __init__(
        self,
        clock: Callable[[], float],
        units: Sequence[UnitSpec] = (),
        faults: Sequence[Fault] = (),
        seed: int = 0,
        mtbf_s: float | None = None,
        *,
        chamber: ChamberSpec | None = None,
        band: Band | None = None,
    ) -> None:
        if mtbf_s is not None and not 0 < mtbf_s < math.inf:
            raise ValueError("The simulated MTBF must be above zero.")
        self._world = World(clock, tuple(units), seed, mtbf_s, chamber or ChamberSpec(), band)
        self._faults = tuple(faults)
        self._instruments: dict[str, Instrument] = {}

    def add(
        self, name: str, driver: str, options: Mapping[str, Any] | None = None, serial: bool = False
    ) -> Instrument:
        """Add the instrument that a driver talks to. `serial` picks the wire dialect."""
        if name in self._instruments:
            raise ValueError(f"There is already a simulated instrument {name!r}.")
        self._world.advance()
        instrument = simulator_for(driver)(self._world, name, options or {}, serial)
        for fault in self._faults:
            if fault.instrument == name:
                _schedule(fault, instrument)
        self._instruments[name] = instrument
        self._world.timed.append(instrument)
        instrument.apply()
        self._world.settle()
        return instrument

    def inject(self, fault: Fault) -> None:
        """Schedule one more fault. If its moment has passed, it begins now."""
        if fault.instrument not in self._instruments:
            raise ValueError(f"There is no simulated instrument {fault.instrument!r}.")
        self._world.advance()
        _schedule(fault, self._instruments[fault.instrument])
        self._world.settle()

    @property
    def elapsed_s(self) -> float:
        self._world.advance()
        return self._world.now_s

    def _unit(self, serial: str) -> Unit:
        if serial not in self._world.units:
            raise ValueError(f"There is no simulated unit {serial!r}.")
        self._world.advance()
        return self._world.units[serial]

    def signal(self, serial: str, check: str) -> float | None:
        """Return what a check sees of a unit, or None while the unit is off or booting."""
        return self._unit(serial).signal(check, self._world.now_s)

    def is_broken(self, serial: str) -> bool:
        return self._unit(serial).broken

    def repair(self, serial: str) -> None:
        self._unit(serial).repair(self._world.now_s)
        self._world.settle()

    def replace(self, old_serial: str, new_serial: str) -> None:
        """Put a new, healthy unit in the old one's position."""
        self._unit(old_serial)
        self._world.replace(old_serial, new_serial)
        self._world.settle()

    def unit_truth(self, serial: str) -> UnitTruth:
        unit, world = self._unit(serial), self._world
        world.settle()
        in_band_s = world.tally.in_band_s.get(serial, 0.0) if world.tally else None
        return UnitTruth(unit.powered, unit.powered_s(world.now_s), in_band_s, tuple(unit.failures))

    def air_truth(self) -> AirTruth:
        now_s, air = self.elapsed_s, self._world.air
        return AirTruth(
            air.temperature_c.at(now_s), air.humidity_pct.at(now_s), *air.extremes_c(now_s)
        )

    def is_safe(self) -> bool:
        """Say whether all relays are open, all outputs off and the chamber stopped."""
        world = self._world
        world.advance()
        return not (
            world.air.demand.running
            or any(world.closed_relays.values())
            or any(output.enabled for output in world.outputs.values())
        )

    def snapshot(self) -> dict[str, Any]:
        """Return the whole state but for open connections, as JSON values."""
        self._world.advance()
        instruments = {name: each.snapshot() for name, each in self._instruments.items()}
        return {**self._world.snapshot(), "instruments": instruments}

    def restore(self, snapshot: dict[str, Any], downtime_s: float = 0.0) -> None:
        """Carry on from a snapshot, `downtime_s` after it. Add the same instruments first."""
        if missing := snapshot["instruments"].keys() - self._instruments.keys():
            raise ValueError(f"The snapshot has other instruments: {', '.join(sorted(missing))}.")
        for name, state in snapshot["instruments"].items():
            self._instruments[name].restore(state, snapshot["now_s"])
        self._world.restore(snapshot, downtime_s)


def _schedule(fault: Fault, instrument: Instrument) -> None:
    if fault.kind not in instrument.fault_kinds:
        raise ValueError(
            f"The simulated {fault.instrument} cannot play the fault {fault.kind!r}. "
            f"It can play: {', '.join(sorted(instrument.fault_kinds))}."
        )
    if not fault.at_s <= fault.ends_s:
        raise ValueError(f"The {fault.kind} fault of {fault.instrument} ends before it begins.")
    instrument.timetable.add(fault)
