"""Watlow's F4T and F4: register maps, and the little that a map cannot say.

Neither has a run command. The chamber's builder wires one of the event outputs to its power.
"""

import asyncio
from contextlib import suppress
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from drivers.base import confirm
from drivers.chambers.chamber import run_command
from drivers.chambers.modbus import ModbusChamber
from drivers.chambers.register_map import RegisterMap, WordOrder
from drivers.errors import RefusedError
from drivers.info import Abilities, DriverInfo
from drivers.links.link import Link
from drivers.modbus import ModbusOptions

_F4T_HARDWARE_ID = 124
_F4T_ON, _F4T_OFF, _F4T_CELSIUS = 63, 62, 15
_F4T_RUN_KEY, _F4T_KEY_PRESS, _F4T_RUN_STATE = 6850, 1457, 33718
_KEY_SETTLES_S = 2.0


class F4Options(ModbusOptions):
    run_event: int = Field(1, ge=1, le=8)
    humidity_event: int | None = Field(None, ge=1, le=8)

    @model_validator(mode="after")
    def _check_events(self) -> Self:
        if self.humidity_event == self.run_event:
            raise ValueError("humidity_event and run_event must differ")
        return self


class F4TOptions(F4Options):
    run_event: int = Field(1, ge=1, le=4)
    humidity_event: int | None = Field(None, ge=1, le=4)
    run_key: bool = False
    word_order: WordOrder = "low-first"
    alarm_numbers: tuple[Annotated[int, Field(ge=1, le=14)], ...] = Field(
        (1, 2, 3, 4), max_length=14
    )
    limit_slots: tuple[Annotated[int, Field(ge=1, le=6)], ...] = Field((), max_length=6)


def _f4t_map(options: F4TOptions, serial: bool) -> RegisterMap:
    def real(register: int) -> dict[str, Any]:
        return {"register": register, "type": "float32"}

    def event(number: int) -> dict[str, Any]:
        return {"register": 16594 + 2 * (number - 1), "on": _F4T_ON, "off": _F4T_OFF}

    alarms: list[dict[str, Any]] = [
        {"name": f"alarm {n}", "register": 1356 + 100 * (n - 1), "quiet": [61, 88, 12]}
        for n in options.alarm_numbers
    ]
    for slot in options.limit_slots:
        name, offset = f"limit card in slot {slot}", 60 * (slot - 1)
        alarms += [
            {"name": f"{name}: state", "register": 11250 + offset, "active": [28]},
            {"name": f"{name}: status", "register": 11264 + offset, "active": [32]},
            {"name": f"{name}: input", "register": 11288 + offset, "quiet": [61]},
        ]
    other_order = "high-first" if options.word_order == "low-first" else "low-first"
    table = options.model_dump(include={"bus_address", "framing", "word_order"}) | {
        "temperature": real(27586),
        "temperature_setpoint": real(2782),
        "lowest_setpoint": real(2774),
        "highest_setpoint": real(2776),
        "run": event(options.run_event)
        | ({"state_register": _F4T_RUN_STATE} if options.run_key else {}),
        "alarms": alarms,
        "expect": [
            {
                "register": 0 if options.word_order == "low-first" else 1,
                "value": _F4T_HARDWARE_ID,
                "problem": f'its words are swapped: set word_order = "{other_order}"',
            },
            {
                "register": 14080 if serial else 6730,
                "value": _F4T_CELSIUS,
                "problem": f"its {'serial' if serial else 'Ethernet'} port works in °F: set the "
                "port to °C at the panel, which is apart from the display's unit",
            },
        ],
    }
    if options.humidity_event:
        table |= {
            "humidity": real(28906),
            "humidity_setpoint": real(2942),
            "humidity_enable": event(options.humidity_event),
        }
    return RegisterMap.model_validate(table)


def _f4_map(options: F4Options) -> RegisterMap:
    def event(number: int) -> dict[str, Any]:
        return {"register": 2000 + 10 * (number - 1)}

    table = options.model_dump(include={"bus_address", "framing"}) | {
        "temperature": {"register": 100, "decimals_register": 606, "fault_register": 101},
        "temperature_setpoint": {"register": 300, "decimals_register": 606},
        "lowest_setpoint": {"register": 602, "decimals_register": 606},
        "highest_setpoint": {"register": 603, "decimals_register": 606},
        "run": event(options.run_event),
        "expect": [
            {
                "register": 901,
                "value": 1,
                "problem": "it works in °F, or is no F4: set it to °C at the panel",
            }
        ],
    }
    if options.humidity_event:
        table |= {
            "humidity": {"register": 104, "decimals_register": 616, "fault_register": 105},
            "humidity_setpoint": {"register": 319, "decimals_register": 616},
            "humidity_enable": event(options.humidity_event),
        }
    return RegisterMap.model_validate(table)


class _Watlow(ModbusChamber):
    _profile_state: tuple[int, tuple[int, ...]]  # a register, and its values while a profile runs
    _profile_end: tuple[int, int]  # a register, and what to write there

    async def _set_running(self, running: bool) -> None:
        # A stored profile would go on driving the setpoint and the events.
        register, under_way = self._profile_state
        with suppress(RefusedError):  # a controller without profiles has no such register
            if await self._bus.read_word(register) in under_way:
                await self._write_word(*self._profile_end)
        await self._switch_power(running)

    async def _switch_power(self, running: bool) -> None:
        await super()._set_running(running)


class WatlowF4T(_Watlow):
    _profile_state = (16568, (149, 146))
    _profile_end = (16566, 148)

    def __init__(self, link: Link, options: F4TOptions) -> None:
        # RTU frames on a network link come through a serial server, so they reach the serial port.
        serial = link.serial or options.framing == "rtu"
        super().__init__(link, _f4t_map(options, serial), on_network="tcp")
        self._has_run_key = options.run_key
        self._key = asyncio.Lock()
        self._key_in_doubt = False

    async def _connect(self) -> str:
        await self._bus.open()
        hardware_id = await self._bus.read_words(0, 2)
        serial = await self._bus.read_words(12, 2)
        if hardware_id == (_F4T_HARDWARE_ID << 16).to_bytes(4):
            serial = serial[2:] + serial[:2]
        elif hardware_id != _F4T_HARDWARE_ID.to_bytes(4):
            raise RefusedError(
                f"this is no F4T on Data Map 1 (its hardware id reads {hardware_id.hex(' ')}): "
                "for an F4, or an F4T on Data Map 2, use watlow-f4"
            )
        part = bytes(c for c in await self._bus.read_words(16, 15) if 0x20 < c < 0x7F).decode()
        return f"Watlow F4T {part}, serial {int.from_bytes(serial)}"

    async def _switch_power(self, running: bool) -> None:
        async def shows() -> bool:
            return await self._is_on(self._map.run) == running

        if not self._has_run_key:
            await super()._switch_power(running)
            return
        if running:
            await self._check_set_up()
        # The key toggles, so it is pressed only on a state that is known to be fresh.
        async with self._key:
            if self._key_in_doubt:
                await asyncio.sleep(_KEY_SETTLES_S)
            if not await shows():
                self._key_in_doubt = True
                await self._write_word(_F4T_RUN_KEY, _F4T_KEY_PRESS)
                await confirm(shows, run_command(running))
            self._key_in_doubt = False


class WatlowF4(_Watlow):
    _profile_state = (200, (2, 3))
    _profile_end = (1217, 1)

    def __init__(self, link: Link, options: F4Options) -> None:
        super().__init__(link, _f4_map(options), on_network="rtu")

    async def _connect(self) -> str:
        await self._bus.open()
        await self._read_value(self._map.temperature)
        model = await self._bus.read_word(0)
        return f"Watlow F4 ({model}), Modbus ID {self._map.bus_address}"


def _abilities(options: F4Options) -> Abilities:
    return Abilities(humidity=options.humidity_event is not None)


WATLOW_F4T = DriverInfo("chamber", F4TOptions, WatlowF4T, _abilities)
WATLOW_F4 = DriverInfo("chamber", F4Options, WatlowF4, _abilities)
