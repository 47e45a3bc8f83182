"""The Waveshare Modbus relay board."""

from functools import cached_property
from typing import Any

from simulators.faults import WIRE_FAULTS, WRITE_FAULTS
from simulators.modbus import (
    ILLEGAL_ADDRESS,
    ILLEGAL_FUNCTION,
    ILLEGAL_VALUE,
    ModbusError,
    ModbusServer,
    two_words,
)

_ALL_RELAYS = 0x00FF
_TIMED_ON = 0x0200
_ON, _OFF, _TOGGLE = 0xFF00, 0x0000, 0x5500


class RelayBoard(ModbusServer):
    """`coils` has a bit for each relay. `timers` lists [bit, the moment it opens]."""

    fault_kinds = WIRE_FAULTS | WRITE_FAULTS | {"dropped-write", "stuck", "bad-checksum"}
    _last_read: tuple[object, bytes] = (None, b"")

    @cached_property
    def _count(self) -> int:
        return int(self.options.get("relays", 32))

    def factory_settings(self) -> dict[str, Any]:
        return {"coils": 0, "timers": []}

    def apply(self) -> None:
        coils = self.settings["coils"]
        self.world.closed_relays[self.name] = frozenset(
            index + 1 for index in range(coils.bit_length()) if coils >> index & 1
        )

    def obeys_writes(self) -> bool:
        return "stuck" not in self.faults and super().obeys_writes()

    def next_event_s(self) -> float:
        return min([super().next_event_s(), *(timer[1] for timer in self.settings["timers"])])

    def play_events(self, now_s: float) -> None:
        super().play_events(now_s)
        for bit, opens_s in self.settings["timers"]:
            if opens_s <= now_s:
                self.settings |= self._switched(bit, 0)
                self.apply()

    def _switched(self, mask: int, coils: int) -> dict[str, Any]:
        return {
            "coils": self.settings["coils"] & ~mask | coils & mask,
            "timers": [timer for timer in self.settings["timers"] if not timer[0] & mask],
        }

    def answer(self, frame: bytes) -> bytes:
        """A rig repeats one read for weeks, so its reply is kept while the coils stand."""
        request = (frame, self.shown("coils"), not self.faults)
        if request != self._last_read[0] or self.faults:
            writes, reply = self.writes, super().answer(frame)
            self._last_read = (request if writes == self.writes else None, reply)
        return self._last_read[1]

    def serve(self, function: int, data: bytes) -> bytes:
        if function not in (1, 5, 15):
            raise ModbusError(ILLEGAL_FUNCTION)
        address, number = two_words(data)
        if function == 5:
            self._write_coil(address, number)
            return data[:4]
        address -= self.options.get("first_coil", 0)
        size = (number + 7) // 8
        if not number or (function == 15 and len(data) != 5 + size):
            raise ModbusError(ILLEGAL_VALUE)
        if not 0 <= address <= self._count - number:
            raise ModbusError(ILLEGAL_ADDRESS)
        mask = (1 << number) - 1
        if function == 1:
            coils: int = self.shown("coils") >> address & mask
            return bytes([size]) + coils.to_bytes(size, "little")
        self.store(self._switched(mask << address, int.from_bytes(data[5:], "little") << address))
        return data[:4]

    def _write_coil(self, address: int, value: int) -> None:
        index = address - self.options.get("first_coil", 0)
        if 0 <= index < self._count:
            mask = 1 << index
        elif address == _ALL_RELAYS:
            mask = (1 << self._count) - 1
        elif 0 <= address - _TIMED_ON < self._count:
            self._close_for(1 << (address - _TIMED_ON), value)
            return
        else:
            raise ModbusError(ILLEGAL_ADDRESS)
        outcomes = {_ON: mask, _OFF: 0, _TOGGLE: ~self.settings["coils"]}
        if value not in outcomes:
            raise ModbusError(ILLEGAL_VALUE)
        self.store(self._switched(mask, outcomes[value]))

    def _close_for(self, bit: int, tenths_s: int) -> None:
        if not 0 < tenths_s <= 0x7FFF:
            raise ModbusError(ILLEGAL_VALUE)
        changes = self._switched(bit, bit)
        changes["timers"].append([bit, self.world.now_s + tenths_s / 10])
        self.store(changes)
