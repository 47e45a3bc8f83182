"""Our Modbus client against somebody else's server."""

import struct
from contextlib import asynccontextmanager

import pytest

from drivers import ChamberReading, RefusedError, open_link
from tests.drivers.bench import LIMITS, Row

pytest.importorskip("pymodbus.simulator.simdevice", reason="needs the interop dependency group")

from pymodbus import FramerType
from pymodbus.server import ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice

UNIT = 7
each_framing = pytest.mark.parametrize("framing", ["tcp", "rtu"])


@asynccontextmanager
async def served(driver, options, framing):
    coils = [SimData(0, values=[False] * 16, datatype=DataType.BITS)]
    discrete_inputs = [SimData(0, values=[False] * 16, datatype=DataType.BITS)]
    holding = [SimData(10, values=[0] * 4, datatype=DataType.REGISTERS)]
    inputs = [
        SimData(0, values=-198, datatype=DataType.INT16),
        SimData(2, values=45.5, datatype=DataType.FLOAT32),
    ]
    server = ModbusTcpServer(
        SimDevice(UNIT, (coils, discrete_inputs, holding, inputs)),
        framer=FramerType.RTU if framing == "rtu" else FramerType.SOCKET,
        address=("127.0.0.1", 0),
    )
    await server.serve_forever(background=True)
    port = server.transport.sockets[0].getsockname()[1]
    row = Row(driver, options | {"framing": framing, "bus_address": UNIT})
    instrument = row.create(open_link(f"tcp://127.0.0.1:{port}", timeout_s=30))
    try:
        await instrument.connect()
        yield instrument, server
    finally:
        await instrument.close()
        await server.shutdown()


@each_framing
@pytest.mark.parametrize("write_function", [6, 16])
async def test_a_described_chamber(framing, write_function):
    options = {
        "write_function": write_function,
        "temperature": {"register": 0, "scale": 0.1, "table": "input"},
        "humidity": {"register": 2, "type": "float32", "table": "input"},
        "temperature_setpoint": {"register": 10, "scale": 0.1},
        "humidity_setpoint": {"register": 11, "type": "float32"},
        "run": {"register": 3, "table": "coil"},
        "alarms": [{"name": "door", "register": 13, "mask": 4}],
    }
    async with served("modbus-chamber", options, framing) as (chamber, server):
        await chamber.prepare(LIMITS)
        await chamber.set_temperature(-20)
        await chamber.set_humidity(93)
        await chamber.start()
        words = await server.async_getValues(UNIT, 3, 10, 3)
        assert struct.unpack(">hf", struct.pack(">3H", *words)) == (-200, 93)
        assert await server.async_getValues(UNIT, 1, 2, 3) == [False, True, False]
        await server.async_setValues(UNIT, 6, 13, [6])
        assert await chamber.read() == ChamberReading(-19.8, 45.5, True, ("door",))


@each_framing
async def test_a_relay_board(framing):
    async with served("modbus-relay", {"relays": 200}, framing) as (relays, server):
        await relays.set_relay(11, True)
        await server.async_setValues(UNIT, 5, 1, [True])
        assert (await server.async_getValues(UNIT, 1, 0, 16)).index(True, 2) == 10
        assert await relays.closed(range(1, 17)) == [2, 11]
        with pytest.raises(RefusedError, match="no such address"):
            await relays.set_relay(200, True)
