"""Whatever bytes come, a driver gives a value or its own error, in time."""

import asyncio
import contextlib
import itertools
import math
import os
from dataclasses import astuple, is_dataclass

import pytest
from hypothesis import HealthCheck, Phase, example, given, settings
from hypothesis import strategies as st

from drivers import InstrumentError, ProtocolError
from drivers.links.framing import text_frame
from drivers.modbus import _rtu_frame, _tcp_frame
from drivers.replies import integer, number, reading, text
from drivers.scpi import status
from rig.virtual_time import run_virtual
from simulators import fault_kinds
from tests.drivers.bench import ROWS, Bench

SCALE = int(os.environ.get("DURARIG_FUZZ_SCALE", "1"))
SEEDED = settings(
    derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
AWKWARD = [b"", b",", b"-", b"nan", b"inf", b"1e999", b"1_0", b"9" * 400, b"\xb6", b"\x1b[2J"]
AWKWARD += [b"\r\n", b"\x00", b"\x7f\xc0\x7f\xc0", b"\xff\xff", b"NA:", b"x" * 5000]
BYTES = st.binary(max_size=12) | st.sampled_from(AWKWARD)
# Where to cut a true reply, how much to take out (None: as much as goes in), and what to put in.
# Most edits keep the frame whole, and so reach the parser behind it.
EDITS = st.tuples(st.integers(0, 40), st.sampled_from([None, 0, 1, 3, 1000]), BYTES)


def edited(reply, edit):
    place, taken, inserted = edit
    place %= len(reply)
    result = reply[:place] + inserted + reply[place + (len(inserted) if taken is None else taken) :]
    if place > 5 and reply[2:6] == (len(reply) - 6).to_bytes(4):  # Modbus TCP: mend the length
        return result[:4] + (len(result) - 6).to_bytes(2) + result[6:]
    return result


def operations(bench):
    """Yield all that the role can do. Setpoints keep changing, so that each call writes."""
    driver, values = bench.driver, itertools.cycle(range(11, 29))
    yield bench.start
    yield driver.inspect
    if bench.role == "chamber":
        yield lambda: driver.set_temperature(next(values))
        yield lambda: driver.set_humidity(next(values) if bench.row.abilities.humidity else None)
        yield driver.start
        yield driver.stop
        if "trip" in fault_kinds(bench.row.driver):
            bench.inject("trip")
        yield driver.read
    elif bench.role == "supply":
        yield lambda: driver.set_voltage(1, next(values), 50)
        yield lambda: driver.set_output(1, True)
        yield lambda: driver.read(1)
        yield lambda: driver.clear_trip(1)
    elif bench.role == "meter":
        yield lambda: driver.measure("dc-voltage", bench.meter_channel)
    else:
        yield lambda: driver.set_relay(3, True)
        yield lambda: driver.closed(range(1, 33))


def check_value(value):
    if is_dataclass(value):
        value = astuple(value)
    if isinstance(value, dict | tuple):
        for each in value.values() if isinstance(value, dict) else value:
            check_value(each)
    elif isinstance(value, float):
        assert math.isfinite(value)
    elif isinstance(value, str):
        assert value.isprintable()


async def spoil_each_reply_in_turn(row, edits):
    edits, countdown = itertools.cycle(edits), -1

    def connect(send, hang_up):
        def spoil(reply):
            nonlocal countdown
            countdown -= 1
            send(edited(reply, next(edits)) if countdown == 0 else reply)

        return bench.simulator.connect(spoil, hang_up)

    bench = Bench(row, lambda bench: bench.link(connect))
    for operation in operations(bench):
        for position in itertools.count(1):
            countdown = position
            try:
                async with asyncio.timeout(60):
                    check_value(await operation())
            except InstrumentError as error:
                assert countdown <= 0, error
                check_value(str(error))
                assert len(str(error)) < 5000
                countdown = -1
                await bench.start()
            if countdown > 0:  # the operation has no more replies than that
                break


@pytest.mark.parametrize("row", ROWS, ids=str)
# Shrinking whole sessions would take minutes.
@settings(SEEDED, max_examples=3 * SCALE, phases=[Phase.explicit, Phase.generate])
@example(edits=[(-3, 0, b",1")])  # one field too many
@example(edits=[(-3, 1, b"")])
@example(edits=[(-3, None, b"x")])
@given(edits=st.lists(EDITS, min_size=13, max_size=13))
def test_every_reply_of_every_operation(row, edits):
    run_virtual(spoil_each_reply_in_turn(row, edits))


@settings(SEEDED, max_examples=200 * SCALE)
@given(BYTES | st.text("0123456789+-.eE _\r\n", max_size=8).map(str.encode))
def test_fields_and_frames(data):
    for parse in (text, reading, number, integer, status, text_frame, _rtu_frame, _tcp_frame):
        with contextlib.suppress(ProtocolError):
            check_value(parse(data))
