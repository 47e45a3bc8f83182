"""Other people's clients against the simulators. They come with the dependency group `interop`."""

import asyncio
import sys

import pytest

from simulators import serve_pty, serve_tcp
from tests.simulators.wire import Wire

ABSENT = "needs the dependency group interop"


async def run_client(server, session):
    try:
        await asyncio.to_thread(session)
    finally:
        await server.close()


async def with_pymodbus(wire, framing, session):
    pymodbus = pytest.importorskip("pymodbus", reason=ABSENT)
    from pymodbus.client import ModbusSerialClient, ModbusTcpClient

    if framing == "serial":
        if sys.platform == "win32":
            pytest.skip("Windows has no pseudo-terminals")
        server = await serve_pty(wire.instrument)
        client = ModbusSerialClient(server.path, timeout=30)
    else:
        server = await serve_tcp(wire.instrument)
        framer = pymodbus.FramerType(framing)
        client = ModbusTcpClient("127.0.0.1", port=server.port, framer=framer, timeout=30)

    def run():
        with client:
            session(client)

    await run_client(server, run)


@pytest.mark.parametrize("framing", ["socket", "serial"])
async def test_pymodbus_drives_an_f4t(framing):
    wire = Wire("watlow-f4t", serial=framing == "serial")

    def session(client):
        def read(register, kind):
            words = client.read_holding_registers(register, count=2).registers
            return client.convert_from_registers(words, kind, word_order="little")

        kinds = client.DATATYPE
        assert read(0, kinds.INT32) == 124
        words = client.convert_to_registers(-20.5, kinds.FLOAT32, word_order="little")
        assert not client.write_registers(2782, words).isError()
        assert not client.write_register(16594, 63).isError()
        wire.wait(7200)
        assert read(27586, kinds.FLOAT32) == pytest.approx(-20.5, abs=0.1)

    await with_pymodbus(wire, framing, session)


@pytest.mark.parametrize(
    ("driver", "options", "framing", "registers"),
    [
        ("watlow-f4", {}, "serial", (100, 300, 2000)),
        ("samwon-temi", {"framing": "rtu"}, "rtu", (0, 101, 100)),
        ("modbus-chamber", {}, "socket", (0, 1, 2)),
    ],
)
async def test_pymodbus_drives_a_chamber_of_whole_numbers(driver, options, framing, registers):
    wire = Wire(driver, options, serial=framing == "serial")
    measured, setpoint, run = registers

    def session(client):
        int16 = client.DATATYPE.INT16
        assert client.write_register(setpoint, 30_000).exception_code == 3
        assert client.write_register(measured, 0).exception_code == 2
        client.write_registers(setpoint, client.convert_to_registers(-200, int16))
        client.write_register(run, 1)
        wire.wait(7200)
        words = client.read_holding_registers(measured).registers
        assert client.convert_from_registers(words, int16) == pytest.approx(-200, abs=1)

    await with_pymodbus(wire, framing, session)


@pytest.mark.parametrize("framing", ["rtu", "socket"])
async def test_pymodbus_switches_relays(framing):
    wire = Wire("modbus-relay", {"framing": "tcp"} if framing == "socket" else {})

    def session(client):
        client.write_coil(0, True)
        client.write_coils(6, [True, False, True, True])
        bits = client.read_coils(0, count=16).bits
        assert [index for index, bit in enumerate(bits) if bit] == [0, 6, 8, 9]
        assert client.read_coils(30, count=8).exception_code == 2

    await with_pymodbus(wire, framing, session)
    assert wire.powered


async def with_pymeasure(wire, maker, model, session):
    module = pytest.importorskip(f"pymeasure.instruments.{maker}", reason=ABSENT)
    server = await serve_tcp(wire.instrument)

    def run():
        instrument = getattr(module, model)(
            f"TCPIP::127.0.0.1::{server.port}::SOCKET",
            visa_library="@py",
            read_termination="\n",
            timeout=30_000,
        )
        try:
            session(instrument)
        finally:
            instrument.adapter.connection.close()

    await run_client(server, run)


async def test_pymeasure_drives_a_keysight_supply():
    def session(supply):
        channel = supply.ch_1
        channel.voltage_setpoint, channel.current_limit, channel.output_enabled = 5, 1, True
        assert (channel.voltage, channel.current) == pytest.approx((5, 0.2), rel=1e-3)
        assert (channel.output_enabled, supply.ch_2.output_enabled) == (True, False)
        assert supply.check_errors() == []

    await with_pymeasure(Wire("keysight-e36"), "keysight", "KeysightE36312A", session)


@pytest.mark.filterwarnings("ignore:It is not known whether this device:FutureWarning")
async def test_pymeasure_drives_a_siglent_supply():
    def session(supply):
        channel = supply.ch_1
        channel.voltage_setpoint, channel.current_limit = 12, 1
        channel.enable_output()
        assert (channel.voltage, channel.current) == pytest.approx((12, 0.2), rel=1e-3)
        assert supply.system_status_code == 0x10
        assert supply.error[0] == 0

    await with_pymeasure(Wire("siglent-spd"), "siglenttechnologies", "SPD1305X", session)


@pytest.mark.filterwarnings("ignore:It is not known whether this device:FutureWarning")
async def test_pymeasure_reads_a_multimeter():
    def session(meter):
        assert (meter.voltage_dc, meter.voltage_ac) == pytest.approx((5, 0), rel=1e-3)

    await with_pymeasure(Wire("keysight-34461"), "agilent", "Agilent34410A", session)
