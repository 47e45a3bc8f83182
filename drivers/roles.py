"""The four things that an instrument can be to the rig.

Every method ends within a deadline, and raises only `InstrumentError`. Any may be cancelled at any
await: no later request then gets the abandoned reply. Writes return once they have been read back.
After an error the rig calls `close`, `connect` and `prepare` again before anything else.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, Protocol

Quantity = Literal["dc-voltage", "ac-voltage", "temperature"]


@dataclass(frozen=True, slots=True)
class Limits:
    """What an instrument should enforce by itself, as far as it can."""

    lowest_c: float | None = None
    highest_c: float | None = None
    highest_v: float | None = None
    highest_a: float | None = None
    watchdog_s: float | None = None


@dataclass(frozen=True, slots=True)
class ChamberReading:
    temperature_c: float | None  # None when the sensor gives no reading
    humidity_pct: float | None
    running: bool | None  # None when the controller cannot say
    alarms: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class SupplyReading:
    voltage_v: float | None
    current_a: float | None
    trips: tuple[str, ...] = ()


class Instrument(Protocol):
    async def connect(self) -> str:
        """Open the link and return the identity, the same in every release. Change nothing."""

    async def prepare(self, limits: Limits) -> None:
        """Take remote control and program the limits. Leave every output as it is."""

    async def inspect(self) -> Mapping[str, str]:
        """Return readings, units of measure and alarms, by label, for a person. Change nothing.

        A probe fails on the label "problem", and on "alarms" unless that is "none".
        """

    async def close(self) -> None:
        """Release the link. Never raises."""


class Chamber(Instrument, Protocol):
    async def read(self) -> ChamberReading: ...

    async def set_temperature(self, celsius: float) -> None:
        """Round to the controller's resolution, and write only what differs from the last write."""

    async def set_humidity(self, percent: float | None) -> None:
        """Control humidity, or with None stop controlling it (no error on a dry chamber)."""

    async def start(self) -> None: ...

    async def stop(self) -> None:
        """Stop. Works straight after `connect`, even where `prepare` was refused."""


class Supply(Instrument, Protocol):
    """Channels count from 1. A single-output supply has only channel 1."""

    async def read(self, channel: int) -> SupplyReading: ...

    async def set_voltage(self, channel: int, volts: float, hertz: float | None) -> None: ...

    async def set_output(self, channel: int, on: bool) -> None:
        """Switch. Off works straight after `connect`, even where `prepare` was refused."""

    async def clear_trip(self, channel: int) -> None:
        """Switch the output off, then clear its trip where the supply has a command for that."""


class Meter(Instrument, Protocol):
    async def measure(self, quantity: Quantity, channel: int | None) -> float | None:
        """Return volts or °C, or None for an overload or no data."""


class Switch(Instrument, Protocol):
    """Relays count from 1."""

    async def closed(self, relays: Sequence[int]) -> Collection[int]:
        """Return those of the relays that are closed."""

    async def set_relay(self, relay: int, closed: bool) -> None: ...
