"""The table of drivers under contract, and ways to put one in front of a simulator or a script."""

import asyncio
import functools
from dataclasses import dataclass, field

import pytest

from drivers import Limits, MemoryLink, driver_info
from rig.virtual_time import run_virtual
from simulators import Fault, Lab, Signal, UnitSpec, fault_kinds

LIMITS = Limits(lowest_c=-40, highest_c=80, highest_v=30, highest_a=3, watchdog_s=300)

WORD_CHAMBER = {
    "temperature": {"register": 0, "scale": 0.1, "table": "input"},
    "temperature_setpoint": {"register": 10, "scale": 0.1},
    "humidity": {"register": 1, "scale": 0.1, "type": "uint16", "table": "input"},
    "humidity_setpoint": {"register": 11, "scale": 0.1},
    "humidity_enable": {"register": 1, "table": "coil"},
    "run": {"register": 0, "table": "coil"},
    "alarms": [{"name": "over-temperature", "register": 20}],
}
FLOAT_CHAMBER = {
    "word_order": "low-first",
    "write_function": 16,
    "bus_address": 7,
    "temperature": {"register": 100, "type": "float32"},
    "temperature_setpoint": {"register": 102, "type": "int32", "scale": 0.01},
    "run": {"register": 110, "on": 1, "off": 4, "state_register": 111, "state_on": 2},
    "alarms": [{"name": "door", "register": 120, "mask": 4}],
    "expect": [{"register": 130, "value": 1, "problem": "it works in °F"}],
    "identity": [140, 141],
}
DESCRIBED_SUPPLY = {
    "kind": "dc",
    "channels": 2,
    "remote": "SYST:REM",
    "select": "INST:NSEL {channel}",
    "limit_voltage": "VOLT:PROT {volts}",
    "limit_current": "CURR {amps}",
    "watchdog": ["OUTP:PROT:WDOG:DEL {seconds}", "OUTP:PROT:WDOG ON"],
    "trips": [{"name": "protection", "query": "STAT:QUES:COND?", "mask": 3}],
    "clear_trip": "OUTP:PROT:CLE",
}


@dataclass(frozen=True)
class Row:
    driver: str
    options: dict = field(default_factory=dict)
    serial: bool = False

    def __str__(self):
        return self.driver + "-serial" * self.serial

    @property
    def info(self):
        return driver_info(self.driver)

    @property
    def abilities(self):
        return self.info.abilities(self.info.options(**self.options))

    def create(self, link):
        return self.info.create(link, self.info.options(**self.options))


# A new driver adds its row here, and every contract test runs over it.
ROWS = [
    Row("espec"),
    Row("espec", {"bus_address": 3}, serial=True),
    Row("weiss-simserv", {"humidity_output": 2}),
    Row("watlow-f4t", {"humidity_event": 2}),
    Row("watlow-f4t", {"run_key": True, "word_order": "high-first"}, serial=True),
    Row("watlow-f4", {"humidity_event": 2}, serial=True),
    Row("samwon-temi", serial=True),
    Row("samwon-temi", {"checksum": False, "bus_address": 12, "decimals": 2}),
    Row("cts", {"humidity_off": 0}, serial=True),
    Row("cts"),
    Row("modbus-chamber", WORD_CHAMBER),
    Row("modbus-chamber", FLOAT_CHAMBER, serial=True),
    Row("itech-it7300"),
    Row("chroma-61600", serial=True),
    Row("gwinstek-asr"),
    Row("rigol-dp800"),
    Row("keysight-e36"),
    Row("siglent-spd"),
    Row("scpi-supply", DESCRIBED_SUPPLY),
    Row("scpi-supply", {"kind": "ac"}, serial=True),
    Row("keysight-34970", serial=True),
    Row("keysight-34461"),
    Row("modbus-relay"),
    Row("modbus-relay", {"bus_address": 9}, serial=True),
    Row("modbus-relay", {"framing": "tcp"}),
]


def each_row(role=None, fault=None, where=lambda row: True):
    """Run a test in virtual time for each row of a role whose simulator can play a fault."""
    rows = [
        row
        for row in ROWS
        if role in (None, row.info.role)
        and (fault is None or fault in fault_kinds(row.driver))
        and where(row)
    ]
    assert rows
    return lambda test: pytest.mark.parametrize("row", rows, ids=str)(virtual(test))


def virtual(test):
    @functools.wraps(test)
    def run(*arguments, **keywords):
        run_virtual(test(*arguments, **keywords))

    return run


def now_s():
    return asyncio.get_running_loop().time()


def state_of(simulator):
    """Return its count of writes and all its settings, but for when it last heard anything."""
    return simulator.writes, simulator.settings | {"heard_s": None}


class Bench:
    """One driver, its simulator, and one unit wired to it."""

    def __init__(self, row, link_for=None):
        self.row = row
        self.role = row.info.role
        self.channel = row.abilities.channels  # the last one, so that a mix-up with 1 shows
        self.meter_channel = 102 if row.abilities.needs_channel else None
        signals = {
            "rail": Signal(-4.9, 0, "it", self.meter_channel),
            "mains": Signal(221.0, 0, "it", self.meter_channel, "ac-voltage"),
        }
        unit = UnitSpec(
            "U",
            relay=("it", 11) if self.role == "switch" else None,
            supply=("it", self.channel) if self.role == "supply" else None,
            signals=signals if self.role == "meter" else {},
        )
        self.lab = Lab(asyncio.get_running_loop().time, [unit])
        self.simulator = self.lab.add("it", row.driver, row.options, row.serial)
        self.wire = []
        self.driver = row.create(link_for(self) if link_for else self.link(self.simulator.connect))

    def link(self, connect):
        return MemoryLink(connect, self.row.serial, trace=lambda *each: self.wire.append(each))

    @property
    def sent(self):
        return [data for direction, data in self.wire if direction == "sent"]

    @property
    def powered(self):
        return self.lab.unit_truth("U").powered

    def inject(self, kind, lasts_s=None):
        self.lab.inject(Fault("it", kind, self.lab.elapsed_s, lasts_s))
        self.lab.air_truth()  # the lab plays a fault only when it next catches up

    async def start(self, limits=LIMITS):
        await self.driver.close()
        self.identity = await self.driver.connect()
        await self.driver.prepare(limits)
        return self

    async def switch(self, on):
        """Switch on or off whatever this role switches."""
        if self.role == "chamber":
            await (self.driver.start() if on else self.driver.stop())
        elif self.role == "supply":
            if on:
                await self.driver.set_voltage(self.channel, 24, 50)
            await self.driver.set_output(self.channel, on)
        elif self.role == "switch":
            await self.driver.set_relay(11, on)

    async def check_reading(self):
        """Read, and compare with the simulator's own truth."""
        if self.role == "chamber":
            reading = await self.driver.read()
            truth_c = self.lab.air_truth().temperature_c
            assert reading.temperature_c == pytest.approx(truth_c, abs=0.3)
            assert reading.running != self.lab.is_safe()
            assert reading.alarms == ()
        elif self.role == "supply":
            reading = await self.driver.read(self.channel)
            assert reading.voltage_v == pytest.approx(24 * self.powered, abs=0.1)
            assert reading.current_a == pytest.approx(0.2 * self.powered, abs=0.01)
            assert reading.trips == ()
        elif self.role == "meter":
            for quantity, truth in (("dc-voltage", -4.9), ("ac-voltage", 221)):
                value = await self.driver.measure(quantity, self.meter_channel)
                assert value == pytest.approx(truth, rel=0.001)
        else:
            assert list(await self.driver.closed([10, 11, 12])) == [11] * self.powered


class Script:
    """The far end of a memory link, answering each request with a function of it."""

    def __init__(self, answer):
        self.answer = answer
        self.requests = []
        self.open = False

    def connect(self, send, hang_up):
        self.send, self.hang_up, self.open = send, hang_up, True
        return self

    def receive(self, data):
        self.requests.append(data)
        if reply := self.answer(data):
            self.send(reply)

    def close(self):
        self.open = False
