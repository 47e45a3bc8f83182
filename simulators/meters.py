"""The Keysight 34970A scanner and 34461A multimeter."""

from collections.abc import Mapping
from typing import Any, ClassVar

from simulators.model.world import World
from simulators.scpi import (
    ILLEGAL_VALUE,
    OVERLOAD,
    REMOTE_COMMANDS,
    SETTINGS_CONFLICT,
    Call,
    Commands,
    Handler,
    ScpiError,
    ScpiInstrument,
    channel_list,
)

_PROBE_NOISE_C = 0.02
_FUNCTIONS = {
    "VOLTage[:DC]": "dc-voltage",
    "VOLTage:AC": "ac-voltage",
    "TEMPerature": "temperature",
}
_FUNCTION_NAMES = {
    f"{quote}{name}{quote}": quantity
    for quantity, names in {
        "dc-voltage": ("VOLT", "VOLTAGE", "VOLT:DC", "VOLTAGE:DC"),
        "ac-voltage": ("VOLT:AC", "VOLTAGE:AC"),
        "temperature": ("TEMP", "TEMPERATURE"),
    }.items()
    for name in names
    for quote in "\"'"
}
_FIELDS = ("UNIT", "TIME", "CHANnel", "ALARm")


class Meter(ScpiInstrument):
    """A meter with one input, which counts as channel 0."""

    def __init__(self, world: World, name: str, options: Mapping[str, Any], serial: bool) -> None:
        super().__init__(world, name, options, serial)
        self._last: dict[tuple[str, int], float] = {}

    def factory_settings(self) -> dict[str, Any]:
        return {"scan": [0]}

    def apply(self) -> None:
        """A meter changes nothing in the world."""

    def channels(self, call: Call) -> list[int]:
        return [0]

    def is_wired_to(self, channel: int, wired: int | None) -> bool:
        return True

    def _true_value(self, quantity: str, channel: int) -> float:
        now_s = self.world.now_s
        for unit in self.world.installed:
            for name, signal in unit.spec.signals.items():
                if (
                    signal.meter == self.name
                    and signal.quantity == quantity
                    and self.is_wired_to(channel, signal.channel)
                    and (value := unit.signal(name, now_s)) is not None
                ):
                    return value
        if quantity != "temperature":
            return 0.0
        return self.world.air.temperature_c.at(now_s) + _PROBE_NOISE_C * self.noise.at(now_s)

    def reading(self, channel: int) -> str:
        quantity = self.settings.get(f"function{channel}", "dc-voltage")
        if "overload" in self.faults:
            return OVERLOAD
        if "stuck" not in self.faults or (quantity, channel) not in self._last:
            self._last[quantity, channel] = self._true_value(quantity, channel)
        value = self._last[quantity, channel]
        if self.strikes("glitch"):
            value = abs(value) * 3 + 150
        if quantity == "temperature":
            scale = self.settings.get(f"scale{channel}", "C")
            value = {"C": value, "F": value * 1.8 + 32, "K": value + 273.15}[scale]
        return f"{value:+.8E}"

    def read(self, call: Call) -> str:
        if not self.settings["scan"]:
            raise ScpiError(*SETTINGS_CONFLICT)
        return ",".join(self.reading(channel) for channel in self.settings["scan"])

    def configuration(self, quantity: str, call: Call) -> dict[str, Any]:
        """Choosing a function resets the channels' other settings."""
        channels = self.channels(call)
        changes: dict[str, Any] = {"scan": channels, **dict.fromkeys(_FIELDS, False)}
        for channel in channels:
            changes |= {f"function{channel}": quantity, f"scale{channel}": "C"}
        return changes

    def set_scale(self, call: Call) -> None:
        scale = call.choice({letter: letter for letter in "CFK"})
        self.store({f"scale{channel}": scale for channel in self.channels(call)})

    def set_function(self, call: Call) -> None:
        quantity = call.choice(_FUNCTION_NAMES)
        self.store({f"function{channel}": quantity for channel in self.channels(call)})


def _function_commands(keywords: str, quantity: str) -> Commands:
    def configure(meter: Meter, call: Call) -> None:
        meter.store(meter.configuration(quantity, call))

    def measure(meter: Meter, call: Call) -> str:
        meter.settings |= meter.configuration(quantity, call)
        return meter.read(call)

    return {f"MEASure:{keywords}?": measure, f"CONFigure:{keywords}": configure}


_METER_COMMANDS: Commands = {
    **REMOTE_COMMANDS,
    **{
        header: handler
        for function in _FUNCTIONS.items()
        for header, handler in _function_commands(*function).items()
    },
    "READ?": Meter.read,
    "[SENSe:]FUNCtion[:ON]": Meter.set_function,
    "UNIT:TEMPerature": Meter.set_scale,
}


class Keysight34461(Meter):
    identity = "Keysight Technologies,34461A,SIM{},A.03.01"
    commands = _METER_COMMANDS


def _field(name: str) -> Handler:
    def handle(meter: Meter, call: Call) -> None:
        meter.store({name: call.boolean()})

    return handle


class Keysight34970(Meter):
    identity = "Agilent Technologies,34970A,SIM{},13-2-2"

    def factory_settings(self) -> dict[str, Any]:
        return {"scan": [], **dict.fromkeys(_FIELDS, False)}

    def channels(self, call: Call) -> list[int]:
        channels = list(channel_list(call.word(max(len(call.arguments) - 1, 0))))
        if not all(1 <= channel // 100 <= 3 and 1 <= channel % 100 <= 40 for channel in channels):
            raise ScpiError(*ILLEGAL_VALUE)
        return channels

    def is_wired_to(self, channel: int, wired: int | None) -> bool:
        return channel == wired

    def reading(self, channel: int) -> str:
        settings, text = self.settings, super().reading(channel)
        if settings["UNIT"]:
            units = {"dc-voltage": "VDC", "ac-voltage": "VAC"}
            scale = settings.get(f"scale{channel}", "C")
            text += " " + units.get(settings.get(f"function{channel}", "dc-voltage"), scale)
        fields = {"TIME": "00000000.000", "CHANnel": str(channel), "ALARm": "0"}
        return ",".join([text, *(value for name, value in fields.items() if settings[name])])

    def set_scan(self, call: Call) -> None:
        self.store({"scan": self.channels(call)})

    def check_thermocouples(self, call: Call) -> None:
        on = call.boolean()
        self.store({f"check{channel}": on for channel in self.channels(call)})

    commands: ClassVar[Commands] = {
        **_METER_COMMANDS,
        **{f"FORMat:READing:{name}": _field(name) for name in _FIELDS},
        "ROUTe:SCAN": set_scan,
        "[SENSe:]TEMPerature:TRANsducer:TCouple:CHECk": check_thermocouples,
    }
