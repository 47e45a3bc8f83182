"""The CTS interface protocol: framed on a serial line, bare text over Ethernet."""

import re
from functools import reduce
from operator import xor

from simulators.chambers.chamber import Chamber

_STX, _ETX = b"\x02", b"\x03"
_LENGTHS = {"A": 2, "a": 8, "s": 4, "u": 8, "d": 8, "U": 2}
_WRITE = re.compile(r"(a0|a1|u1|d1) ([-0-9][0-9]{2}\.[0-9])")
_FASTEST = 999.9
_RATES = {"u1": "rising_c_per_min", "d1": "falling_c_per_min"}


def _check_byte(body: bytes) -> int:
    return reduce(xor, body, 0) | 0x80


def _values(*values: float) -> str:
    return " ".join(f"{value:05.1f}" for value in values)


class Cts(Chamber):
    """No error reply is known, so what it does not understand gets none."""

    fault_kinds = Chamber.fault_kinds | {"bad-checksum"}
    frame_gap_s = 0.5

    @property
    def _framed(self) -> bool:
        return bool(self.options.get("framed", self.serial))

    def frame_length(self, buffer: bytes) -> int:
        if self._framed:
            return buffer.find(_ETX) + 1
        length = _LENGTHS.get(chr(buffer[0]), 1)
        return length if len(buffer) >= length else 0

    def answer(self, frame: bytes) -> bytes:
        if not self._framed:
            return self._obey(frame.decode("latin-1")).encode("ascii")
        _, start, rest = frame.rpartition(_STX)
        body = rest[:-2]
        address = 0x80 + self.options.get("bus_address", 1)
        if not (start and body and min(body) >= 0x80):
            return b""
        if body[0] != address or rest[-2] != _check_byte(body):
            return b""
        text = self._obey("".join(chr(byte & 0x7F) for byte in body[1:]))
        if not text:
            return b""
        body = bytes([address, *(ord(char) | 0x80 for char in text)])
        return _STX + body + bytes([_check_byte(body) ^ ("bad-checksum" in self.faults)]) + _ETX

    def _obey(self, text: str) -> str:
        if text == "A0":
            return f"A0 {_values(self.measured_c(), self.shown('setpoint_c'))}"
        if text == "A1":
            return f"A1 {_values(self.measured_pct(), self.shown('setpoint_pct'))}"
        if text == "U1":
            return f"U1 {_values(*(self.shown(key) or _FASTEST for key in _RATES.values()))}"
        if text in ("S", "O"):
            flags = f"{self.shown('running'):d}{self.in_alarm:d}110000"
            return f"S{flags}{self.in_alarm:d}" if text == "S" else f"O{flags}"
        if text in ("s1 0", "s1 1"):
            self.store({"running": text == "s1 1"})
            return "s1"
        if match := _WRITE.fullmatch(text):
            self.store(self._changes(match[1], float(match[2])))
            return text[0]
        return ""

    def _changes(self, command: str, value: float) -> dict[str, float | bool]:
        if command == "a0":
            return {"setpoint_c": value} if self.allows_c(value) else {}
        if command == "a1":
            on = 0 <= value <= 100 and value != self.options.get("humidity_off", 0)
            return {"setpoint_pct": value, "humidity_on": on}
        return {_RATES[command]: value} if value > 0 else {}
