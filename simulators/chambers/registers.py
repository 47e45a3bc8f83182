"""A chamber controller that is a map of numbered registers."""

import math
import struct
from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

from simulators.chambers.chamber import Chamber
from simulators.modbus import (
    ILLEGAL_ADDRESS,
    ILLEGAL_FUNCTION,
    ILLEGAL_VALUE,
    ModbusError,
    ModbusServer,
    two_words,
)

_CODES = {"int16": "h", "uint16": "H", "int32": "i", "float32": "f"}
_RANGES = {"int16": (-(2**15), 2**15 - 1), "uint16": (0, 2**16 - 1), "int32": (-(2**31), 2**31 - 1)}
_TABLES_READ = {1: "coil", 3: "holding", 4: "input"}
_MOST_REGISTERS = 125

Changes = dict[str, Any]


@dataclass(frozen=True, slots=True)
class Field:
    """A number in one or two registers. `write` returns the settings that a value changes."""

    read: Callable[[], float]
    write: Callable[[float], Changes] | None = None
    type: str = "int16"

    @property
    def size(self) -> int:
        return 2 if self.type.endswith("32") else 1

    def words(self, low_first: bool) -> Sequence[int]:
        value = self.read()
        if self.type in _RANGES:
            lowest, highest = _RANGES[self.type]
            value = min(highest, max(lowest, round(value)))
        words = struct.unpack(f">{self.size}H", struct.pack(f">{_CODES[self.type]}", value))
        return words[::-1] if low_first else words

    def value(self, words: Sequence[int], low_first: bool) -> float:
        packed = struct.pack(f">{self.size}H", *(words[::-1] if low_first else words))
        value: float = struct.unpack(f">{_CODES[self.type]}", packed)[0]
        if not math.isfinite(value):
            raise ModbusError(ILLEGAL_VALUE)
        return value


Fields = dict[tuple[str, int], Field]  # by table and address


def constant(value: float, type: str = "uint16") -> Field:
    return Field(lambda: value, type=type)


def holding(fields: dict[int, Field]) -> Fields:
    return {("holding", address): field for address, field in fields.items()}


class RegisterChamber(ModbusServer, Chamber):
    fault_kinds = Chamber.fault_kinds | {"bad-checksum"}
    unused_reads_zero: ClassVar[bool] = True
    usual_word_order: ClassVar[str] = "high-first"
    _fields: Fields | None = None

    @abstractmethod
    def register_map(self) -> Fields:
        """Return the map, which may depend on the options and on the faults in force."""

    def apply(self) -> None:
        super().apply()
        if self._fields is None or self._mapped_faults != self.faults:
            self._mapped_faults: set[str] = set(self.faults)
            self._fields = self.register_map()

    def _field(self, table: str, address: int) -> Field | None:
        return (self._fields or {}).get((table, address))

    @property
    def _low_first(self) -> bool:
        low_first = self.options.get("word_order", self.usual_word_order) == "low-first"
        return bool(low_first != ("swapped-words" in self.faults))

    def read_words(self, table: str, address: int, count: int) -> list[int]:
        words: list[int] = []
        before = self._field(table, address - 1)
        if before and before.size == 2:
            words.append(before.words(self._low_first)[1])
        while len(words) < count:
            if field := self._field(table, address + len(words)):
                words += field.words(self._low_first)
            elif self.unused_reads_zero:
                words.append(0)
            else:
                raise ModbusError(ILLEGAL_ADDRESS)
        return words[:count]

    def changes_from(self, table: str, address: int, words: Sequence[int]) -> Changes:
        changes: Changes = {}
        while words:
            field = self._field(table, address)
            if not field or not field.write or len(words) < field.size:
                raise ModbusError(ILLEGAL_ADDRESS)
            changes |= field.write(field.value(words[: field.size], self._low_first))
            address, words = address + field.size, words[field.size :]
        return changes

    def serve(self, function: int, data: bytes) -> bytes:
        if function not in (*_TABLES_READ, 5, 6, 8, 16):
            raise ModbusError(ILLEGAL_FUNCTION)
        address, number = two_words(data)
        if function in _TABLES_READ:
            return self._read(function, address, number)
        if function == 16:
            if not number or len(data) != 5 + 2 * number:
                raise ModbusError(ILLEGAL_VALUE)
            self.store(
                self.changes_from("holding", address, struct.unpack(f">{number}H", data[5:]))
            )
        elif function == 6:
            self.store(self.changes_from("holding", address, [number]))
        elif function == 5:
            if number not in (0, 0xFF00):
                raise ModbusError(ILLEGAL_VALUE)
            self.store(self.changes_from("coil", address, [number >> 15]))
        return data[:4]

    def _read(self, function: int, address: int, count: int) -> bytes:
        if not 1 <= count <= _MOST_REGISTERS:
            raise ModbusError(ILLEGAL_VALUE)
        words = self.read_words(_TABLES_READ[function], address, count)
        if function == 1:
            bits = sum(bool(word) << index for index, word in enumerate(words))
            payload = bits.to_bytes((count + 7) // 8, "little")
        else:
            payload = struct.pack(f">{count}H", *words)
        return bytes([len(payload)]) + payload

    # The fields that most maps have. A register holds value x `per_unit` + `offset`.

    def temperature(self, per_unit: float, type: str = "int16", offset: float = 0.0) -> Field:
        return Field(lambda: self.measured_c() * per_unit + offset, type=type)

    def humidity(self, per_unit: float, type: str = "int16") -> Field:
        return Field(lambda: self.measured_pct() * per_unit, type=type)

    def setting(self, key: str, per_unit: float, type: str = "int16", offset: float = 0.0) -> Field:
        return Field(lambda: self.shown(key) * per_unit + offset, type=type)

    def setpoint_c(self, per_unit: float, type: str = "int16", offset: float = 0.0) -> Field:
        def write(raw: float) -> Changes:
            celsius = (raw - offset) / per_unit
            if not self.allows_c(celsius):
                raise ModbusError(ILLEGAL_VALUE)
            return {"setpoint_c": celsius}

        return Field(self.setting("setpoint_c", per_unit, type, offset).read, write, type)

    def setpoint_pct(self, per_unit: float, type: str, enables: bool) -> Field:
        """Where nothing else `enables` humidity control, any setpoint but the off value does."""

        def write(raw: float) -> Changes:
            percent = raw / per_unit
            off = percent == self.options.get("humidity_off", 0)
            if not (off or 0 <= percent <= 100):
                raise ModbusError(ILLEGAL_VALUE)
            return {"setpoint_pct": percent} | ({"humidity_on": not off} if enables else {})

        return Field(self.setting("setpoint_pct", per_unit).read, write, type)

    def flag(self, key: str, on: int = 1, off: int = 0) -> Field:
        def write(raw: float) -> Changes:
            if raw not in (on, off):
                raise ModbusError(ILLEGAL_VALUE)
            return {key: raw == on}

        return Field(lambda: on if self.shown(key) else off, write, "uint16")

    def fault_word(self, kind: str, active: int = 1, quiet: int = 0) -> Field:
        return constant(active if kind in self.faults else quiet)
