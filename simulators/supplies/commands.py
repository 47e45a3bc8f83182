"""The pieces from which a supply's table of commands is built."""

from collections.abc import Callable, Mapping
from typing import Any

from simulators.scpi import Call, Commands, Handler
from simulators.supplies.supply import Supply

DIGITS = ("0", "1")
WORDS = ("OFF", "ON")


def query(reply: Callable[[Supply, int], str]) -> Handler:
    return lambda supply, call: reply(supply, supply.address(call)[0])


def action(act: Callable[[Supply, int, Call], None]) -> Handler:
    def handle(supply: Supply, call: Call) -> None:
        act(supply, *supply.address(call))

    return handle


def number(
    header: str, key: str, highest: Callable[[Supply, int], float], lowest: float = 0.0
) -> Commands:
    def write(supply: Supply, channel: int, call: Call) -> None:
        supply.set(channel, **{key: call.number(lowest, highest(supply, channel))})

    def read(supply: Supply, call: Call) -> str:
        channel, call = supply.address(call)
        if call.arguments:  # MIN or MAX
            return format(call.number(lowest, highest(supply, channel)), supply.number_format)
        return format(supply.get(channel, key), supply.number_format)

    return {header: action(write), f"{header}?": read}


def voltage(header: str) -> Commands:
    return number(header, "volts", lambda supply, channel: supply.highest_setting_v(channel))


def frequency(header: str) -> Commands:
    return number(header, "hertz", lambda supply, channel: 500.0, lowest=45.0)


def level_v(header: str, key: str) -> Commands:
    return number(header, key, lambda supply, channel: supply.highest_v * 1.1)


def level_a(header: str, key: str) -> Commands:
    return number(header, key, lambda supply, channel: supply.highest_a * 1.1)


def flag(header: str, key: str, replies: tuple[str, str] = DIGITS) -> Commands:
    return {
        header: action(lambda supply, channel, call: supply.set(channel, **{key: call.boolean()})),
        f"{header}?": query(lambda supply, channel: replies[supply.get(channel, key)]),
    }


def choice(header: str, key: str, choices: Mapping[str, Any]) -> Commands:
    def write(supply: Supply, channel: int, call: Call) -> None:
        supply.set(channel, **{key: call.choice(choices)})

    return {header: action(write), f"{header}?": query(lambda s, ch: str(s.get(ch, key)))}


def output(header: str, replies: tuple[str, str] = DIGITS) -> Commands:
    return {
        **flag(header, "on", replies),
        header: action(lambda supply, channel, call: supply.switch(channel, call.boolean())),
    }


def measures(quantity: str) -> Handler:
    return lambda supply, call: supply.measure(supply.address(call)[0], quantity)


def tripped(cause: str, replies: tuple[str, str] = DIGITS) -> Handler:
    return query(lambda supply, channel: replies[supply.trip_of(channel) == cause])


def condition(bits: Mapping[str, int]) -> Handler:
    """A status register with a bit for each cause of a trip, on whichever channel."""

    def handle(supply: Supply, call: Call) -> str:
        value = 0
        for channel in supply.channels:
            if cause := supply.trip_of(channel):
                value |= bits.get(cause, 0)
        return str(value)

    return handle


def clears(cause: str | None = None) -> Handler:
    return action(lambda supply, channel, call: supply.clear_trip(channel, cause))


def selection(header: str, prefix: str = "") -> Commands:
    """Choosing the channel for later commands changes no output, so it counts as no write."""

    def select(supply: Supply, call: Call) -> None:
        channels = {f"{prefix}{channel}": channel for channel in supply.channels}
        supply.settings["selected"] = call.choice(channels)

    return {header: select, f"{header}?": lambda s, call: f"{prefix}{s.settings['selected']}"}
