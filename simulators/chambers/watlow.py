"""The Watlow F4T (Data Map 1) and F4."""

from typing import Any

from simulators.chambers.registers import Changes, Field, Fields, RegisterChamber, constant, holding
from simulators.modbus import ILLEGAL_VALUE, ModbusError

_EVENTS = range(1, 9)
_CELSIUS, _FAHRENHEIT = 15, 30
_QUIET, _OFF, _ON = 61, 62, 63
_HIGH_ALARM = 37
_KEY_PRESS = 1457
_PART_NUMBER = "F4T11EAA2C1SIM0"


class Watlow(RegisterChamber):
    """Running and humidity control hang on event outputs, as the chamber's builder wired them."""

    def factory_settings(self) -> dict[str, Any]:
        return super().factory_settings() | {f"event{number}": False for number in _EVENTS}

    def event(self, number: int, on: int, off: int) -> Field:
        wiring = {self.options.get("humidity_event"): "humidity_on"}
        if not self.options.get("run_key"):
            wiring[self.options.get("run_event", 1)] = "running"
        return self.flag(wiring.get(number, f"event{number}"), on, off)

    @property
    def degrees(self) -> tuple[float, float]:
        """The factor and offset from °C to the port's unit."""
        return (1.8, 32.0) if "fahrenheit" in self.faults else (1.0, 0.0)


def _end_profile() -> Field:
    """No profile ever runs here, so ending one changes nothing."""
    return Field(lambda: 0, lambda raw: {})


class WatlowF4t(Watlow):
    fault_kinds = Watlow.fault_kinds | {"impostor", "fahrenheit", "swapped-words"}
    network_framing = "tcp"
    usual_word_order = "low-first"

    def register_map(self) -> Fields:
        factor, offset = self.degrees
        temperature = self.temperature(factor, "float32", offset)
        humidity = self.humidity(1, "float32")
        # The display and the port that is not in use stay in °F, as they leave the factory.
        units = dict.fromkeys((1328, 6730, 14080), constant(_FAHRENHEIT))
        units[6730 if self.speaks_tcp else 14080] = self.fault_word(
            "fahrenheit", _FAHRENHEIT, _CELSIUS
        )
        return holding(
            {
                0: constant(124, "int32"),
                12: constant(self.serial_number, "int32"),
                **{16 + index: constant(ord(char)) for index, char in enumerate(_PART_NUMBER)},
                **units,
                **dict.fromkeys((2730, 2814), constant(10)),
                2774: self.setting("lowest_c", factor, "float32", offset),
                2776: self.setting("highest_c", factor, "float32", offset),
                2782: self.setpoint_c(factor, "float32", offset),
                2810: self.setting("setpoint_c", factor, "float32", offset),
                2942: self.setpoint_pct(1, "float32", "humidity_event" not in self.options),
                2970: self.setting("setpoint_pct", 1, "float32"),
                **dict.fromkeys((2820, 27586), temperature),
                **dict.fromkeys((2980, 28906), humidity),
                **{16592 + 2 * number: self.event(number, _ON, _OFF) for number in _EVENTS[:4]},
                6850: Field(lambda: 0, self._press_key),
                33718: Field(self.flag("running", _ON, _OFF).read),
                16566: _end_profile(),
                16568: constant(_OFF),
                **self._alarms(),
            }
        )

    def _press_key(self, raw: float) -> Changes:
        if raw != _KEY_PRESS:
            raise ModbusError(ILLEGAL_VALUE)
        return {"running": not self.settings["running"]} if self.options.get("run_key") else {}

    def _alarms(self) -> dict[int, Field]:
        """A trip shows in the first alarm and the first limit card that the options name."""
        fields = {1356 + 100 * index: constant(_QUIET) for index in range(14)}
        for index in range(6):
            fields |= {first + 60 * index: constant(_QUIET) for first in (11250, 11264, 11288)}
        for number in self.options.get("alarm_numbers", [1])[:1]:
            fields[1356 + 100 * (number - 1)] = self.fault_word("trip", _HIGH_ALARM, _QUIET)
        for slot in self.options.get("limit_slots", [])[:1]:
            fields[11250 + 60 * (slot - 1)] = self.fault_word("trip", 28, _QUIET)
        return fields


class WatlowF4(Watlow):
    """It has no known alarm register or identity, so it plays neither `trip` nor `impostor`."""

    fault_kinds = Watlow.fault_kinds - {"trip"} | {"fahrenheit", "other-decimals", "overload"}

    def register_map(self) -> Fields:
        decimals = 0 if "other-decimals" in self.faults else 1
        factor, offset = (each * 10**decimals for each in self.degrees)
        return holding(
            {
                100: self.temperature(factor, offset=offset),
                101: self.fault_word("overload"),
                104: self.humidity(10),
                300: self.setpoint_c(factor, offset=offset),
                319: self.setpoint_pct(10, "int16", "humidity_event" not in self.options),
                602: self.setting("lowest_c", factor, offset=offset),
                603: self.setting("highest_c", factor, offset=offset),
                606: constant(decimals),
                613: constant(1000),
                616: constant(1),
                901: self.fault_word("fahrenheit", active=0, quiet=1),
                1217: _end_profile(),
                **{1990 + 10 * number: self.event(number, 1, 0) for number in _EVENTS},
            }
        )
