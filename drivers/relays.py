"""Relay boards with a Modbus coil for each relay, such as Waveshare's."""

from collections.abc import Collection, Mapping, Sequence

from pydantic import Field

from drivers.base import Driver, confirm, on_off
from drivers.errors import RefusedError
from drivers.info import Abilities, DriverInfo
from drivers.links.link import Link
from drivers.modbus import Modbus, ModbusOptions


class RelayOptions(ModbusOptions):
    relays: int = Field(32, ge=1, le=255)  # on a Waveshare, coil 255 switches them all
    first_coil: int = Field(0, ge=0, le=65280)


class ModbusRelay(Driver):
    def __init__(self, link: Link, options: RelayOptions) -> None:
        super().__init__(link)
        self._options = options
        # Waveshare's Ethernet boards ship speaking RTU over TCP.
        self._bus = Modbus(link, options, on_network="rtu")

    async def connect(self) -> str:
        await self._bus.open()
        await self.closed([1])
        return f"Modbus ID {self._options.bus_address}"

    async def inspect(self) -> Mapping[str, str]:
        # A board cannot say how many relays it has, except by refusing to read more.
        count = self._options.relays
        while True:
            try:
                closed = await self.closed(range(1, count + 1))
            except RefusedError:
                if count == 1:
                    raise
                count -= 1
            else:
                return {"relays": str(count), "closed": ", ".join(map(str, closed)) or "none"}

    async def closed(self, relays: Sequence[int]) -> Collection[int]:
        if not relays:
            return []
        low, high = min(relays), max(relays)
        first = self._coil(low)
        bits = await self._bus.read_coils(first, self._coil(high) - first + 1)
        return [relay for relay in relays if bits >> (relay - low) & 1]

    async def set_relay(self, relay: int, closed: bool) -> None:
        async def switched() -> bool:
            return bool(await self.closed([relay])) == closed

        await self._bus.write_coil(self._coil(relay), closed)
        await confirm(
            switched,
            f"switching relay {relay} {on_off(closed)}",
            "the relay may be in linkage mode, following an input",
        )

    def _coil(self, relay: int) -> int:
        if not 1 <= relay <= self._options.relays:
            raise RefusedError(f"there is no relay {relay}: the board has {self._options.relays}")
        return self._options.first_coil + relay - 1


MODBUS_RELAY = DriverInfo(
    "switch", RelayOptions, ModbusRelay, lambda options: Abilities(relays=options.relays)
)
