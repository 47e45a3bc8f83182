"""Things that happen at the worst time, or in an odd order."""

import asyncio

import pytest

from rig.errors import InputError
from rig.journal import open_journal
from rig.log import events as ev
from tests.rig.campaigns import RAIL, small, units
from tests.rig.drill import HOUR_S, Drill

DISPLAY = {"name": "display", "ask": "Is it lit?"}
STORAGE = {
    "steps": [
        {"temperature": 25, "lasts": "2 h"},
        {"temperature": 70, "lasts": "2 h", "powered": False},
    ],
    "power_cycles": None,
}
HOT = {"temperature": [0, 80]}


def fails(unit, after, **more):
    return {"unit": unit, "after": after, **more}


def test_units_are_never_powered_in_storage_or_on_the_way_back(tmp_path):
    async def lose_the_supply_as_the_step_ends(drill):
        await drill.until_profile(119 / 60)
        await asyncio.sleep(62)
        drill.inject("supply", "disconnect", 20)

    drill = Drill(tmp_path, small(profile=STORAGE, limits=HOT, plan={"theta0": "99 h"}))
    drill.run(lose_the_supply_as_the_step_ends, until_h=6)
    assert max(s["temperature"] for s in drill.samples() if s["current"]) <= 27
    assert drill.status()["units"][0]["running_h"] == pytest.approx(4 - 45 / 60, abs=0.05)


def test_a_critical_check_that_fails_only_on_the_restart_rejects(tmp_path):
    checks = [
        RAIL | {"continuous": True},
        {"name": "leak", "program": ["x"], "severity": "critical"},
    ]
    drill = Drill(tmp_path, small(checks=checks, simulation={"failures": [fails("U1", "20 min")]}))
    assert (drill.run(), drill.status()["verdict"]) == ("finished", "reject")
    assert [failure["severity"] for failure in drill.status()["failures"]] == ["critical"]


@pytest.mark.parametrize(("dips", "failures", "verdict"), [(1, 0, "accept"), (2, 3, "reject")])
def test_a_dip_between_samples_is_no_failure_unless_it_comes_back(
    tmp_path, dips, failures, verdict
):
    dip = {"instrument": "supply", "kind": "trip-restores-output", "lasts": "3 s"}
    script = {"faults": [dip | {"at": f"{1245 + 1200 * n} s"} for n in range(dips)]}
    drill = Drill(tmp_path, small(checks=[RAIL | {"continuous": True}], simulation=script))
    drill.run()
    assert (len(drill.status()["failures"]), drill.status()["verdict"]) == (failures, verdict)
    assert [alarm.code for alarm in drill.bodies(ev.AlarmRaised)] == ["suspected-dip"]
    assert drill.alarm_codes() == set()


@pytest.mark.parametrize("continuous", [False, True])
def test_units_that_all_die_at_once_are_checked_again_and_fail(tmp_path, continuous):
    script = {"failures": [fails(f"U{n}", "20 min") for n in (1, 2, 3)]}
    drill = Drill(tmp_path, small(checks=[RAIL | {"continuous": continuous}], simulation=script))
    drill.run()
    assert drill.status()["verdict"] == "reject"
    assert [failure["unit_h"] < 20 / 60 for failure in drill.status()["failures"]] == [True] * 3


def test_continuous_checks_go_on_while_the_post_test_round_waits(tmp_path):
    checks = [RAIL | {"continuous": True, "severity": "critical"}, DISPLAY]
    script = {"failures": [fails("U1", "2 h")], "answer_takes": "5 h"}
    drill = Drill(tmp_path, small(plan={"theta0": "2 h"}, checks=checks, simulation=script))
    assert (drill.run(), drill.status()["verdict"]) == ("finished", "reject")
    assert drill.lab.unit_truth("U1").powered_s < 2 * HOUR_S + 120


def test_a_unit_that_has_run_its_life_may_fail_while_another_catches_up(tmp_path):
    async def rest_one(drill):
        await drill.until_profile(0.2)
        drill.act(ev.UnitWithdrawn(unit="U3"))
        await drill.until_profile(1.6)
        drill.act(ev.UnitReturned(unit="U3"))

    plan = {"use": "success-run", "life": "100 min", "reliability": 0.5, "confidence": 0.8}
    drill = Drill(tmp_path, small(simulation={"failures": [fails("U1", "2.5 h")]}) | {"plan": plan})
    assert (drill.run(rest_one), drill.status()["verdict"]) == ("finished", "accept")
    assert len(drill.status()["failures"]) == 1


def test_a_unit_that_fails_every_round_cannot_keep_the_test_going_for_ever(tmp_path):
    async def withdraw(drill):
        await asyncio.sleep(60)
        drill.act(ev.UnitWithdrawn(unit="U1"))
        drill.act(ev.Resumed())

    failures = [fails("U1", f"{20 + 30 * n} min", recovers=True) for n in range(40)]
    tables = small(
        plan={"theta0": "4 h"},
        tolerances={"interruption": "2 h"},
        simulation={"failures": failures},
    )
    drill = Drill(tmp_path, tables)
    assert drill.run() == "unattended"
    assert {alarm["code"] for alarm in drill.status()["alarms"]} == {"keeps-failing", "unconfirmed"}
    assert (drill.run(withdraw), drill.status()["verdict"]) == ("finished", "accept")


def test_a_measuring_test_reopens_when_its_failures_were_the_rigs(tmp_path, command):
    tables = small(units=units(1), simulation={"failures": [fails("U1", "1 h")]})
    drill = Drill(tmp_path, tables | {"plan": {"use": "time-terminated", "total": "9 h"}})
    assert (drill.run(), drill.status()["verdict"]) == ("finished", "complete")
    signed = ("--author=Li", "--reason=a bad lead")
    assert "undecided" in command("failure", "classify", drill.log, 1, "non-relevant", *signed).out
    assert command("unit", "return", drill.log, "U1", *signed).code == 0


def test_a_lasting_failure_cannot_be_dated_before_a_restart_that_passed(tmp_path):
    async def backdate(drill):
        await drill.until_profile(1.2)
        with pytest.raises(InputError, match="passed a round since"):
            drill.act(ev.Failed(unit="U1", at_powered_ms=60_000))
        drill.act(ev.Failed(unit="U1", at_powered_ms=60_000, recovered=True))

    drill = Drill(tmp_path, small(simulation={"failures": [fails("U1", "20 min", recovers=True)]}))
    drill.run(backdate, until_h=1.4)
    assert len(drill.status()["failures"]) == 2


def test_a_failed_manual_check_takes_back_the_round_that_asked_it(tmp_path):
    script = {
        "failures": [fails("U1", "80 min", check="display"), fails("U3", "0 s")],
        "answer_takes": "5 min",
    }
    drill = Drill(tmp_path, small(checks=[RAIL, DISPLAY], simulation=script))
    drill.run(until_h=2.2)
    assert drill.status()["units"][0]["confirmed_h"] == pytest.approx(50 / 60, abs=0.001)
    assert "U3" not in {answer.unit for answer in drill.bodies(ev.Answered)}


def test_an_unconfirmed_step_does_not_keep_units_hot_for_ever(tmp_path):
    steps = [
        STORAGE["steps"][1],
        {"temperature": 23, "lasts": "2 h", "ask": "Take them out", "in_chamber": False},
    ]
    script = {"answer_takes": "9 h"}
    tables = small(
        profile={"steps": steps}, limits=HOT, tolerances={"interruption": "3 h"}, simulation=script
    )
    drill = Drill(tmp_path, tables)
    assert drill.run() == "unattended"
    assert [alarm["code"] for alarm in drill.status()["alarms"]] == ["long-interruption"]


def test_paperwork_during_a_long_downtime_does_not_stand_for_a_look_at_the_rig(tmp_path):
    drill = Drill(tmp_path, small(simulation={"failures": [fails("U1", "20 min")]}))
    drill.run(until_h=1.2)
    with open_journal(drill.log) as journal:
        now, later_ms = journal.ledger.now, 72 * HOUR_S * 1000
        stamp = now._replace(utc_ms=now.utc_ms + later_ms, elapsed_ms=now.elapsed_ms + later_ms)
        journal.record(stamp, ev.Classified(failure=1, classification="relevant", author="Li"))
    assert drill.run() == "unattended"
    assert drill.bodies(ev.ControllerStarted)[1].down_ms == later_ms


def test_the_post_test_round_waits_for_units_in_maintenance(tmp_path):
    async def return_one_then_the_rest(drill):
        await drill.until(lambda: drill.ledger.roster.in_state("maintenance"))
        drill.act(ev.UnitReturned(unit="U1"))
        await drill.until(lambda: "units-needed" in drill.alarm_codes())
        assert (drill.ledger.at_line, drill.ledger.verdict) == (True, "undecided")
        drill.act(ev.UnitReturned(unit="U2"))
        drill.act(ev.UnitReturned(unit="U3"))

    drill = Drill(
        tmp_path,
        small(plan={"theta0": "7 h"}, maintenance=[{"name": "filter", "every": "100 min"}]),
    )
    assert (drill.run(return_one_then_the_rest), drill.status()["verdict"]) == (
        "finished",
        "accept",
    )
    assert len(drill.bodies(ev.RoundEnded)[-1].results) == 3
