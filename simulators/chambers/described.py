"""`modbus-chamber`: a controller whose registers are given in the campaign file."""

from collections.abc import Mapping
from typing import Any

from simulators.chambers.registers import Field, Fields, RegisterChamber, constant

_Table = Mapping[str, Any]
# What is served when no registers are given, as by `durarig simulate --driver`.
_PLAIN_MAP: _Table = {
    "temperature": {"register": 0, "scale": 0.1},
    "temperature_setpoint": {"register": 1, "scale": 0.1},
    "run": {"register": 2},
}


def _given(table: _Table) -> _Table:
    return {key: value for key, value in table.items() if value is not None}


def _place(table: _Table) -> tuple[str, int]:
    return table.get("table", "holding"), table["register"]


def _alarm_word(alarm: _Table, raised: bool) -> int:
    """Return a value that the alarm's description reads as raised, or as quiet."""
    mask = alarm.get("mask", 0xFFFF)
    active = alarm.get("active")
    listed = active or alarm.get("quiet", [0])
    if raised == bool(active):
        return int(listed[0]) if listed else 0
    return next((word for word in range(mask + 1) if word & mask == word and word not in listed), 0)


class DescribedChamber(RegisterChamber):
    """A fault shows only if the description has a register that can show it."""

    fault_kinds = RegisterChamber.fault_kinds | {
        "impostor",
        "swapped-words",
        "other-decimals",
        "overload",
    }
    network_framing = "tcp"
    unused_reads_zero = False

    def register_map(self) -> Fields:
        options = {**_PLAIN_MAP, **self.options} if "run" not in self.options else self.options
        fields: Fields = {}
        for index, register in enumerate(options.get("identity", ())):
            fields["holding", register] = constant((self.serial_number + index) % 0x8000)
        for expected in options.get("expect", ()):
            fields["holding", expected["register"]] = constant(expected["value"] & 0xFFFF)
        fields |= self._alarms([_given(alarm) for alarm in options.get("alarms", ())])
        enables = "humidity_enable" not in options
        makers = {
            "temperature": self.temperature,
            "humidity": self.humidity,
            "lowest_setpoint": lambda *form: self.setting("lowest_c", *form),
            "highest_setpoint": lambda *form: self.setting("highest_c", *form),
            "temperature_setpoint": self.setpoint_c,
            "humidity_setpoint": lambda per_unit, type: self.setpoint_pct(per_unit, type, enables),
        }
        for name, make in makers.items():
            if name in options:
                fields |= self._value(_given(options[name]), make)
        for name, key in (("run", "running"), ("humidity_enable", "humidity_on")):
            if name in options:
                fields |= self._flag(_given(options[name]), key)
        return fields

    def _value(self, value: _Table, make: Any) -> Fields:
        fields: Fields = {}
        per_unit = 1 / value.get("scale", 1)
        if "decimals_register" in value:
            decimals = 0 if "other-decimals" in self.faults else 1
            fields["holding", value["decimals_register"]] = constant(decimals)
            per_unit *= 10**decimals
        if "fault_register" in value:
            fields["holding", value["fault_register"]] = self.fault_word("overload")
        return fields | {_place(value): make(per_unit, value.get("type", "int16"))}

    def _flag(self, flag: _Table, key: str) -> Fields:
        on, off = flag.get("on", 1), flag.get("off", 0)
        fields = {_place(flag): self.flag(key, on, off)}
        if "state_register" in flag:
            state_on = flag.get("state_on", on)
            state = self.flag(key, state_on, 0 if state_on else 1)
            place = (_place(flag)[0], flag["state_register"])
            write = fields[place].write if place in fields else None
            fields[place] = Field(state.read, write, "uint16")
        return fields

    def _alarms(self, alarms: list[_Table]) -> Fields:
        """A trip raises the first alarm. Several may share a register, each with its mask."""
        words: dict[tuple[str, int], int] = {}
        for index, alarm in enumerate(alarms):
            word = _alarm_word(alarm, raised=self.in_alarm and index == 0)
            words[_place(alarm)] = words.get(_place(alarm), 0) | word
        return {place: constant(word) for place, word in words.items()}
