"""The chamber contract, and each family's own traps."""

import asyncio
import math

import pytest

from drivers import Limits, ProtocolError, RefusedError
from tests.drivers.bench import LIMITS, Bench, Row, each_row, virtual


async def settle_at(bench, celsius):
    await bench.driver.set_temperature(celsius)
    await bench.driver.start()
    await asyncio.sleep(3 * 3600)
    assert bench.lab.air_truth().temperature_c == pytest.approx(celsius, abs=0.06)
    await bench.check_reading()


@each_row("chamber")
async def test_reaches_setpoints_on_both_sides_of_zero(row):
    bench = await Bench(row).start()
    for celsius in (-20.5, -0.04, -0.1, -9.96, 0.3, 70.26):
        await settle_at(bench, celsius)


@each_row("chamber")
async def test_writes_a_setpoint_only_when_it_changes(row):
    bench = await Bench(row).start()
    await bench.driver.set_temperature(30.0)
    await bench.driver.set_humidity(None)
    bench.wire.clear()
    await bench.driver.set_temperature(30.004)
    await bench.driver.set_humidity(None)
    assert not bench.wire
    bench.inject("power-cut", 1)
    await asyncio.sleep(2)
    await settle_at(await bench.start(), 30.0)


@each_row("chamber")
async def test_an_ignored_setpoint_is_noticed_and_written_again(row):
    bench = await Bench(row).start()
    bench.inject("ignored-write", 30)
    with pytest.raises(RefusedError, match="ignored"):
        await bench.driver.set_temperature(-5)
    await asyncio.sleep(30)
    await settle_at(bench, -5)


@each_row("chamber")
async def test_controls_humidity_if_it_says_so(row):
    bench = await Bench(row).start()
    if not row.abilities.humidity:
        await bench.driver.set_humidity(None)
        with pytest.raises(RefusedError, match="humidity"):
            await bench.driver.set_humidity(93)
        return
    await bench.driver.set_humidity(93)
    await settle_at(bench, 40)
    assert (await bench.driver.read()).humidity_pct == pytest.approx(93, abs=1)
    await bench.driver.set_humidity(None)
    await asyncio.sleep(3 * 3600)
    assert bench.lab.air_truth().humidity_pct < 80


@each_row("chamber")
async def test_reads_the_air_and_not_the_setpoint(row):
    bench = await Bench(row).start()
    await settle_at(bench, 25)
    bench.inject("runaway")
    await asyncio.sleep(600)
    assert (await bench.driver.read()).temperature_c > 30
    await bench.check_reading()


@each_row("chamber", fault="trip")
async def test_reports_an_alarm(row):
    bench = await Bench(row).start()
    bench.inject("trip")
    assert (await bench.driver.read()).alarms
    assert (await bench.driver.inspect())["alarms"] != "none"


@each_row("chamber")
async def test_prepares_with_the_setpoint_outside_the_new_limits(row):
    bench = await Bench(row).start()
    await settle_at(bench, 75)
    await bench.start(Limits(lowest_c=0, highest_c=50))
    await settle_at(bench, 25)


@each_row("chamber")
async def test_refuses_a_setpoint_that_is_no_temperature(row):
    bench = await Bench(row).start()
    for celsius in (math.nan, math.inf, 7000):
        with pytest.raises(RefusedError):
            await bench.driver.set_temperature(celsius)


async def refuses_all_but_stop(row, kind, cause):
    bench = await Bench(row).start()
    await bench.driver.start()
    bench.inject(kind)
    writes = bench.simulator.writes
    driver = bench.driver
    for attempt in (driver.read, driver.start, lambda: driver.set_temperature(40), bench.start):
        with pytest.raises(RefusedError, match=cause):
            await attempt()
    assert bench.simulator.writes == writes
    await driver.stop()
    assert bench.lab.is_safe()


@each_row("chamber", fault="fahrenheit", where=lambda row: row.driver.startswith("watlow"))
async def test_fahrenheit_is_refused_even_in_mid_test(row):
    await refuses_all_but_stop(row, "fahrenheit", "°F")


@each_row("chamber", where=lambda row: row.driver == "watlow-f4t")
async def test_swapped_words_are_refused(row):
    await refuses_all_but_stop(row, "swapped-words", "swapped: set word_order")


@pytest.mark.parametrize("kind", ["int32", "float32"])
@virtual
async def test_a_described_chamber_with_swapped_words_gets_no_setpoint(kind):
    values = {"type": kind, "scale": 0.01}
    options = {
        "temperature": {"register": 0, **values},
        "temperature_setpoint": {"register": 2, **values},
        "run": {"register": 4},
    }
    bench = Bench(Row("modbus-chamber", options))
    bench.inject("swapped-words")
    with pytest.raises(ProtocolError, match='word_order = "high-first" is wrong'):
        await bench.start()


@virtual
async def test_samwon_reads_only_the_alarm_registers_given():
    bench = await Bench(Row("samwon-temi", {"alarm_registers": []})).start()
    await bench.check_reading()
    assert bench.sent[-1].startswith(b"\x0201RRD,03,0001,0005,0010")


@each_row("chamber", where=lambda row: row.driver == "watlow-f4")
async def test_an_f4_is_scaled_by_its_own_decimal_places(row):
    bench = await Bench(row).start()
    bench.inject("other-decimals")
    await settle_at(bench, -20)


@each_row("chamber", fault="wrong-family")
async def test_the_wrong_family_gets_no_write(row):
    bench = Bench(row)
    bench.inject("wrong-family")
    with pytest.raises(RefusedError, match="wrong family"):
        await bench.driver.connect()
    assert bench.simulator.writes == 0


@virtual
async def test_the_run_key_is_not_pressed_twice():
    bench = await Bench(Row("watlow-f4t", {"run_key": True})).start()
    for on in (False, True, True, False, False):
        await bench.switch(on)
        assert bench.lab.is_safe() != on
    bench.inject("stale-readback")
    with pytest.raises(TimeoutError):
        await asyncio.wait_for(bench.driver.start(), 0.05)
    await bench.driver.stop()
    assert bench.lab.is_safe()


def espec_limits(bench):
    return bench.simulator.settings["lowest_c"], bench.simulator.settings["highest_c"]


@virtual
async def test_espec_widens_at_once_and_narrows_on_arrival():
    bench = Bench(Row("espec"))
    bench.inject("narrow-limits")
    await bench.start()
    assert espec_limits(bench) == (-40, 80)
    await settle_at(bench, 75)
    await bench.start(Limits(lowest_c=0, highest_c=50))
    await bench.driver.set_temperature(25)
    await bench.driver.read()
    assert espec_limits(bench) == (0, 80)
    await settle_at(bench, 25)
    assert espec_limits(bench) == (0, 50)


@virtual
async def test_espec_takes_limits_beyond_its_range_as_far_as_it_can():
    bench = Bench(Row("espec"))
    bench.inject("narrow-limits")
    await bench.start(Limits(lowest_c=-100, highest_c=200))
    await settle_at(bench, -10)
    await settle_at(bench, 50)
    assert espec_limits(bench) == (-15, 55)


@virtual
async def test_espec_names_the_panel_lock():
    bench = Bench(Row("espec"))
    bench.inject("panel-lock")
    await bench.driver.connect()
    assert "locked at the panel" in (await bench.driver.inspect())["problem"]
    with pytest.raises(RefusedError, match="locked at the panel"):
        await bench.driver.prepare(LIMITS)
    await bench.driver.stop()  # it is stopped already, so the lock does not matter


@virtual
async def test_espec_does_not_claim_to_have_stopped_a_locked_chamber():
    bench = await Bench(Row("espec")).start()
    await bench.driver.start()
    bench.inject("panel-lock")
    with pytest.raises(RefusedError, match="locked"):
        await bench.driver.stop()


@each_row("chamber", fault="dry-chamber")
async def test_a_dry_chamber(row):
    bench = Bench(row)
    bench.inject("dry-chamber")
    await bench.start()
    assert (await bench.driver.read()).humidity_pct is None
    await bench.driver.set_humidity(None)
    with pytest.raises(RefusedError, match="humidity"):
        await bench.driver.set_humidity(50)
