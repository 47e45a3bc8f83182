"""How every supply behaves, whatever its commands are called."""

import math
from collections.abc import Mapping
from functools import cached_property, partial
from typing import Any, ClassVar

from simulators.faults import WRITE_FAULTS, Fault
from simulators.model.output import OVER_CURRENT
from simulators.scpi import (
    EXECUTION_ERROR,
    ILLEGAL_VALUE,
    OVERLOAD,
    Call,
    ScpiError,
    ScpiInstrument,
    channel_list,
)

TRIPS = frozenset({"trip", "trip-restores-output"})
_RUNAWAY_FACTOR = 1.3
_NOISE_SHARE = 2e-4


class Supply(ScpiInstrument):
    """A channel's settings have its number at the end of their keys: `volts1`, `on2`."""

    fault_kinds = ScpiInstrument.fault_kinds | WRITE_FAULTS | TRIPS | {"runaway"}
    channel_count = 1
    # The ratings are generous, since each simulator stands for a whole family of models.
    highest_v: ClassVar[float] = 60.0
    highest_a: ClassVar[float] = 20.0
    number_format: ClassVar[str] = ".3f"
    needs_remote = False
    clear_restores_output: ClassVar[bool] = False
    defaults: ClassVar[Mapping[str, Any]] = {}

    @cached_property
    def channels(self) -> range:
        return range(1, self.channel_count + 1)

    def factory_settings(self) -> dict[str, Any]:
        each = {
            "on": False,
            "volts": 0.0,
            "hertz": 50.0,
            "ceiling_v": self.highest_v,
            "limit_a": self.highest_a,
            "trip_v": self.highest_v * 1.1,
            "trip_v_on": False,
            "trip_a": self.highest_a * 1.1,
            "trip_a_on": False,
            "trip": None,
            "stuck_v": 0.0,
            **self.defaults,
        }
        settings = {f"{key}{channel}": each[key] for key in each for channel in self.channels}
        return {**settings, "remote": False, "selected": 1}

    def apply(self) -> None:
        settings = self.settings
        for channel in self.channels:
            output = self.world.outputs[self.name, channel]
            output.on_trip = partial(self.trip, channel)
            output.enabled = settings[f"on{channel}"]
            output.tripped = settings[f"trip{channel}"] is not None
            output.setting_v = output.driven_v = settings[f"volts{channel}"]
            if "stuck" in self.faults:
                output.driven_v = settings[f"stuck_v{channel}"]
            if "runaway" in self.faults:
                output.driven_v *= _RUNAWAY_FACTOR
            output.limit_a = settings[f"limit_a{channel}"]
            output.trip_v, output.trip_a = (
                settings[f"{key}{channel}"] if settings[f"{key}_on{channel}"] else math.inf
                for key in ("trip_v", "trip_a")
            )

    def trip(self, channel: int, cause: str, restores: bool = False) -> None:
        self.settings[f"trip{channel}"] = cause
        if not (restores or self.clear_restores_output):
            self.settings[f"on{channel}"] = self.world.outputs[self.name, channel].enabled = False

    def begin_fault(self, fault: Fault) -> None:
        super().begin_fault(fault)
        for channel in self.channels:
            if fault.kind in TRIPS:
                self.trip(channel, OVER_CURRENT, fault.kind == "trip-restores-output")
            elif fault.kind == "stuck":
                self.settings[f"stuck_v{channel}"] = self.settings[f"volts{channel}"]

    def end_fault(self, fault: Fault) -> None:
        """A trip that lasts a set time ends with somebody clearing it at the panel."""
        if fault.kind in TRIPS and not self._trip_is_held():
            self.settings |= {f"trip{channel}": None for channel in self.channels}

    def _trip_is_held(self) -> bool:
        return any(f.kind in TRIPS and f.lasts_s is not None for f in self.timetable.in_force)

    def address(self, call: Call) -> tuple[int, Call]:
        """Return the channel that a command is for, and the command without it."""
        arguments, channel = call
        if arguments and self.channel_count > 1:
            first = arguments[0]
            if len(first) == 3 and first.startswith("CH") and first[2] in "123456789":
                channel, call = int(first[2]), Call(arguments[1:])
            elif arguments[-1].startswith("(@"):
                channel, *more = channel_list(arguments[-1])
                call = Call(arguments[:-1])
                if more:
                    raise ScpiError(*ILLEGAL_VALUE)
        if channel is None:
            return self.settings["selected"], call
        if channel not in self.channels:
            raise ScpiError(*ILLEGAL_VALUE)
        return channel, call

    def set(self, channel: int, **changes: Any) -> None:
        if self.needs_remote and not self.settings["remote"]:
            raise ScpiError(*EXECUTION_ERROR)
        self.store({f"{key}{channel}": value for key, value in changes.items()})

    def get(self, channel: int, key: str) -> Any:
        return self.shown(f"{key}{channel}")

    def highest_setting_v(self, channel: int) -> float:
        return float(self.settings[f"ceiling_v{channel}"])

    def switch(self, channel: int, on: bool) -> None:
        self.set(channel, on=on)

    def trip_of(self, channel: int) -> str | None:
        cause: str | None = self.settings[f"trip{channel}"]
        return cause

    def clear_trip(self, channel: int, cause: str | None = None, **changes: Any) -> None:
        if cause in (None, self.trip_of(channel)) and not self._trip_is_held():
            self.set(channel, trip=None, **changes)
        else:
            self.set(channel)

    def measure(self, channel: int, quantity: str) -> str:
        """Return a reading of `volts`, `amps` or `watts`."""
        now_s, output = self.world.now_s, self.world.outputs[self.name, channel]
        value = output.voltage_v if quantity == "volts" else output.current_a(now_s)
        if quantity == "watts":
            value *= output.voltage_v
        if self.faults:
            if "overload" in self.faults:
                return OVERLOAD
            if self.strikes("glitch"):
                value = value * 3 + (self.highest_a if quantity == "amps" else self.highest_v)
        return format(value * (1 + _NOISE_SHARE * self.noise.at(now_s)), self.number_format)

    def is_limiting(self, channel: int) -> bool:
        return self.world.outputs[self.name, channel].limiting
