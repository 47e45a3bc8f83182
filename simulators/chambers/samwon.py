"""The Samwon TEMI: PC-Link or, with the option `framing = "rtu"`, Modbus."""

import re
from typing import Any

from simulators.chambers.registers import Changes, Field, Fields, RegisterChamber, constant, holding
from simulators.modbus import ILLEGAL_ADDRESS, ModbusError

_STX = b"\x02"
_UNKNOWN_COMMAND, _UNKNOWN_REGISTER, _BAD_DATA, _BAD_FORMAT, _BAD_CHECKSUM = 1, 2, 4, 8, 11
_OTHER_ERROR = 0
_MOST_REGISTERS = 64
_LAST_REGISTER = 3999


class _RefusalError(Exception):
    """Its argument follows `NG`."""


def _checksum(text: str) -> str:
    return f"{sum(text.encode('latin-1')) & 0xFF:02X}"


def _address(text: str) -> int:
    """Turn a D number into its Modbus address."""
    if not re.fullmatch("[0-9]{4}", text):
        raise _RefusalError(_BAD_FORMAT)
    if not 1 <= int(text) <= _LAST_REGISTER:
        raise _RefusalError(_UNKNOWN_REGISTER)
    return int(text) - 1


def _word(text: str) -> int:
    if not re.fullmatch("[0-9A-F]{4}", text):
        raise _RefusalError(_BAD_DATA)
    return int(text, 16)


class SamwonTemi(RegisterChamber):
    fault_kinds = RegisterChamber.fault_kinds | {
        "impostor",
        "wrong-family",
        "other-decimals",
        "overload",
    }

    def factory_settings(self) -> dict[str, Any]:
        return super().factory_settings() | {"fixed_value": False, "setpoint_pct": 0.0}

    def register_map(self) -> Fields:
        decimals = self.options.get("decimals", 1)
        if "other-decimals" in self.faults:
            decimals = 2 if decimals == 1 else 1
        per_degree = 10**decimals
        run = self.flag("running", on=1, off=4)
        in_force = self.setting("setpoint_c", per_degree)
        if "wrong-family" in self.faults:
            own = {3: in_force, 102: run, 104: self.setpoint_c(per_degree)}
        else:
            own = {
                2: in_force,
                5: self.humidity(10),
                6: self.setting("setpoint_pct", 10),
                10: Field(self.flag("running", on=2, off=1).read),
                13: self.fault_word("trip"),
                19: constant(0),
                20: self.fault_word("overload"),
                101: run,
                102: self.setpoint_c(per_degree),
                103: self.setpoint_pct(10, "int16", enables=True),
                104: self.flag("fixed_value"),
                106: Field(self.setting("rising_c_per_min", 10).read, _ramp, "uint16"),
            }
        by_number = {1: self.temperature(per_degree), **own}
        return holding({number - 1: field for number, field in by_number.items()})

    def frame_length(self, buffer: bytes) -> int:
        if "framing" in self.options:
            return super().frame_length(buffer)
        return buffer.find(b"\n") + 1

    def answer(self, frame: bytes) -> bytes:
        if "framing" in self.options:
            return super().answer(frame)
        _, start, body = frame.rpartition(_STX)
        text = body.decode("latin-1").rstrip("\r\n")
        station = f"{self.options.get('bus_address', 1):02d}"
        if not (start and text.startswith(station)):
            return b""
        summed = self.options.get("checksum", True)
        try:
            if summed and text[-2:] != _checksum(text[:-2]):
                raise _RefusalError(_BAD_CHECKSUM)
            command, *fields = (text[2:-2] if summed else text[2:]).split(",")
            reply = ",".join([station + command, "OK", *self._obey(command, fields)])
        except _RefusalError as refusal:
            reply = f"{station}NG{refusal.args[0]:02d}"
        except ModbusError as error:
            code = _UNKNOWN_REGISTER if error.args[0] == ILLEGAL_ADDRESS else _OTHER_ERROR
            reply = f"{station}NG{code:02d}"
        if summed:
            reply += _checksum(reply + "!" * ("bad-checksum" in self.faults))
        return _STX + reply.encode("latin-1") + b"\r\n"

    def _obey(self, command: str, fields: list[str]) -> list[str]:
        if command == "AMI":
            model = "TEMP-2500" if "wrong-family" in self.faults else "TEMI-2000"
            return [f"{model}  V00-R0{'impostor' in self.faults:d}"]
        if command not in ("RSD", "RRD", "WSD", "WRD"):
            raise _RefusalError(_UNKNOWN_COMMAND)
        count = int(fields[0]) if fields and re.fullmatch("[0-9]{2}", fields[0]) else 0
        rest = fields[1:]
        wanted = {"RSD": 1, "RRD": count, "WSD": 1 + count, "WRD": 2 * count}[command]
        if not 1 <= count <= _MOST_REGISTERS or len(rest) != wanted:
            raise _RefusalError(_BAD_FORMAT)
        if command == "RSD":
            return [f"{word:04X}" for word in self.read_words("holding", _address(rest[0]), count)]
        if command == "RRD":
            return [f"{self.read_words('holding', _address(each), 1)[0]:04X}" for each in rest]
        changes: Changes = {}
        if command == "WSD":
            changes = self.changes_from("holding", _address(rest[0]), list(map(_word, rest[1:])))
        else:
            for number, word in zip(rest[::2], rest[1::2], strict=True):
                changes |= self.changes_from("holding", _address(number), [_word(word)])
        self.store(changes)
        return []


def _ramp(tenths_per_min: float) -> Changes:
    return dict.fromkeys(("rising_c_per_min", "falling_c_per_min"), tenths_per_min / 10)
