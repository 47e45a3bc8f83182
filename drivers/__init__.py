"""Links to instruments, and async drivers behind four roles: chamber, supply, meter and switch."""

from drivers.address import Address, SerialSettings, parse_address
from drivers.errors import InstrumentError, LinkError, ProtocolError, RefusedError
from drivers.info import Abilities, DriverInfo, Role
from drivers.links import open_link
from drivers.links.framing import line_frame
from drivers.links.link import Link
from drivers.links.memory import MemoryLink
from drivers.registry import driver_info, driver_names
from drivers.roles import (
    Chamber,
    ChamberReading,
    Instrument,
    Limits,
    Meter,
    Quantity,
    Supply,
    SupplyReading,
    Switch,
)

__all__ = [
    "Abilities",
    "Address",
    "Chamber",
    "ChamberReading",
    "DriverInfo",
    "Instrument",
    "InstrumentError",
    "Limits",
    "Link",
    "LinkError",
    "MemoryLink",
    "Meter",
    "ProtocolError",
    "Quantity",
    "RefusedError",
    "Role",
    "SerialSettings",
    "Supply",
    "SupplyReading",
    "Switch",
    "driver_info",
    "driver_names",
    "line_frame",
    "open_link",
    "parse_address",
]
