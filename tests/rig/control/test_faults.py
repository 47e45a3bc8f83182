"""Faults of the rig: they cost time, and never a specimen or a verdict."""

import asyncio
from itertools import pairwise

import pytest

from rig.control.sampler import Sampler
from rig.log import events as ev
from rig.log.connection import LogWriteError
from tests.rig.campaigns import RAIL, small, units
from tests.rig.drill import HOUR_S, Drill

INSTRUMENTS = ("chamber", "supply", "relays", "meter")


def with_fault(tmp_path, instrument, kind, at="45 min", lasts=None, **changes):
    fault = {"instrument": instrument, "kind": kind, "at": at} | ({"lasts": lasts} if lasts else {})
    changes = {"plan": {"theta0": "8 h"}} | changes
    return Drill(tmp_path, small(simulation={"faults": [fault]}, **changes))


def assert_unharmed(drill):
    status = drill.status()
    assert (status["verdict"], status["failures"], status["alarms"]) == ("accept", [], [])
    assert drill.lab.is_safe()


@pytest.mark.parametrize("kind", ["silent", "late-reply", "stray-byte", "garbage", "disconnect"])
@pytest.mark.parametrize("instrument", INSTRUMENTS)
def test_a_lost_instrument_holds_up_no_other_and_fails_no_unit(tmp_path, instrument, kind):
    serial = {instrument: {"address": "serial://COM3"}} if kind == "late-reply" else {}
    drill = with_fault(tmp_path, instrument, kind, lasts="20 min", instruments=serial)
    assert drill.run() == "finished"
    assert_unharmed(drill)
    during = [s for s in drill.samples() if 46 <= s["elapsed_ms"] / 60_000 <= 64]
    assert max(b["elapsed_ms"] - a["elapsed_ms"] for a, b in pairwise(during)) <= 64_000
    for sample in during:
        # Each value is the right one or absent, and only the lost instrument's can be absent.
        assert sample["temperature"] is not None or instrument == "chamber"
        assert sample["voltage"] is not None or instrument == "supply"
        assert sample["temperature"] is None or 9 < sample["temperature"] < 23
        assert sample["current"] is None or 0 <= sample["current"] < 0.7
        assert sample["voltage"] is None or round(sample["voltage"]) in (0, 220, 242)
    for ended in drill.bodies(ev.RoundEnded):
        assert all(r.result == "error" or 4.99 < r.value < 5.01 for r in ended.results)


@pytest.mark.parametrize("instrument", ["chamber", "supply"])
def test_units_go_off_after_five_minutes_unseen_and_come_back_by_themselves(tmp_path, instrument):
    async def look(drill):
        await asyncio.sleep(48.5 * 60)
        held_ms = drill.ledger.now.profile_ms
        assert (drill.ledger.state, drill.lab.unit_truth("U1").powered) == ("holding", True)
        await asyncio.sleep(2 * 60)
        assert not drill.lab.unit_truth("U1").powered
        await asyncio.sleep(20 * 60)
        assert (drill.ledger.state, drill.ledger.now.profile_ms) == ("waiting", held_ms)

    drill = with_fault(tmp_path, instrument, "silent", lasts="30 min")
    assert drill.run(look) == "finished"
    assert_unharmed(drill)
    assert "recovery" in [start.purpose for start in drill.bodies(ev.RoundStarted)]


def test_an_instrument_that_never_answers_from_the_start(tmp_path):
    drill = with_fault(tmp_path, "supply", "mute-connection", at="0 s")
    assert drill.run() == "unattended"
    assert {"unseen", "long-interruption"} <= set(drill.raised())
    assert drill.lab.unit_truth("U1").powered_s == 0
    assert all(sample["temperature"] for sample in drill.samples())


def test_another_instrument_at_the_address_is_sent_nothing(tmp_path):
    async def swap_on_purpose(drill):
        await drill.until(lambda: "wrong-instrument" in drill.alarm_codes())
        await asyncio.sleep(HOUR_S)
        assert drill.world._instruments["supply"].impostor_writes == 0
        assert drill.ledger.state == "waiting"
        drill.act(ev.Resumed(new_instruments=("supply",)))
        await drill.until(lambda: "wrong-instrument" not in drill.alarm_codes(), within_h=0.1)
        drill.controller.end("seen")

    drill = with_fault(tmp_path, "supply", "impostor")
    assert drill.run(swap_on_purpose) == "seen"
    identities = [
        seen.identity for seen in drill.bodies(ev.InstrumentSeen) if seen.instrument == "supply"
    ]
    assert len(set(identities)) == 2


@pytest.mark.parametrize("instrument", ["chamber", "supply", "meter"])
def test_one_wild_reading_is_tolerated(tmp_path, instrument):
    drill = with_fault(tmp_path, instrument, "glitch")
    assert drill.run() == "finished"
    assert_unharmed(drill)
    assert drill.raised() == drill.bodies(ev.HoldStarted) == []


@pytest.mark.parametrize(
    ("instrument", "kind", "code"),
    [
        ("chamber", "runaway", "temperature-limit"),
        ("chamber", "trip", "chamber-alarm"),
        ("supply", "trip", "trip"),
        ("supply", "trip-restores-output", "trip"),
        ("supply", "runaway", "voltage-limit"),
    ],
)
def test_a_real_fault_waits_for_a_person_even_after_a_restart(tmp_path, instrument, kind, code):
    async def operator(drill):
        await asyncio.sleep(3 * HOUR_S)
        assert drill.lab.is_safe()
        drill.act(ev.Resumed())

    drill = with_fault(
        tmp_path, instrument, kind, lasts="50 min", instruments={"chamber": {"driver": "cts"}}
    )
    for downtime_s in (0, 2 * HOUR_S):
        assert drill.run(downtime_s=downtime_s) == "unattended"
        assert code in [alarm["code"] for alarm in drill.status()["alarms"] if alarm["latched"]]
        assert drill.lab.is_safe()
    assert drill.lab.air_truth().hottest_c < 52
    assert drill.run(operator) == "finished"
    assert_unharmed(drill)


def test_resuming_while_still_too_hot_trips_again(tmp_path):
    async def hasty(drill):
        await drill.until(lambda: drill.ledger.latched)
        drill.act(ev.Resumed())
        await asyncio.sleep(5)
        assert drill.ledger.latched

    drill = with_fault(tmp_path, "chamber", "runaway", instruments={"chamber": {"driver": "cts"}})
    assert drill.run(hasty) == "unattended"
    assert drill.raised().count("temperature-limit") == 2


def test_the_probe_guards_against_a_chamber_that_misreads(tmp_path):
    async def blind_the_chamber(drill):
        await drill.until_profile(0.5)
        driver = drill.controller._hardware.climate.station.driver
        reading = await driver.read()
        driver.read = lambda: asyncio.sleep(0, reading)
        drill.inject("chamber", "runaway")

    drill = Drill(
        tmp_path, small(limits={"probe": "meter:120"}, instruments={"chamber": {"driver": "cts"}})
    )
    assert drill.run(blind_the_chamber) == "unattended"
    assert [(a["code"], a["subject"]) for a in drill.status()["alarms"]] == [
        ("temperature-limit", "meter")
    ]
    assert drill.lab.air_truth().hottest_c < 52


def test_a_stuck_chamber_holds_the_profile_then_raises_the_alarm(tmp_path):
    drill = with_fault(tmp_path, "chamber", "stuck", at="110 min", plan={})
    assert drill.run() == "unattended"
    [hold], [alarm] = drill.events(ev.HoldStarted), drill.events(ev.AlarmRaised)
    assert (hold.body.causes, alarm.body.code) == (("temperature",), "held-too-long")
    # The ramp from 10 °C begins at 2 h. It passes 12 °C 2 min later, and the lag allows 15 more.
    assert hold.stamp.profile_ms / 60_000 == pytest.approx(137, abs=1.5)
    assert alarm.stamp.profile_ms == hold.stamp.profile_ms
    assert (alarm.stamp.elapsed_ms - hold.stamp.elapsed_ms) / 60_000 == pytest.approx(60, abs=1.5)


def test_a_slow_chamber_stretches_the_test_and_keeps_its_rounds_at_temperature(tmp_path):
    drill = Drill(tmp_path, small(simulation={"heating": 0.25}))
    drill.run(until_h=4.2)
    rounds = [start for start in drill.bodies(ev.RoundStarted) if start.purpose == "scheduled"]
    assert drill.bodies(ev.HoldStarted)
    assert all(min(abs(start.temperature - c) for c in (10, 40)) <= 2 for start in rounds)
    assert drill.status()["running_h"] / 3 * HOUR_S <= drill.lab.unit_truth("U1").in_band_s


@pytest.mark.parametrize("instrument", ["chamber", "supply", "relays"])
def test_a_power_cut_just_before_a_round_fails_no_unit(tmp_path, instrument):
    drill = with_fault(tmp_path, instrument, "power-cut", at="51 min 50 s", lasts="3 s")
    assert drill.run() == "finished"
    assert_unharmed(drill)
    assert {"power-lost", "chamber-stopped"} & set(drill.raised())


def test_a_check_that_fails_while_the_supply_is_off_is_an_error(tmp_path):
    def cut(body):
        if getattr(body, "purpose", "") == "scheduled":
            drill.on_event = lambda body: None
            drill.inject("supply", "power-cut", 120)

    drill = Drill(tmp_path, small(plan={"theta0": "8 h"}))
    drill.on_event = cut
    assert drill.run() == "finished"
    assert_unharmed(drill)
    assert {result.result for result in drill.bodies(ev.RoundEnded)[1].results} == {"error"}


def test_an_overloaded_meter_confirms_nothing_until_it_reads_again(tmp_path):
    async def look(drill):
        await drill.until_profile(2)
        assert (drill.ledger.confirmed_h, drill.alarm_codes()) == (0, {"check-error"})

    drill = with_fault(tmp_path, "meter", "overload", lasts="90 min")
    assert drill.run(look) == "finished"
    assert_unharmed(drill)


def test_a_meter_that_stays_dead_gives_no_verdict(tmp_path):
    drill = with_fault(tmp_path, "meter", "silent", tolerances={"interruption": "2 h"})
    assert drill.run() == "unattended"
    status = drill.status()
    assert (status["verdict"], status["confirmed_h"], status["failures"]) == ("undecided", 0, [])
    assert "unconfirmed" in drill.raised()


@pytest.mark.parametrize("instrument", ["relays", "supply", "chamber"])
def test_a_step_of_the_shutdown_that_fails_skips_no_other(tmp_path, instrument):
    async def end_with_one_silent(drill):
        await drill.until_profile(0.5)
        drill.inject(instrument, "silent")
        drill.controller.end("SIGTERM")
        began_s.append(drill.lab.elapsed_s)

    drill, began_s = Drill(tmp_path, small()), []
    assert drill.run(end_with_one_silent) == "SIGTERM"
    world = drill.lab._world
    still_on = {
        "relays": any(world.closed_relays.values()),
        "supply": any(output.enabled for output in world.outputs.values()),
        "chamber": world.air.demand.running,
    }
    assert still_on == {name: name == instrument for name in still_on}
    assert drill.unsafe and all(instrument in step for step in drill.unsafe)
    assert drill.raised()[-1] == "not-safe"
    assert drill.lab.elapsed_s - began_s[0] <= 10.5


@pytest.mark.parametrize("error", [ZeroDivisionError("a bug"), LogWriteError("the disk is full")])
def test_an_exception_ends_in_the_safe_state(tmp_path, monkeypatch, error):
    def fail(*_):
        raise error

    async def break_it(drill):
        await drill.until_profile(0.5)
        monkeypatch.setattr(Sampler, "_log", fail)

    drill = Drill(tmp_path, small())
    with pytest.raises(type(error)):
        drill.run(break_it)
    assert drill.lab.is_safe()
    assert drill.bodies(ev.ControllerEnded)[-1].cause == "error"


def test_a_low_disk_is_announced(tmp_path):
    async def fill(drill):
        drill.world.free_bytes = lambda: 50 * 10**6

    drill = Drill(tmp_path, small(checks=[RAIL], units=units(1)))
    drill.run(fill, until_h=0.5)
    assert "50 MB" in drill.status()["alarms"][0]["message"]
