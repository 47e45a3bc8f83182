"""The Weiss and Vötsch SimServ protocol."""

from collections.abc import Callable
from typing import Any, ClassVar

from simulators.chambers.chamber import Chamber
from simulators.faults import Fault
from simulators.numerals import decimal, whole

_SEPARATOR = "\xb6"
_EMPTY, _NO_ID, _BAD_ID, _ABSENT, _UNKNOWN, _BAD_ARGUMENTS = -1, -2, -3, -4, -5, -6
_NO_VARIABLE, _FAILED, _BAD_INDEX = -8, -9, -10
_OUTPUTS = range(1, 100)
_MESSAGE = {17005: "1", 17007: "Temperature limiter test space"}
_RATES = {
    11066: "rising_c_per_min",
    11068: "rising_c_per_min",
    11070: "falling_c_per_min",
    11072: "falling_c_per_min",
}


class _RefusalError(Exception):
    """Its argument is the negative code."""


class _Request:
    def __init__(self, command: int, arguments: list[str]) -> None:
        self.command = command
        self._arguments = arguments

    def number(self, position: int) -> float:
        value = decimal(self._arguments[position]) if position < len(self._arguments) else None
        if value is None:
            raise _RefusalError(_BAD_ARGUMENTS)
        return value

    def index(self, valid: range, refusal: int = _BAD_INDEX) -> int:
        value = self.number(0)
        if value not in valid:
            raise _RefusalError(refusal)
        return int(value)


class SimServ(Chamber):
    fault_kinds = Chamber.fault_kinds | {"impostor", "dry-chamber"}

    def factory_settings(self) -> dict[str, Any]:
        outputs = {f"output{number}": False for number in _OUTPUTS}
        return super().factory_settings() | outputs | {"acknowledged": False}

    @property
    def in_alarm(self) -> bool:
        return super().in_alarm and not self.settings["acknowledged"]

    def begin_fault(self, fault: Fault) -> None:
        super().begin_fault(fault)
        if fault.kind == "trip":
            self.settings["acknowledged"] = False

    def frame_length(self, buffer: bytes) -> int:
        return buffer.find(b"\r") + 1

    def answer(self, frame: bytes) -> bytes:
        fields = frame.decode("latin-1").strip().strip(_SEPARATOR).split(_SEPARATOR)
        try:
            value = self._obey(fields)
        except _RefusalError as refusal:
            return f"{refusal}\r\n".encode("ascii")
        return ("1\r\n" if value is None else f"1{_SEPARATOR}{value}\r\n").encode("latin-1")

    def _obey(self, fields: list[str]) -> str | None:
        if fields == [""]:
            raise _RefusalError(_EMPTY)
        command = whole(fields[0]) or 0
        if command not in self._COMMANDS:
            raise _RefusalError(_UNKNOWN)
        if len(fields) < 2:
            raise _RefusalError(_NO_ID)
        chamber = whole(fields[1])
        if chamber != self.options.get("bus_address", 1):
            raise _RefusalError(_ABSENT if chamber else _BAD_ID)
        return self._COMMANDS[command](self, _Request(command, fields[2:]))

    @property
    def _variables(self) -> range:
        return range(1, 2 if "dry-chamber" in self.faults else 3)

    def _is_temperature(self, request: _Request) -> bool:
        return request.index(self._variables, _NO_VARIABLE) == 1

    def _identify(self, request: _Request) -> str:
        facts = ("LabEvent T/210/70/5", "2024", str(self.serial_number))
        return facts[request.index(range(1, 4)) - 1]

    def _measured(self, request: _Request) -> str:
        return f"{self.measured_c() if self._is_temperature(request) else self.measured_pct():.1f}"

    def _describe(self, request: _Request) -> str:
        if self._is_temperature(request):
            name, unit, setpoint = "Temperature", "°C", self.shown("setpoint_c")
            lowest, highest = self.shown("lowest_c"), self.shown("highest_c")
        else:
            name, unit, setpoint = "Humidity", "%rH", self.shown("setpoint_pct")
            lowest, highest = 0.0, 100.0
        facts = {11026: name, 11023: unit, 11002: setpoint, 11007: lowest, 11009: highest}
        return str(facts[request.command])

    def _write_setpoint(self, request: _Request) -> None:
        is_temperature, value = self._is_temperature(request), round(request.number(1), 2)
        if not (self.allows_c(value) if is_temperature else 0 <= value <= 100):
            raise _RefusalError(_FAILED)
        if is_temperature:
            self.store({"setpoint_c": value})
        elif "humidity_output" in self.options:
            self.store({"setpoint_pct": value})
        else:
            self.store({"setpoint_pct": value, "humidity_on": value > 0})

    def _rate_key(self, request: _Request) -> str:
        request.index(range(1, 2), _NO_VARIABLE)
        return _RATES[request.command]

    def _write_rate(self, request: _Request) -> None:
        key, c_per_min = self._rate_key(request), round(request.number(1), 2)
        if c_per_min < 0:
            raise _RefusalError(_FAILED)
        self.store({key: c_per_min})

    def _output_key(self, request: _Request) -> str:
        number = request.index(_OUTPUTS)
        wiring = {self.options.get("humidity_output"): "humidity_on", 1: "running"}
        return wiring.get(number, f"output{number}")

    def _write_output(self, request: _Request) -> None:
        if request.number(1) not in (0, 1):
            raise _RefusalError(_BAD_ARGUMENTS)
        self.store({self._output_key(request): request.number(1) == 1})

    def _message(self, request: _Request) -> str:
        request.index(range(1, 2))
        return _MESSAGE.get(request.command, f"{self.in_alarm:d}")

    _COMMANDS: ClassVar[dict[int, Callable[["SimServ", _Request], str | None]]] = {
        99997: _identify,
        10012: lambda self, request: str(1 + 2 * self.shown("running") + 8 * self.in_alarm),
        11018: lambda self, request: str(len(self._variables)),
        11004: _measured,
        **dict.fromkeys((11002, 11007, 11009, 11023, 11026), _describe),
        11001: _write_setpoint,
        **dict.fromkeys((11068, 11072), _write_rate),
        11066: lambda self, request: str(self.shown(self._rate_key(request))),
        11070: lambda self, request: str(self.shown(self._rate_key(request))),
        14001: _write_output,
        14003: lambda self, request: f"{self.shown(self._output_key(request)):d}",
        14007: lambda self, request: str(len(_OUTPUTS)),
        14010: lambda self, request: f"Output {request.index(range(len(_OUTPUTS))) + 1}",
        17002: lambda self, request: "1",
        **dict.fromkeys((17005, 17007, 17009), _message),
        17012: lambda self, request: self.store({"acknowledged": True}),
        19015: lambda self, request: self.store({}),
    }
