"""The commands of a SCPI supply, as a campaign file or a built-in table gives them."""

import re
from collections.abc import Callable
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from drivers.base import Options

_PLACEHOLDER = re.compile(r"\{(\w+)\}")


def fill(template: str, **values: object) -> str:
    """Put in the values. Unlike str.format, this reaches no attribute and pads nothing."""
    return _PLACEHOLDER.sub(lambda match: str(values[match[1]]), template)


def _template(
    value: str | None = None, *, query: bool = False, optional: bool = False
) -> Callable[[str], str]:
    allowed = ["{channel}", *([f"{{{value}}}"] if value else [])]

    def check(command: str) -> str:
        if not command.strip():
            if optional:
                return ""
            raise ValueError("must not be empty")
        if not (command.isascii() and command.isprintable()) or len(command) > 200:
            raise ValueError("must be one line of at most 200 plain ASCII characters")
        rest = _PLACEHOLDER.sub(lambda match: "" if match[0] in allowed else match[0], command)
        if "{" in rest or "}" in rest:
            raise ValueError(f"may hold nothing in braces but {' and '.join(allowed)}")
        # A reply that nobody expects would land on another query, and a probe sends every query.
        if query and (";" in command or "?" not in command.split()[0]):
            raise ValueError('must be a single query, such as "MEAS:VOLT?"')
        if not query and "?" in command:
            raise ValueError('must be a setting, with no "?"')
        return command

    return check


_AS_LIST = BeforeValidator(lambda given: [given] if isinstance(given, str) else given)

Query = Annotated[str, AfterValidator(_template(query=True))]
OptionalQuery = Annotated[str, AfterValidator(_template(query=True, optional=True))]
Setting = Annotated[str, AfterValidator(_template())]
OptionalSetting = Annotated[str, AfterValidator(_template(optional=True))]
VoltsSetting = Annotated[str, AfterValidator(_template("volts"))]
HertzSetting = Annotated[str, AfterValidator(_template("hertz", optional=True))]
Settings = Annotated[tuple[Setting, ...], _AS_LIST]
VoltsSettings = Annotated[tuple[VoltsSetting, ...], _AS_LIST]
AmpsSettings = Annotated[tuple[Annotated[str, AfterValidator(_template("amps"))], ...], _AS_LIST]
SecondsSettings = Annotated[
    tuple[Annotated[str, AfterValidator(_template("seconds"))], ...], _AS_LIST
]


class Trip(Options):
    name: str
    query: Query
    mask: int | None = Field(None, ge=1)


class SupplyCommands(Options):
    kind: Literal["ac", "dc"]
    channels: int = Field(1, ge=1, le=64)
    pause_ms: int = Field(0, ge=0, le=2000)
    identify: Query = "*IDN?"
    identity: str = ""
    next_error: OptionalQuery = "SYST:ERR?"
    remote: Settings = ()
    setup: Settings = ()
    select: OptionalSetting = ""
    set_voltage: VoltsSetting = "VOLT {volts}"
    get_voltage: OptionalQuery = "VOLT?"
    set_frequency: HertzSetting = "FREQ {hertz}"
    get_frequency: OptionalQuery = "FREQ?"
    output_on: Setting = "OUTP ON"
    output_off: Setting = "OUTP OFF"
    get_output: Query = "OUTP?"
    output_bits: tuple[Annotated[int, Field(ge=0, le=31)], ...] = ()
    measure_voltage: Query = "MEAS:VOLT?"
    measure_current: OptionalQuery = "MEAS:CURR?"
    limit_voltage: VoltsSettings = ()
    limit_current: AmpsSettings = ()
    watchdog: SecondsSettings = ()
    trips: tuple[Trip, ...] = ()
    clear_trip: Settings = ()

    @model_validator(mode="after")
    def _check_as_a_whole(self) -> Self:
        if "{volts}" not in self.set_voltage:
            raise ValueError('set_voltage must hold {volts}, as in "VOLT {volts}"')
        if self.set_frequency and "{hertz}" not in self.set_frequency:
            raise ValueError('set_frequency must hold {hertz}, as in "FREQ {hertz}"')
        if "{" in self.identify + self.next_error + "".join(self.remote + self.watchdog).replace(
            "{seconds}", ""
        ):
            raise ValueError("identify, next_error, remote and watchdog cannot hold {channel}")
        if 0 < len(self.output_bits) < self.channels:
            raise ValueError(f"output_bits needs a bit for each of the {self.channels} channels")
        if self.channels > 1 and "{channel}" not in self.select:
            keys = ["set_voltage", "get_voltage", "output_on", "output_off"]
            keys += ["measure_voltage", "measure_current"]
            keys += [] if self.output_bits else ["get_output"]
            if blind := [k for k in keys if "{channel}" not in (getattr(self, k) or "{channel}")]:
                raise ValueError(
                    f"with {self.channels} channels, put {{channel}} in {', '.join(blind)}, "
                    'or give select, as in "INST:NSEL {channel}"'
                )
        return self
