"""A Modbus client for the few functions that the drivers need, in RTU or TCP framing."""

import struct
from functools import lru_cache
from typing import Literal

from pydantic import Field

from drivers.base import Options
from drivers.errors import ProtocolError, RefusedError
from drivers.links.link import Link
from drivers.replies import shown, unexpected

Framing = Literal["rtu", "tcp"]
Table = Literal["holding", "input", "coil"]

_RTU_GAP_S = 0.03  # what the slowest of the controllers, the F4T, asks for
_EXCEPTIONS = {
    1: "it does not have that function",
    2: "it has no such address; check the driver, the register map or the relay number",
    3: "the value or count is out of range",
    4: "it has a fault",
    6: "it is busy",
    10: "the gateway has no path to it",
    11: "it does not answer the gateway",
}


class ModbusOptions(Options):
    bus_address: int = Field(1, ge=1, le=255)
    framing: Framing | None = None


@lru_cache(maxsize=512)  # a rig sends and gets the same few frames for weeks
def _with_crc(data: bytes) -> bytes:
    value = 0xFFFF
    for byte in data:
        value ^= byte
        for _ in range(8):
            value = (value >> 1) ^ 0xA001 if value & 1 else value >> 1
    return data + value.to_bytes(2, "little")


def _rtu_frame(received: bytearray) -> int:
    if len(received) < 3:
        return 0
    function = received[1]
    if function & 0x80:
        return 5
    if function in (1, 3, 4):
        return 5 + received[2]
    if function in (5, 6, 16):
        return 8
    raise unexpected(received, 'a Modbus RTU frame (for Modbus TCP set framing = "tcp")')


def _tcp_frame(received: bytearray) -> int:
    if len(received) < 6:
        return 0
    if any(received[2:5]) or received[5] < 3:
        raise unexpected(received, 'a Modbus TCP frame (for RTU over TCP set framing = "rtu")')
    return 6 + received[5]


class Modbus:
    def __init__(self, link: Link, options: ModbusOptions, on_network: Framing) -> None:
        self._link = link
        self._unit = options.bus_address
        self._is_rtu = (options.framing or ("rtu" if link.serial else on_network)) == "rtu"
        self._transaction = 0

    async def open(self) -> None:
        await self._link.open(gap_s=_RTU_GAP_S if self._link.serial else 0.0)

    async def read_coils(self, first: int, count: int) -> int:
        """Return the coils as bits, the first one lowest."""
        return int.from_bytes(await self._read(1, first, count, (count + 7) // 8), "little")

    async def read_words(self, first: int, count: int, table: Table = "holding") -> bytes:
        return await self._read(4 if table == "input" else 3, first, count, 2 * count)

    async def read_word(self, register: int, table: Table = "holding") -> int:
        if table == "coil":
            return await self.read_coils(register, 1) & 1
        return int.from_bytes(await self.read_words(register, 1, table))

    async def write_coil(self, coil: int, on: bool) -> None:
        await self._write(struct.pack(">BHH", 5, coil, 0xFF00 if on else 0))

    async def write_words(self, first: int, data: bytes, function: Literal[6, 16] = 6) -> None:
        if len(data) == 2 and function == 6:
            await self._write(struct.pack(">BH", 6, first) + data)
        else:
            await self._write(struct.pack(">BHHB", 16, first, len(data) // 2, len(data)) + data)

    async def _read(self, function: int, first: int, count: int, size: int) -> bytes:
        reply = await self._ask(struct.pack(">BHH", function, first, count))
        if reply[1] != size or len(reply) != size + 2:
            raise unexpected(reply, f"{size} bytes from Modbus address {first}")
        return reply[2:]

    async def _write(self, request: bytes) -> None:
        reply = await self._ask(request)
        if reply != request[:5]:
            raise unexpected(reply, "the echo of a Modbus write")

    async def _ask(self, request: bytes) -> bytes:
        message = self._unit.to_bytes() + request
        if self._is_rtu:
            frame = await self._link.query(_with_crc(message), _rtu_frame)
            reply = frame[:-2]
            if frame != _with_crc(reply):
                raise ProtocolError(
                    f"bad Modbus checksum in {shown(frame)}: the likely cause is noise, a wrong "
                    "baud rate or parity, or two devices with one bus address"
                )
        else:
            self._transaction = (self._transaction + 1) & 0xFFFF
            header = struct.pack(">HHH", self._transaction, 0, len(message))
            frame = await self._link.query(header + message, _tcp_frame)
            reply = frame[6:]
            if frame[:2] != header[:2]:
                raise unexpected(frame, f"the reply to Modbus transaction {header[:2].hex()}")
        if reply[0] != self._unit or reply[1] & 0x7F != request[0]:
            raise unexpected(frame, f"function {request[0]} from bus address {self._unit}")
        if reply[1] & 0x80:
            raise RefusedError(
                f"Modbus function {request[0]} at address {int.from_bytes(request[1:3])} was "
                f"refused with exception {reply[2]}: {_EXCEPTIONS.get(reply[2], 'see its manual')}"
            )
        return reply[1:]
