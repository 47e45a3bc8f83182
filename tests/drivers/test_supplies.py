"""The supply contract."""

import asyncio

import pytest

from drivers import Limits, RefusedError
from tests.drivers.bench import DESCRIBED_SUPPLY, Bench, Row, each_row, virtual


def reports_trips(row):
    return bool(row.info.options(**row.options).trips)


@each_row("supply")
async def test_applies_the_voltages_of_a_campaign(row):
    ac = row.abilities.kind == "ac"
    bench = await Bench(row).start(Limits(highest_v=250 if ac else 15, highest_a=4))
    for volts in (220, 242, 198) if ac else (12, 13.2, 10.8):
        await bench.driver.set_voltage(bench.channel, volts, 60 if ac else None)
        await bench.driver.set_output(bench.channel, True)
        assert (await bench.driver.read(bench.channel)).voltage_v == pytest.approx(volts, rel=2e-3)
    assert bench.simulator.settings[f"hertz{bench.channel}"] == (60 if ac else 50)


@each_row("supply", where=lambda row: row.abilities.channels > 1)
async def test_other_channels_are_left_alone(row):
    bench = Bench(row)
    before = {key: value for key, value in bench.simulator.settings.items() if key.endswith("1")}
    await bench.start()
    await bench.switch(True)
    assert before.items() <= bench.simulator.settings.items()
    assert (await bench.driver.read(1)).voltage_v == 0


@each_row("supply", where=lambda row: row.driver != "scpi-supply")
async def test_programs_the_limits_before_switching_on(row):
    bench = await Bench(row).start(Limits(highest_v=27.5, highest_a=1.25))
    await bench.driver.set_output(bench.channel, True)
    settings = bench.simulator.settings
    assert 1.25 in (settings[f"limit_a{bench.channel}"], settings[f"trip_a{bench.channel}"])
    if row.driver != "siglent-spd":  # it has no voltage limit
        assert 27.5 in (settings[f"ceiling_v{bench.channel}"], settings[f"trip_v{bench.channel}"])


@each_row("supply")
async def test_a_voltage_left_over_does_not_reach_the_units(row):
    bench = await Bench(row).start()
    await bench.driver.set_voltage(bench.channel, 29, 50)
    await bench.start(Limits(highest_v=6, highest_a=1))
    await bench.driver.set_output(bench.channel, True)
    assert (await bench.driver.read(bench.channel)).voltage_v == 0


@each_row("supply")
async def test_refuses_a_voltage_past_the_limit_and_a_missing_channel(row):
    bench = await Bench(row).start()
    bench.wire.clear()
    for channel, volts in ((1, 30.1), (1, -1), (1, float("nan")), (0, 5), (bench.channel + 1, 5)):
        with pytest.raises(RefusedError):
            await bench.driver.set_voltage(channel, volts, 50)
    assert not bench.wire


@pytest.mark.parametrize("kind", ["trip", "trip-restores-output"])
@each_row("supply", where=reports_trips)
async def test_clearing_a_trip_never_energises_the_output(row, kind):
    bench = await Bench(row).start()
    await bench.switch(True)
    bench.inject("split-reply")  # so that any moment of power has a length
    bench.inject(kind)
    powered_s = bench.lab.unit_truth("U").powered_s
    assert (await bench.driver.read(bench.channel)).trips
    await bench.driver.clear_trip(bench.channel)
    await asyncio.sleep(1)
    assert bench.lab.unit_truth("U").powered_s == powered_s
    if row.driver != "chroma-61600":  # no command is known that clears it
        await bench.switch(True)
        await bench.check_reading()


@each_row("supply", where=lambda row: row.driver == "chroma-61600")
async def test_a_power_cut_that_the_link_missed_is_programmed_over(row):
    bench = await Bench(row).start()
    await bench.switch(True)
    bench.simulator.store(bench.simulator.factory_settings())
    await bench.check_reading()
    await bench.switch(True)
    assert bench.powered and bench.simulator.settings["ceiling_v1"] == 30


@each_row("supply")
async def test_writes_a_voltage_only_when_it_changes(row):
    bench = await Bench(row).start()
    await bench.switch(True)
    await bench.check_reading()
    bench.wire.clear()
    await bench.driver.set_voltage(bench.channel, 24, 50)
    assert not bench.wire
    await asyncio.gather(*(bench.driver.set_voltage(bench.channel, v, 50) for v in (12, 24)))
    await bench.check_reading()


@each_row("supply", fault="overload")
async def test_an_overload_is_no_reading(row):
    bench = await Bench(row).start()
    bench.inject("overload")
    reading = await bench.driver.read(bench.channel)
    assert reading.voltage_v is reading.current_a is None


@virtual
async def test_a_limit_above_the_rating_is_explained():
    with pytest.raises(RefusedError, match=r"CONF:PROT:CURR:RMS 900.*rating"):
        await Bench(Row("itech-it7300")).start(Limits(highest_a=900))


@virtual
async def test_a_described_watchdog_cuts_the_power_when_the_rig_falls_silent():
    bench = await Bench(Row("scpi-supply", DESCRIBED_SUPPLY)).start()
    await bench.switch(True)
    await asyncio.sleep(299)
    assert bench.powered
    await asyncio.sleep(2)
    assert not bench.powered
