"""Kills, pauses, clocks and sleep: none may lose, double or invent anything."""

import asyncio
from itertools import pairwise

import pytest

from rig.log import events as ev
from rig.log.integrity import verify_log
from tests.rig.campaigns import small
from tests.rig.drill import HOUR_S, Drill

# U2 earns 50 min, and the others go on to 1.55 x 6 = 9.3 unit-hours, at about 4.25 h.
QUICK = small(plan={"theta0": "6 h"}, simulation={"failures": [{"unit": "U2", "after": "70 min"}]})
MOMENTS = {
    "pre-test": (lambda body: isinstance(body, ev.RoundStarted), 0),
    "ramp": (lambda body: body == ev.PhaseEntered(phase="running"), 400),
    "round": (lambda body: getattr(body, "purpose", "") == "scheduled", 0),
    "power cycle": (lambda body: isinstance(body, ev.PowerCycled), 5),
    "failure": (lambda body: isinstance(body, ev.Failed), 0),
    "restart": (lambda body: isinstance(body, ev.Failed), 30),
    "confirming": (lambda body: getattr(body, "purpose", "") == "confirm", 0),
    "post-test": (lambda body: getattr(body, "purpose", "") == "post-test", 0),
}


def once_at(drill, moment, do):
    matches, delay_s = MOMENTS[moment]

    def watch(body):
        if matches(body):
            drill.on_event = lambda body: None
            asyncio.get_running_loop().call_later(delay_s, do)

    drill.on_event = watch


def assert_nothing_lost_or_doubled(drill):
    status = drill.status()
    assert (status["verdict"], status["state"]) == ("accept", "finished")
    assert [(f["unit"], f["recovered"]) for f in status["failures"]] == [("U2", False)]
    assert 9.3 <= status["confirmed_h"] <= 9.31
    for unit in status["units"]:
        assert unit["confirmed_h"] * HOUR_S <= drill.lab.unit_truth(unit["serial"]).in_band_s
    events = drill.events(ev.RoundStarted, ev.RoundEnded)
    held = [a.body.due_ms for a, b in pairwise(events) if isinstance(b.body, ev.RoundEnded)]
    assert [ms // 60_000 for ms in held if ms is not None] == [50, 110, 170, 230]
    assert [cycle.due_ms // 60_000 for cycle in drill.bodies(ev.PowerCycled)] == [90]
    for before, after in pairwise(s for s in drill.samples() if s["temperature_set"] is not None):
        minutes = (after["elapsed_ms"] - before["elapsed_ms"]) / 60_000
        assert abs(after["temperature_set"] - before["temperature_set"]) <= minutes + 1e-6
    assert drill.lab.is_safe()
    assert verify_log(drill.log).problem is None


@pytest.mark.parametrize("moment", MOMENTS)
def test_a_kill_at_any_moment(tmp_path, moment):
    drill = Drill(tmp_path, QUICK)
    once_at(drill, moment, drill.kill)
    assert drill.run() == "killed"
    before = drill.events()
    assert drill.run(downtime_s=HOUR_S // 2) == "finished"
    assert drill.events()[: len(before)] == before
    restart = drill.events(ev.ControllerStarted)[1]
    assert restart.body.down_ms == pytest.approx(HOUR_S // 2 * 1000, abs=60_000)
    earlier = [s for s in drill.samples() if s["elapsed_ms"] < restart.stamp.elapsed_ms]
    assert restart.body.down_ms == restart.stamp.elapsed_ms - earlier[-1]["elapsed_ms"]
    assert restart.stamp.profile_ms == max(s["profile_ms"] for s in earlier)
    assert_nothing_lost_or_doubled(drill)


@pytest.mark.parametrize("moment", MOMENTS)
def test_a_pause_at_any_moment(tmp_path, moment):
    async def operator(drill):
        await drill.until(lambda: drill.ledger.paused)
        await asyncio.sleep(20)
        profile_ms = drill.ledger.now.profile_ms
        assert drill.lab.is_safe()
        await asyncio.sleep(5 * HOUR_S)
        assert (drill.ledger.state, drill.ledger.now.profile_ms) == ("paused", profile_ms)
        drill.act(ev.Resumed())

    drill = Drill(tmp_path, QUICK)
    once_at(drill, moment, lambda: drill.act(ev.Paused()))
    assert drill.run(operator) == "finished"
    assert_nothing_lost_or_doubled(drill)
    resumed_ms = drill.events(ev.Resumed)[0].stamp.elapsed_ms
    soon = [s for s in drill.samples() if 0 <= s["elapsed_ms"] - resumed_ms < 60_000]
    assert len(soon) <= 8


def test_a_kill_between_a_rejecting_failure_and_the_end(tmp_path):
    failures = [{"unit": f"U{n}", "after": "70 min"} for n in (1, 2, 3)]
    drill = Drill(tmp_path, small(simulation={"failures": failures}))
    once_at(drill, "failure", drill.kill)
    assert drill.run() == "killed"
    assert drill.status()["recorded_verdict"] == "reject"
    assert drill.run(downtime_s=60) == "finished"
    assert drill.status()["counted_failures"] == len(drill.bodies(ev.Rechecked)) == 3
    assert len(drill.bodies(ev.VerdictReached)) == 1


@pytest.mark.parametrize("step_s", [3600, -3600, -400 * 86400])
def test_the_wall_clock_only_labels(tmp_path, step_s):
    async def step_the_clock(drill):
        await drill.until_profile(1.2)
        drill.world.wall_shift_ms = 1000 * step_s

    drill = Drill(tmp_path, QUICK)
    assert drill.run(step_the_clock) == "finished"
    assert [step.step_ms for step in drill.bodies(ev.ClockStepped)] == [1000 * step_s]
    assert drill.bodies(ev.Gap) == []
    assert_nothing_lost_or_doubled(drill)


def test_a_wall_clock_that_is_behind_after_a_reboot(tmp_path):
    drill = Drill(tmp_path, QUICK)
    once_at(drill, "power cycle", drill.kill)
    drill.run()
    assert drill.run(downtime_s=600, wall_shift_s=-10 * 365 * 86400) == "finished"
    assert drill.bodies(ev.ClockStepped)[0].step_ms < 0
    assert all(a["elapsed_ms"] <= b["elapsed_ms"] for a, b in pairwise(drill.samples()))
    assert_nothing_lost_or_doubled(drill)


@pytest.mark.parametrize("moment", ["ramp", "round", "restart"])
def test_the_pc_sleeps_through_a_round(tmp_path, moment):
    drill = Drill(tmp_path, QUICK)
    once_at(drill, moment, lambda: drill.sleep_the_pc(5 * HOUR_S))
    assert drill.run() == "finished"
    [gap] = drill.bodies(ev.Gap)
    assert gap.length_ms == pytest.approx(5 * HOUR_S * 1000, abs=61_000)
    assert "recovery" in [start.purpose for start in drill.bodies(ev.RoundStarted)]
    assert drill.status()["profile_h"] < 4.7
    assert_nothing_lost_or_doubled(drill)


def test_after_more_than_a_day_the_rig_waits_for_a_person(tmp_path):
    async def operator(drill):
        await asyncio.sleep(HOUR_S)
        assert drill.lab.is_safe()
        drill.act(ev.Resumed())

    drill = Drill(tmp_path, QUICK)
    drill.run(until_h=1)
    assert drill.run(downtime_s=25 * HOUR_S) == "unattended"
    assert [alarm["code"] for alarm in drill.status()["alarms"]] == ["long-interruption"]
    assert drill.run(operator) == "finished"


def test_the_cycle_can_begin_again_after_an_interruption(tmp_path):
    drill = Drill(tmp_path, small(schedule={"after_interruption": "restart-cycle"}))
    drill.run(until_h=2.5)
    drill.run(until_h=3.5)
    assert [restart.back_ms for restart in drill.bodies(ev.CycleRestarted)] == [9_000_000]
    last = drill.events(ev.RoundStarted)[-1]
    assert (last.body.due_ms, last.stamp.profile_ms) == (3_000_000, 12_000_000)
    assert last.body.temperature == pytest.approx(10, abs=2)


def test_a_stop_ends_the_run_in_the_safe_state(tmp_path):
    async def operator(drill):
        await drill.until_profile(1)
        drill.act(ev.Stopped())

    drill = Drill(tmp_path, QUICK)
    assert drill.run(operator) == "stopped"
    assert drill.lab.is_safe()
    assert drill.run() == "stopped"
    assert drill.status()["profile_h"] < 1.1
