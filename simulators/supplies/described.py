"""`scpi-supply`: a supply whose commands are given in the campaign file."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from simulators.model.world import World
from simulators.scpi import Call, Handler, always, stores
from simulators.supplies import commands as c
from simulators.supplies.supply import Supply

_USUAL = {
    "identify": "*IDN?",
    "next_error": "SYST:ERR?",
    "set_voltage": "VOLT {volts}",
    "get_voltage": "VOLT?",
    "set_frequency": "FREQ {hertz}",
    "get_frequency": "FREQ?",
    "output_on": "OUTP ON",
    "output_off": "OUTP OFF",
    "get_output": "OUTP?",
    "measure_voltage": "MEAS:VOLT?",
    "measure_current": "MEAS:CURR?",
}
_TOKEN = re.compile(r"\{(\w+)[^}]*\}|([A-Z]+)|(\s*,\s*|\s+)|.")
_VALUE = re.compile(r"\{(?!CHANNEL)")
_SYNONYMS = {"ON": "(?:ON|1)", "OFF": "(?:OFF|0)"}


def _pattern(template: str, loose: bool) -> re.Pattern[str]:
    """A loose pattern takes any keyword that begins with the short form of the one given."""
    parts: list[str] = []
    for token in _TOKEN.finditer(template):
        placeholder, keyword, gap = token.groups()
        if placeholder:
            group, digits = ("channel", "[0-9]{1,2}") if placeholder == "CHANNEL" else ("value", "")
            name = "?:" if f"<{group}>" in "".join(parts) else f"?P<{group}>"
            parts.append(f"({name}{digits or '[-+.0-9E]{1,40}'})")
        elif keyword and loose:
            short = keyword[: 3 if keyword[3:4] in tuple("AEIOU") and keyword[4:] else 4]
            parts.append(_SYNONYMS.get(keyword, f"{short}[A-Z]{{0,9}}"))
        elif gap:
            parts.append(r" ?, ?" if "," in gap else " ")
        else:
            parts.append(re.escape(token[0]))
    return re.compile("".join(parts))


def _commands_in(line: str) -> list[str]:
    commands = (" ".join(each.split()).removeprefix(":") for each in line.upper().split(";"))
    return [command for command in commands if command]


def _lines(given: str | Sequence[str]) -> Sequence[str]:
    return [given] if isinstance(given, str) else given


def _sets(key: str, **more: Any) -> Handler:
    def write(supply: Supply, channel: int, call: Call) -> None:
        supply.set(channel, **{key: call.number(0.0, 1e6)}, **more)

    return c.action(write)


def _select(supply: Supply, call: Call) -> None:
    supply.settings["selected"] = supply.address(call)[0]


def _switch_on(supply: Supply, channel: int, call: Call) -> None:
    """A supply with no command to clear a trip must recover by being switched on."""
    if supply.options.get("clear_trip"):
        supply.switch(channel, True)
    else:
        supply.clear_trip(channel, on=True)


_ACCEPTED = c.action(lambda supply, channel, call: supply.set(channel))


class DescribedSupply(Supply):
    """Its limits act as trips. Its watchdog starts anew with each request that it hears."""

    highest_v = 1000.0
    highest_a = 1000.0
    _heard_s: float | None = None  # None until the first request, and once the watchdog has bitten

    def __init__(self, world: World, name: str, options: Mapping[str, Any], serial: bool) -> None:
        self.channel_count = options.get("channels") or 1
        super().__init__(world, name, options, serial)
        self.options = {**_USUAL, **self.options}
        self.needs_remote = bool(self.options.get("remote"))
        commands = self._split_chains()
        self._patterns = [
            (_pattern(template, loose), handler)
            for loose in (False, True)
            for template, handler in commands.items()
        ]

    def factory_settings(self) -> dict[str, Any]:
        return super().factory_settings() | {"watchdog_s": None}

    def _described(self) -> Iterator[tuple[str, Handler]]:
        options = self.options
        singles: dict[str, Handler] = {
            "identify": DescribedSupply.identify,
            "next_error": Supply.next_error,
            "select": _select,
            "set_voltage": _sets("volts"),
            "get_voltage": c.voltage("")["?"],
            "set_frequency": _sets("hertz"),
            "get_frequency": c.frequency("")["?"],
            "output_on": c.action(_switch_on),
            "output_off": c.action(lambda supply, channel, call: supply.switch(channel, False)),
            "get_output": DescribedSupply._output_state,
            "measure_voltage": c.measures("volts"),
            "measure_current": c.measures("amps"),
        }
        for key, handler in singles.items():
            yield options.get(key, ""), handler
        for index, trip in enumerate(options.get("trips", ())):
            yield trip["query"], always("0") if index else _trip_status(trip.get("mask") or 1)
        levels: dict[str, Handler] = {
            "limit_voltage": _sets("trip_v", trip_v_on=True),
            "limit_current": _sets("trip_a", trip_a_on=True),
            "watchdog": DescribedSupply._set_watchdog,
        }
        for key, handler in levels.items():
            for line in _lines(options.get(key, ())):
                yield line, handler if _VALUE.search(line.upper()) else _ACCEPTED
        plain = {"remote": stores("remote", True), "clear_trip": c.clears(), "setup": _ACCEPTED}
        for key, handler in plain.items():
            for line in _lines(options.get(key, ())):
                yield line, handler

    def _split_chains(self) -> dict[str, Handler]:
        """In a `;` chain the command with the value does the work, or else the last one."""
        working: dict[str, Handler] = {}
        others: dict[str, Handler] = {}
        for line, handler in self._described():
            chain = _commands_in(line)
            ranked = sorted(chain, key=lambda each: (bool(_VALUE.search(each)), each[0] != "*"))
            if ranked:
                working.setdefault(ranked.pop(), handler)
            for command in ranked:
                if not command.startswith("*"):
                    others[command] = _select if "{CHANNEL" in command else _ACCEPTED
        return working | {each: others[each] for each in others if each not in working}

    def parse(self, line: str) -> list[tuple[Handler, Call]]:
        steps = []
        for command in _commands_in(line):
            for pattern, handler in self._patterns:
                if match := pattern.fullmatch(command):
                    value, channel = (match.groupdict().get(key) for key in ("value", "channel"))
                    call = Call((value,) if value else (), int(channel) if channel else None)
                    steps.append((handler, call))
                    break
            else:
                steps += super().parse(command)
        return steps

    def identify(self, call: Call) -> str:
        return f"Simulated,{self.options.get('identity') or 'Supply'},SIM{self.serial_number},1.0"

    def _output_state(self, call: Call) -> str:
        if bits := self.options.get("output_bits"):
            pairs = zip(self.channels, bits, strict=False)
            return f"0x{sum(self.get(channel, 'on') << bit for channel, bit in pairs):X}"
        return f"{self.get(self.address(call)[0], 'on'):d}"

    def _set_watchdog(self, call: Call) -> None:
        self.store({"watchdog_s": call.number(1.0, 1e6)})

    def answer(self, frame: bytes) -> bytes:
        expired = self._heard_s is None
        self._heard_s = self.world.now_s
        if expired:
            self.world.settle()
        return super().answer(frame)

    def _bites_s(self) -> float:
        watchdog_s, heard_s = self.settings["watchdog_s"], self._heard_s
        return math.inf if watchdog_s is None or heard_s is None else float(heard_s + watchdog_s)

    def next_event_s(self) -> float:
        return min(super().next_event_s(), self._bites_s())

    def play_events(self, now_s: float) -> None:
        super().play_events(now_s)
        if self._bites_s() <= now_s:
            self._heard_s = None
            for channel in self.channels:
                self.trip(channel, "watchdog")
            self.apply()

    def snapshot(self) -> list[Any]:
        return [*super().snapshot(), self._heard_s]

    def restore(self, state: list[Any], now_s: float) -> None:
        *shared, self._heard_s = state
        super().restore(shared, now_s)


def _trip_status(mask: int) -> Handler:
    return c.query(lambda supply, channel: str(mask & -mask if supply.trip_of(channel) else 0))
