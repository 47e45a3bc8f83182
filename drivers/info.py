"""What can be known about a driver with no instrument at hand."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from drivers.address import SerialSettings
from drivers.roles import Instrument, Quantity

if TYPE_CHECKING:
    from pydantic import BaseModel

    from drivers.links.link import Link

Role = Literal["chamber", "supply", "meter", "switch"]


@dataclass(frozen=True, slots=True)
class Abilities:
    """What an instrument can do with the options given. Each role fills in its own fields."""

    humidity: bool = False  # chamber: can control it
    kind: Literal["ac", "dc"] | None = None  # supply
    channels: int = 0  # supply
    quantities: tuple[Quantity, ...] = ()  # meter
    needs_channel: bool = False  # meter
    relays: int = 0  # switch


@dataclass(frozen=True, slots=True)
class DriverInfo:
    role: Role
    options: "type[BaseModel]"  # the driver's own keys in [instruments.NAME]
    create: "Callable[[Link, Any], Instrument]"
    abilities: Callable[[Any], Abilities]
    serial: SerialSettings = field(default_factory=SerialSettings)
