"""Where a Modbus chamber keeps what, as a campaign file or a built-in table gives it."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from drivers.base import Options
from drivers.modbus import ModbusOptions, Table

Word = Annotated[int, Field(ge=0, le=0xFFFF)]
WordOrder = Literal["high-first", "low-first"]


class _Located(Options):
    # Under its own name it would shadow a method that every pydantic class inherits.
    address: Word = Field(alias="register")


class Value(_Located):
    type: Literal["int16", "uint16", "int32", "float32"] = "int16"
    scale: float = Field(1, ge=1e-6, le=1e6)
    table: Literal["holding", "input"] = "holding"
    decimals_register: Word | None = None
    fault_register: Word | None = None


class Flag(_Located):
    on: Word = 1
    off: Word = 0
    table: Literal["holding", "coil"] = "holding"
    state_register: Word | None = None
    state_on: Word | None = None

    @model_validator(mode="after")
    def _check_values(self) -> Self:
        if self.on == self.off:
            raise ValueError("on and off must differ")
        if self.table == "coil" and {self.on, self.off} != {0, 1}:
            raise ValueError("for a coil, on and off must be 1 and 0, or 0 and 1")
        return self


class Alarm(_Located):
    name: str
    table: Table = "holding"
    mask: Word = 0xFFFF
    quiet: tuple[Word, ...] = (0,)
    active: tuple[Word, ...] | None = None


class Expectation(_Located):
    value: Word
    problem: str = "the controller is not set up as the campaign file expects"


class RegisterMap(ModbusOptions):
    word_order: WordOrder = "high-first"
    write_function: Literal[6, 16] = 6
    temperature: Value
    temperature_setpoint: Value
    run: Flag
    humidity: Value | None = None
    humidity_setpoint: Value | None = None
    humidity_enable: Flag | None = None
    lowest_setpoint: Value | None = None
    highest_setpoint: Value | None = None
    alarms: tuple[Alarm, ...] = Field((), max_length=64)
    expect: tuple[Expectation, ...] = Field((), max_length=16)
    identity: tuple[Word, ...] = Field((), max_length=32)

    @model_validator(mode="after")
    def _check_as_a_whole(self) -> Self:
        for key in ("temperature_setpoint", "humidity_setpoint"):
            if (value := getattr(self, key)) and value.table == "input":
                raise ValueError(f"{key} must be a holding register: input registers are read-only")
        if (self.humidity_setpoint or self.humidity_enable) and not (
            self.humidity and self.humidity_setpoint
        ):
            raise ValueError("controlling humidity needs both humidity and humidity_setpoint")
        return self
