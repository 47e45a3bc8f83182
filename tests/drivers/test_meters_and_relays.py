"""The meter and switch contracts."""

import pytest

from drivers import RefusedError
from tests.drivers.bench import Bench, Row, each_row, virtual


@each_row("meter")
async def test_an_overload_is_no_reading(row):
    bench = await Bench(row).start()
    bench.inject("overload")
    for quantity in row.abilities.quantities:
        assert await bench.driver.measure(quantity, bench.meter_channel) is None


@pytest.mark.parametrize("options", [{}, {"sensor": "T", "open_check": False}, {"sensor": "pt100"}])
@virtual
async def test_a_scanner_measures_temperature(options):
    bench = await Bench(Row("keysight-34970", options)).start()
    assert await bench.driver.measure("temperature", 105) == pytest.approx(23, abs=0.1)
    assert (b"TEMP:TRAN:TC:CHEC ON,(@105)\n" in bench.sent) == (not options)


@pytest.mark.parametrize("channel", [None, 999])
@virtual
async def test_a_bad_channel_is_refused_and_does_not_read_the_one_before(channel):
    bench = await Bench(Row("keysight-34970")).start()
    await bench.check_reading()
    with pytest.raises(RefusedError):
        await bench.driver.measure("dc-voltage", channel)


@each_row("switch")
async def test_relays_are_switched_one_by_one(row):
    relays = (await Bench(row).start()).driver
    for relay in (1, 8, 9, 17, 32):
        await relays.set_relay(relay, True)
    await relays.set_relay(8, False)
    assert list(await relays.closed(range(1, 33))) == [1, 9, 17, 32]
    assert list(await relays.closed([17, 8, 9])) == [17, 9]
    assert not await relays.closed([])
    assert (await relays.inspect())["closed"] == "1, 9, 17, 32"


@each_row("switch")
async def test_a_relay_that_only_echoes_is_noticed(row):
    bench = await Bench(row).start()
    bench.inject("stuck")
    with pytest.raises(RefusedError, match="linkage"):
        await bench.driver.set_relay(1, True)


@each_row("switch")
async def test_the_coil_that_switches_all_relays_is_out_of_reach(row):
    bench = await Bench(row).start()
    for relay in (0, 256):
        with pytest.raises(RefusedError, match="no relay"):
            await bench.driver.set_relay(relay, True)
    assert bench.simulator.writes == 0
