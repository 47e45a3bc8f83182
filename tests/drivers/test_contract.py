"""What every driver promises, whatever its role, against the simulators."""

import asyncio
import contextlib
from functools import partial

import pytest

from drivers import InstrumentError, LinkError, ProtocolError, RefusedError, driver_names
from simulators import fault_kinds
from tests.drivers.bench import ROWS, Bench, each_row, now_s, state_of


def switches(row):
    return row.info.role != "meter"


def test_every_driver_has_a_row():
    assert {row.driver for row in ROWS} == set(driver_names())


@each_row()
async def test_switches_and_reads(row):
    bench = await Bench(row).start()
    await bench.check_reading()
    await bench.switch(True)
    assert bench.lab.is_safe() != switches(row)
    await bench.check_reading()
    await bench.switch(False)
    assert bench.lab.is_safe()
    await bench.driver.close()
    assert not bench.simulator.sessions


@each_row()
async def test_reconnecting_keeps_the_identity_and_the_outputs(row):
    bench = await Bench(row).start()
    identity = bench.identity
    await bench.switch(True)
    await bench.start()
    assert bench.identity == identity != ""
    assert bench.lab.is_safe() != switches(row)
    await bench.check_reading()


@each_row(where=switches)
async def test_switches_off_straight_after_connect(row):
    bench = await Bench(row).start()
    await bench.switch(True)
    bench.inject("restart")
    bench.driver = row.create(bench.link(bench.simulator.connect))
    await bench.driver.connect()
    await bench.switch(False)
    assert bench.lab.is_safe()


@pytest.mark.parametrize("on", [False, True])
@each_row()
async def test_connect_and_inspect_change_nothing(row, on):
    bench = await Bench(row).start()
    await bench.switch(on)
    before = state_of(bench.simulator)
    await bench.driver.connect()
    found = await bench.driver.inspect()
    assert found and found.get("alarms", "none") == "none" and "problem" not in found
    assert state_of(bench.simulator) == before


@each_row()
async def test_replies_split_at_any_byte(row):
    async def run(cut):
        def connect(send, hang_up):
            held = bytearray()

            def release():
                send(bytes(held))
                held.clear()

            def in_two(data):
                release()  # such as the LF of a reply that was taken at its CR
                send(data[:cut])
                held.extend(data[cut:])
                asyncio.get_running_loop().call_later(0.001, release)

            return bench.simulator.connect(in_two, hang_up)

        bench = Bench(row, lambda bench: bench.link(connect))
        await bench.start()
        await bench.switch(True)
        await bench.check_reading()
        return max(len(data) for direction, data in bench.wire if direction == "received")

    for cut in range(1, await run(0)):
        await run(cut)


@pytest.mark.parametrize("kind", ["split-reply", "single-client", "stale-readback"])
@each_row(where=switches)
async def test_works_through_harmless_faults(row, kind):
    bench = await Bench(row).start()
    bench.inject(kind)
    await bench.start()
    for on in (True, False, True):
        await bench.switch(on)
        assert bench.lab.is_safe() != on
        await bench.check_reading()


@pytest.mark.parametrize(
    ("kind", "error"),
    [
        ("silent", LinkError),
        ("late-reply", LinkError),
        ("mute-connection", LinkError),
        ("disconnect", LinkError),
        ("power-cut", LinkError),
        ("garbage", ProtocolError),
    ],
)
@each_row()
async def test_fails_in_time_and_recovers(row, kind, error):
    bench = await Bench(row).start()
    identity = bench.identity
    await bench.switch(True)
    bench.inject(kind, 60)
    with pytest.raises(error):
        await bench.check_reading()
    assert bench.lab.elapsed_s < 20
    # Retrying at once is the worst case: replies from earlier attempts are still on their way.
    while True:
        began_s = now_s()
        with contextlib.suppress(LinkError, ProtocolError):
            await bench.start()
            assert bench.identity == identity
            await bench.check_reading()
            break
        assert now_s() - began_s < 45
        assert bench.lab.elapsed_s < 120
        await asyncio.sleep(0.3)
    assert bench.lab.elapsed_s > 60


@each_row()
async def test_under_every_fault_it_ends_in_time_and_afterwards_switches_off(row):
    for kind in sorted(fault_kinds(row.driver)):
        bench = await Bench(row).start()
        await bench.switch(True)
        bench.inject(kind, 200)
        for step in (bench.driver.inspect, bench.start, partial(bench.switch, True)):
            with contextlib.suppress(InstrumentError):
                await asyncio.wait_for(step(), 45)
        await asyncio.sleep(201)
        await bench.driver.connect()
        await bench.switch(False)
        assert bench.lab.is_safe(), kind


@each_row()
async def test_a_stray_byte_gives_an_error_or_the_right_value(row):
    bench = await Bench(row).start()
    await bench.switch(True)
    for _ in range(12):
        await asyncio.sleep(1.7)
        bench.inject("stray-byte")
        try:
            await bench.check_reading()
        except ProtocolError:
            await bench.start()
        await bench.check_reading()


@each_row(fault="bad-checksum", where=lambda row: row.serial)
async def test_a_bad_checksum_is_named(row):
    bench = await Bench(row).start()
    bench.inject("bad-checksum")
    with pytest.raises(ProtocolError, match="check"):
        await bench.check_reading()


@pytest.mark.parametrize("on", [True, False])
@each_row(fault="ignored-write", where=switches)
async def test_an_ignored_write_is_noticed(row, on):
    bench = await Bench(row).start()
    await bench.switch(not on)
    bench.inject("ignored-write")
    with pytest.raises(RefusedError):
        await bench.switch(on)


@each_row(fault="dropped-write")
async def test_an_unanswered_write_is_noticed(row):
    bench = await Bench(row).start()
    bench.inject("dropped-write")
    with pytest.raises(LinkError):
        await bench.switch(True)


@each_row()
async def test_recovers_from_a_restart(row):
    bench = await Bench(row).start()
    bench.inject("restart")
    with pytest.raises(LinkError):
        await bench.check_reading()
    await bench.start()
    await bench.switch(True)
    await bench.check_reading()


@each_row(fault="impostor")
async def test_another_instrument_has_another_identity(row):
    bench = await Bench(row).start()
    bench.inject("impostor")
    can_tell = row.driver != "modbus-chamber" or "identity" in row.options
    assert (await bench.driver.connect() != bench.identity) == can_tell
    assert bench.simulator.impostor_writes == 0


@each_row()
async def test_a_second_client_is_told_the_cause(row):
    bench = await Bench(row).start()
    bench.inject("single-client")
    with pytest.raises(LinkError, match="other client"):
        await row.create(bench.link(bench.simulator.connect)).connect()


@each_row()
async def test_cancelled_at_any_moment_it_still_reads_and_switches_off(row):
    for step in range(9):
        bench = await Bench(row).start()
        bench.inject("split-reply")

        async def work(bench=bench):
            await bench.switch(True)
            while True:
                await bench.check_reading()

        with pytest.raises(TimeoutError):
            async with asyncio.timeout(0.001 * 2.2**step):
                await work()
        await bench.switch(False)
        assert bench.lab.is_safe()
        await bench.check_reading()


@each_row()
async def test_tasks_may_share_a_driver(row):
    bench = await Bench(row).start()
    await bench.switch(True)
    bench.inject("split-reply")
    await asyncio.gather(*(bench.check_reading() for _ in range(4)))


@each_row()
async def test_before_connect_it_raises_its_own_error(row):
    bench = Bench(row)
    await bench.driver.close()
    with pytest.raises(InstrumentError, match="not connected"):
        await bench.check_reading()
