"""The server's side of Modbus, in RTU or TCP frames."""

from abc import abstractmethod
from functools import cached_property, lru_cache
from typing import ClassVar

from simulators.instrument import Instrument

ILLEGAL_FUNCTION = 1
ILLEGAL_ADDRESS = 2
ILLEGAL_VALUE = 3
_LONGEST_FRAME = 260


class ModbusError(Exception):
    """Its argument is the exception code."""


@lru_cache(maxsize=256)
def with_crc(body: bytes) -> bytes:
    crc = 0xFFFF
    for byte in body:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ 0xA001 if crc & 1 else crc >> 1
    return body + crc.to_bytes(2, "little")


@lru_cache(maxsize=256)
def _is_intact(frame: bytes) -> bool:
    return 4 <= len(frame) <= _LONGEST_FRAME and with_crc(frame[:-2]) == frame


@lru_cache(maxsize=256)
def _rtu_length(buffer: bytes) -> int:
    """After a bad frame, all that has come so far is lost with it, as up to a pause on the line."""
    if len(buffer) < 4:
        return 0
    function = buffer[1]
    if function in (15, 16):
        length = 9 + buffer[6] if len(buffer) > 6 else 9
    elif 1 <= function <= 8 and function != 7:
        length = 8
    else:
        return len(buffer) if _is_intact(buffer) else 0
    if len(buffer) < length:
        return 0
    return length if _is_intact(buffer[:length]) else len(buffer)


class ModbusServer(Instrument):
    frame_gap_s = 0.5
    network_framing: ClassVar[str] = "rtu"  # as the instrument is shipped

    @abstractmethod
    def serve(self, function: int, data: bytes) -> bytes:
        """Return the reply's data, or raise ModbusError."""

    @cached_property
    def speaks_tcp(self) -> bool:
        usual = "rtu" if self.serial else self.network_framing
        return bool(self.options.get("framing", usual) == "tcp")

    def frame_length(self, buffer: bytes) -> int:
        if not self.speaks_tcp:
            return _rtu_length(buffer)
        length = 6 + int.from_bytes(buffer[4:6])
        return length if len(buffer) >= length else 0

    def answer(self, frame: bytes) -> bytes:
        spoilt = "bad-checksum" in self.faults
        if self.speaks_tcp:
            if len(frame) < 8 or frame[2:4] != b"\0\0" or not (body := self._serve(frame[6:])):
                return b""
            # TCP frames have no checksum. What guards a reply there is its transaction number.
            return bytes([frame[0] ^ 0x55 * spoilt]) + frame[1:4] + len(body).to_bytes(2) + body
        if not _is_intact(frame) or not (body := self._serve(frame[:-2])):
            return b""
        reply = with_crc(body)
        return reply[:-1] + bytes([reply[-1] ^ 0x55]) if spoilt else reply

    def _serve(self, request: bytes) -> bytes:
        if request[0] != self.options.get("bus_address", 1):
            return b""
        try:
            return request[:2] + self.serve(request[1], request[2:])
        except ModbusError as error:
            return bytes([request[0], request[1] | 0x80, error.args[0]])


def two_words(data: bytes) -> tuple[int, int]:
    """Return the address and the count or value with which most requests begin."""
    if len(data) < 4:
        raise ModbusError(ILLEGAL_VALUE)
    return data[0] << 8 | data[1], data[2] << 8 | data[3]
