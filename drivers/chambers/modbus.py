"""Any chamber that speaks Modbus, driven by a map of its registers."""

import math
import struct

from drivers.base import confirm, described
from drivers.chambers.chamber import ChamberDriver, is_possible, run_command
from drivers.chambers.register_map import Flag, RegisterMap, Value
from drivers.errors import ProtocolError, RefusedError
from drivers.info import Abilities, DriverInfo
from drivers.links.link import Link
from drivers.modbus import Framing, Modbus
from drivers.roles import ChamberReading, Limits

_FORMATS = {
    "int16": struct.Struct(">h"),
    "uint16": struct.Struct(">H"),
    "int32": struct.Struct(">i"),
    "float32": struct.Struct(">f"),
}
_MAX_DECIMALS = 3
_TINY = 1e-20  # with its words swapped 23.0 becomes 2e-41, which would pass for 0 °C


class ModbusChamber(ChamberDriver):
    def __init__(self, link: Link, registers: RegisterMap, on_network: Framing = "tcp") -> None:
        super().__init__(link)
        self._map = registers
        self._bus = Modbus(link, registers, on_network)

    async def _connect(self) -> str:
        await self._bus.open()
        await self._read_bytes(self._map.temperature)
        words = [str(await self._bus.read_word(register)) for register in self._map.identity]
        return " ".join([f"Modbus ID {self._map.bus_address}", *words])

    async def prepare(self, limits: Limits) -> None:
        await self._check_set_up()
        await self._check_word_order()

    async def read(self) -> ChamberReading:
        # Each time: one touch of the panel can turn °C into °F in the middle of a test.
        await self._check_set_up()
        celsius = await self._read_value(self._map.temperature)
        humidity = await self._read_value(self._map.humidity) if self._map.humidity else None
        alarms = []
        for alarm in self._map.alarms:
            word = await self._bus.read_word(alarm.address, alarm.table) & alarm.mask
            if word not in alarm.quiet if alarm.active is None else word in alarm.active:
                alarms.append(alarm.name)
        return ChamberReading(celsius, humidity, await self._is_on(self._map.run), tuple(alarms))

    async def _details(self) -> dict[str, str]:
        await self._check_word_order()
        setpoint_c = await self._read_value(self._map.temperature_setpoint)
        found = {"setpoint": described(setpoint_c, "°C")}
        low_c, high_c = await self._setpoint_range()
        if math.isfinite(low_c) or math.isfinite(high_c):
            found["limits"] = f"{low_c:g} to {high_c:g} °C"
        return found

    async def _write_temperature(self, celsius: float) -> None:
        await self._check_set_up()
        low_c, high_c = await self._setpoint_range()
        # Checked here because to an F4 a setpoint under the low limit means "loop off".
        if not low_c <= celsius <= high_c:
            raise RefusedError(
                f"{celsius:g} °C is outside the controller's setpoint limits, {low_c:g} to "
                f"{high_c:g} °C: widen them at its panel, if the chamber is built for it"
            )
        await self._write_value(self._map.temperature_setpoint, celsius)

    async def _write_humidity(self, percent: float | None) -> None:
        setpoint, enable = self._map.humidity_setpoint, self._map.humidity_enable
        if setpoint is None:
            if percent is None:
                return
            raise RefusedError("the options of this chamber describe no humidity control")
        if percent is not None or enable is None:
            await self._check_set_up()
            await self._write_value(setpoint, percent or 0.0)
        if enable:
            await self._switch(enable, percent is not None, "switching humidity control")

    async def _set_running(self, running: bool) -> None:
        if running:
            await self._check_set_up()
        await self._switch(self._map.run, running, run_command(running))

    async def _check_set_up(self) -> None:
        for expected in self._map.expect:
            if (word := await self._bus.read_word(expected.address)) != expected.value:
                raise RefusedError(
                    f"{expected.problem} (register {expected.address} reads {word}, "
                    f"not {expected.value})"
                )

    async def _check_word_order(self) -> None:
        """A swapped setpoint reads back as it was written, so look before writing any."""
        for value in (self._map.temperature, self._map.temperature_setpoint):
            layout = _FORMATS[value.type]
            if layout.size == 4:
                data, step = await self._read_bytes(value), await self._step(value)
                as_given, swapped = (layout.unpack(d)[0] * step for d in (data, _swapped(data)))
                if _is_temperature(swapped) and not _is_temperature(as_given):
                    raise self._swapped_error(value, as_given)

    def _swapped_error(self, value: Value, shown: float) -> ProtocolError:
        return ProtocolError(
            f"register {value.address} reads {shown:.2g}: its two words are probably swapped, "
            f'so word_order = "{self._map.word_order}" is wrong'
        )

    async def _setpoint_range(self) -> tuple[float, float]:
        lowest, highest = self._map.lowest_setpoint, self._map.highest_setpoint
        low_c = await self._read_value(lowest) if lowest else None
        high_c = await self._read_value(highest) if highest else None
        return -math.inf if low_c is None else low_c, math.inf if high_c is None else high_c

    async def _switch(self, flag: Flag, on: bool, what: str) -> None:
        async def shows() -> bool:
            return await self._is_on(flag) == on

        word = flag.on if on else flag.off
        if flag.table == "coil":
            await self._bus.write_coil(flag.address, bool(word))
        else:
            await self._write_word(flag.address, word)
        await confirm(shows, what)

    async def _is_on(self, flag: Flag) -> bool:
        register = flag.address if flag.state_register is None else flag.state_register
        word = await self._bus.read_word(register, flag.table)
        return word == (flag.on if flag.state_on is None else flag.state_on)

    async def _write_word(self, register: int, word: int) -> None:
        await self._bus.write_words(register, word.to_bytes(2), self._map.write_function)

    async def _read_value(self, value: Value) -> float | None:
        if value.fault_register is not None and await self._bus.read_word(value.fault_register):
            return None
        raw: float = _FORMATS[value.type].unpack(await self._read_bytes(value))[0]
        if not math.isfinite(raw):
            return None
        if 0 < abs(raw) < _TINY:
            raise self._swapped_error(value, raw)
        return round(raw * await self._step(value), 4)

    async def _write_value(self, value: Value, wanted: float) -> None:
        async def shows() -> bool:
            (shown,) = layout.unpack(await self._read_bytes(value))
            return math.isclose(shown, raw, abs_tol=0.051 / step if is_float else 0)

        layout, is_float = _FORMATS[value.type], value.type == "float32"
        step = await self._step(value)
        raw = wanted / step if is_float else round(wanted / step)
        try:
            data = self._in_order(layout.pack(raw))
        except struct.error:
            raise RefusedError(
                f"{wanted:g} does not fit the {value.type} in register {value.address}"
            ) from None
        await self._bus.write_words(value.address, data, self._map.write_function)
        await confirm(shows, f"the setpoint {wanted:g}")

    async def _step(self, value: Value) -> float:
        """Return what one count of the register stands for."""
        if value.decimals_register is None:
            return value.scale
        decimals = await self._bus.read_word(value.decimals_register)
        if decimals > _MAX_DECIMALS:
            raise ProtocolError(
                f"register {value.decimals_register} gives {decimals} decimal places: "
                "this is probably the wrong driver for the controller"
            )
        return value.scale / 10.0**decimals

    async def _read_bytes(self, value: Value) -> bytes:
        count = _FORMATS[value.type].size // 2
        return self._in_order(await self._bus.read_words(value.address, count, value.table))

    def _in_order(self, data: bytes) -> bytes:
        return _swapped(data) if self._map.word_order == "low-first" else data


def _swapped(data: bytes) -> bytes:
    return data[2:] + data[:2]


def _is_temperature(celsius: float) -> bool:
    return is_possible(celsius) and not 0 < abs(celsius) < _TINY


MODBUS_CHAMBER = DriverInfo(
    "chamber",
    RegisterMap,
    ModbusChamber,
    lambda registers: Abilities(humidity=registers.humidity_setpoint is not None),
)
