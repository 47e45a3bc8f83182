"""The SCPI grammar, the error queue and the commands that every SCPI instrument has."""

import re
from collections.abc import Callable, Mapping
from functools import cache, lru_cache
from typing import Any, ClassVar, NamedTuple

from simulators.faults import WIRE_FAULTS, Fault
from simulators.instrument import Instrument
from simulators.model.world import World
from simulators.numerals import decimal

OVERLOAD = "+9.90000000E+37"
_QUEUE_LENGTH = 20
_REMEMBERED_LINES = 256
_KEYWORD = re.compile(r"([A-Z*]+)([a-z]*)|.")
_ARGUMENT = re.compile(r"(?:\([^()]*\)|[^,])+")
_BOOLEANS = {"ON": True, "1": True, "OFF": False, "0": False}


class ScpiError(Exception):
    """Its arguments are the code and the text that go into the error queue."""


UNDEFINED_HEADER = (-113, "Undefined header")
MISSING_PARAMETER = (-109, "Missing parameter")
EXECUTION_ERROR = (-200, "Execution error")
SETTINGS_CONFLICT = (-221, "Settings conflict")
OUT_OF_RANGE = (-222, "Data out of range")
ILLEGAL_VALUE = (-224, "Illegal parameter value")


class Call(NamedTuple):
    """A command's arguments in upper case, and the number in its header, as in `SOUR2:VOLT`."""

    arguments: tuple[str, ...]
    suffix: int | None = None

    def word(self, index: int = 0) -> str:
        if index >= len(self.arguments):
            raise ScpiError(*MISSING_PARAMETER)
        return self.arguments[index]

    def number(self, lowest: float, highest: float) -> float:
        word = self.word()
        if word in ("MIN", "MINIMUM", "MAX", "MAXIMUM"):
            return lowest if word.startswith("MIN") else highest
        value = decimal(word)
        if value is None:
            raise ScpiError(*ILLEGAL_VALUE)
        if not lowest <= value <= highest:
            raise ScpiError(*OUT_OF_RANGE)
        return value

    def choice(self, choices: Mapping[str, Any]) -> Any:
        if self.word() not in choices:
            raise ScpiError(*ILLEGAL_VALUE)
        return choices[self.word()]

    def boolean(self) -> bool:
        return bool(self.choice(_BOOLEANS))


Handler = Callable[[Any, Call], str | None]
Commands = Mapping[str, Handler]


@cache
def _matcher(header: str) -> re.Pattern[str]:
    """Compile a header as manuals print it: `[SOURce#:]VOLTage[:LEVel]?`, `#` being a number."""
    marks = {"[": "(?:", "]": ")?", "#": "([0-9]{1,2})?"}
    parts = []
    for match in _KEYWORD.finditer(header):
        short, rest = match.groups()
        parts.append(marks.get(match[0]) or re.escape(short or match[0]))
        if rest:
            parts.append(f"(?:{rest.upper()})?")
    return re.compile("".join(parts))


@lru_cache(maxsize=256)
def channel_list(text: str) -> tuple[int, ...]:
    """Read `(@101,103:105)`."""
    if not (text.startswith("(@") and text.endswith(")")):
        raise ScpiError(*ILLEGAL_VALUE)
    channels: set[int] = set()
    for item in text[2:-1].replace(" ", "").split(","):
        match = re.fullmatch(r"([0-9]{1,3})(?::([0-9]{1,3}))?", item)
        if not match:
            raise ScpiError(*ILLEGAL_VALUE)
        channels.update(range(int(match[1]), int(match[2] or match[1]) + 1))
    if not channels:
        raise ScpiError(*ILLEGAL_VALUE)
    return tuple(sorted(channels))


def always(reply: str | None) -> Handler:
    return lambda instrument, call: reply


def stores(key: str, value: object) -> Handler:
    def handle(instrument: Instrument, call: Call) -> None:
        instrument.store({key: value})

    return handle


class ScpiInstrument(Instrument):
    fault_kinds = WIRE_FAULTS | {"impostor", "glitch", "overload", "stuck"}
    identity = ""  # with a place for the serial number
    error_format: ClassVar[str] = '{:+d},"{}"'
    unknown_command: ClassVar[tuple[int, str]] = UNDEFINED_HEADER
    commands: ClassVar[Commands] = {}

    def __init__(self, world: World, name: str, options: Mapping[str, Any], serial: bool) -> None:
        super().__init__(world, name, options, serial)
        self.errors: list[tuple[int, str]] = []
        self._parsed: dict[bytes, list[tuple[Handler, Call]]] = {}

    def answer(self, frame: bytes) -> bytes:
        steps = self._parsed.get(frame)
        if steps is None:
            if len(self._parsed) >= _REMEMBERED_LINES:
                self._parsed.clear()
            steps = self._parsed[frame] = self.parse(frame.decode("latin-1").upper())
        replies = []
        for handler, call in steps:
            try:
                reply = handler(self, call)
            except ScpiError as error:
                if len(self.errors) < _QUEUE_LENGTH:
                    self.errors.append((error.args[0], error.args[1]))
            else:
                if reply is not None:
                    replies.append(reply)
        return (";".join(replies) + "\n").encode("latin-1", "replace") if replies else b""

    def parse(self, line: str) -> list[tuple[Handler, Call]]:
        """After `;` a header goes on from the last one's branch. Failing that, from the root."""
        steps = []
        branch = ""
        for command in filter(None, map(str.strip, line.split(";"))):
            header, *rest = command.split(None, 1)
            arguments = tuple(each.strip() for each in _ARGUMENT.findall("".join(rest)))
            for path in (branch + header, header.removeprefix(":")):
                if found := self._look_up(path):
                    steps.append((found[0], Call(arguments, found[1])))
                    if not path.startswith("*"):
                        branch = path[: path.rfind(":") + 1]
                    break
            else:
                steps.append((type(self).refuse, Call((header,))))
        return steps

    def _look_up(self, path: str) -> tuple[Handler, int | None] | None:
        for header, handler in (*self.commands.items(), *_COMMON.items()):
            if match := _matcher(header).fullmatch(path):
                return handler, int(match[match.lastindex]) if match.lastindex else None
        return None

    def refuse(self, call: Call) -> str | None:
        raise ScpiError(*self.unknown_command)

    def identify(self, call: Call) -> str:
        return self.identity.format(self.serial_number)

    def next_error(self, call: Call) -> str:
        return self.error_format.format(*(self.errors.pop(0) if self.errors else (0, "No error")))

    def clear_errors(self, call: Call) -> None:
        self.errors.clear()

    def reset(self, call: Call) -> None:
        self.store(self.factory_settings())

    def begin_fault(self, fault: Fault) -> None:
        super().begin_fault(fault)
        if fault.kind in ("restart", "power-cut"):
            self.errors.clear()
            self.settings["remote"] = False


REMOTE_COMMANDS: Commands = {
    "SYSTem:REMote": stores("remote", True),
    "SYSTem:LOCal": stores("remote", False),
}
_COMMON: Commands = {
    "*IDN?": ScpiInstrument.identify,
    "*CLS": ScpiInstrument.clear_errors,
    "*RST": ScpiInstrument.reset,
    "*OPC?": always("1"),
    "*WAI": always(None),
    "SYSTem:ERRor[:NEXT]?": ScpiInstrument.next_error,
}
