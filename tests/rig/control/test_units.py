"""What becomes of units on the rig: failures, restarts, repairs, questions and maintenance."""

import asyncio

import pytest

from rig.log import events as ev
from tests.rig.campaigns import RAIL, small
from tests.rig.drill import HOUR_S, Drill

DISPLAY = {"name": "display", "ask": "Is it lit?"}


def failing(*failures, **script):
    keys = ("unit", "after", "recovers")
    return {"failures": [dict(zip(keys, failure, strict=False)) for failure in failures], **script}


def states(drill):
    return [unit["state"] for unit in drill.status()["units"]]


def test_a_failure_is_dated_at_the_last_passed_round_and_the_unit_restarted_once(tmp_path):
    drill = Drill(tmp_path, small(simulation=failing(("U2", "2.5 h"))))
    drill.run(until_h=3.5)
    [failure] = drill.status()["failures"]
    assert failure["unit_h"] == pytest.approx(110 / 60 - 10 / 3600, abs=0.001)
    assert failure["found_profile_h"] == pytest.approx(170 / 60, abs=0.001)
    [recheck] = drill.bodies(ev.Rechecked)
    assert [result.result for result in recheck.results] == ["fail"]
    assert states(drill) == ["on-test", "withdrawn", "on-test"]
    assert drill.lab.unit_truth("U2").powered_s < 3 * HOUR_S


@pytest.mark.parametrize(
    ("counting", "weights"), [("mtbf", [1, 0]), ("lifetime", [1, 1]), ("grading", [0, 0])]
)
def test_failures_that_a_restart_cures(tmp_path, counting, weights):
    script = failing(("U1", "20 min", True), ("U1", "100 min", True))
    drill = Drill(tmp_path, small(plan={"counting": counting}, simulation=script))
    drill.run(until_h=2.2)
    assert [failure["weight"] for failure in drill.status()["failures"]] == weights
    assert states(drill) == ["on-test"] * 3


def test_a_continuous_check_gives_the_moment_and_logs_its_values(tmp_path):
    drill = Drill(
        tmp_path, small(checks=[RAIL | {"continuous": True}], simulation=failing(("U2", "30 min")))
    )
    drill.run(until_h=0.7)
    [failure] = drill.status()["failures"]
    assert 26 <= failure["unit_h"] * 60 <= 30
    values = [
        sample["unit 2: rail"] for sample in drill.samples() if sample["unit 2: rail"] is not None
    ]
    assert values[:-1] == pytest.approx([5] * (len(values) - 1), abs=0.01)
    assert (len(values) > 25, values[-1]) == (True, 0)


def test_a_unit_that_fails_the_pre_test_does_not_start_and_counts_nothing(tmp_path):
    drill = Drill(tmp_path, small(plan={"theta0": "3 h"}, simulation=failing(("U3", "0 s"))))
    assert drill.run() == "finished"
    assert (drill.status()["verdict"], drill.status()["failures"]) == ("accept", [])
    assert states(drill) == ["on-test", "on-test", "not-started"]


def test_a_critical_failure_rejects_at_once_and_cuts_the_power(tmp_path):
    drill = Drill(
        tmp_path,
        small(checks=[RAIL | {"severity": "critical"}], simulation=failing(("U1", "30 min"))),
    )
    assert drill.run() == "finished"
    [failure], [ended] = drill.events(ev.Failed), drill.events(ev.ControllerEnded)
    assert (drill.status()["verdict"], drill.bodies(ev.Rechecked)) == ("reject", [])
    assert ended.stamp.elapsed_ms - failure.stamp.elapsed_ms < 5000
    assert drill.lab.is_safe()


def test_a_failure_in_the_post_test_round_counts_and_the_test_goes_on(tmp_path):
    # The line is at 0.86 x 9 / 3 = 2.58 h, at 40 °C; the way back to the room takes 17 min.
    drill = Drill(tmp_path, small(plan={"theta0": "9 h"}, simulation=failing(("U1", "2.75 h"))))
    assert drill.run() == "finished"
    status = drill.status()
    assert (status["verdict"], status["counted_failures"]) == ("accept", 1)
    assert status["confirmed_h"] == pytest.approx(1.55 * 9, abs=0.01)
    assert [start.purpose for start in drill.bodies(ev.RoundStarted)].count("post-test") == 2
    assert len(drill.bodies(ev.VerdictReached)) == 1
    assert drill.lab.air_truth().temperature_c == pytest.approx(23, abs=2)


def test_with_all_units_gone_the_rig_waits_and_a_replacement_carries_on(tmp_path):
    async def replace_one(drill):
        await asyncio.sleep(600)
        drill.act(ev.UnitReplaced(unit="U1", new_unit="U9"))

    script = failing(*((f"U{n}", f"{n} h") for n in (1, 2, 3)))
    drill = Drill(tmp_path, small(plan={"use": "5:6", "theta0": "2 h"}, simulation=script))
    assert drill.run() == "unattended"
    assert [alarm["code"] for alarm in drill.status()["alarms"]] == ["no-units"]
    assert drill.lab.is_safe()
    assert drill.run(replace_one) == "finished"
    assert (drill.status()["verdict"], states(drill)[3]) == ("accept", "on-test")


def test_a_unit_awaiting_repair_bars_the_accept_until_a_person_decides(tmp_path):
    async def withdraw(drill):
        await asyncio.sleep(600)
        drill.act(ev.UnitWithdrawn(unit="U1"))

    plan = {"theta0": "5 h", "on_failure": "repair"}
    drill = Drill(tmp_path, small(plan=plan, simulation=failing(("U1", "1 h"))))
    assert drill.run() == "unattended"
    status = drill.status()
    assert {alarm["code"] for alarm in status["alarms"]} == {"awaits-repair", "units-needed"}
    assert (status["verdict"], round(status["confirmed_h"], 2)) == ("undecided", 7.75)
    assert drill.run(withdraw) == "finished"
    assert drill.status()["verdict"] == "accept"


def test_a_repaired_unit_runs_on_until_it_has_half_the_mean(tmp_path):
    plan = {"theta0": "5 h", "on_failure": "repair"}
    drill = Drill(tmp_path, small(plan=plan, simulation=failing(("U1", "1 h"), repair_takes="3 h")))
    assert drill.run() == "finished"
    hours = [unit["confirmed_h"] for unit in drill.status()["units"]]
    assert hours[0] == pytest.approx(sum(hours) / 3 / 2, abs=0.001)


def test_reclassifying_a_failure_reopens_the_test(tmp_path, command):
    script = failing(("U1", "20 min"), ("U2", "20 min"), ("U3", "20 min", True))
    drill = Drill(tmp_path, small(plan={"theta0": "1 h"}, simulation=script))
    assert (drill.run(), drill.status()["verdict"]) == ("finished", "reject")
    said = command(
        "failure", "classify", drill.log, 3, "non-relevant", "--author=Li", "--reason=loose lead"
    )
    assert "undecided" in said.out
    assert (drill.run(), drill.status()["verdict"]) == ("finished", "accept")
    verdicts = [reached.verdict for reached in drill.bodies(ev.VerdictReached)]
    assert verdicts == ["reject", "undecided", "accept"]


def test_an_unanswered_question_is_missed_and_the_last_one_holds_the_verdict(tmp_path):
    async def answer(drill):
        await drill.until(lambda: "awaits-answer" in drill.alarm_codes())
        for serial, check in list(drill.ledger.roster.questions):
            assert drill.ledger.verdict == "undecided"
            drill.act(ev.Answered(unit=serial, check=check, passed=True))

    drill = Drill(tmp_path, small(plan={"theta0": "4 h"}, checks=[RAIL, DISPLAY]))
    assert drill.run() == "unattended"
    assert (drill.status()["verdict"], len(drill.status()["questions"])) == ("undecided", 3)
    assert [len(missed.questions) for missed in drill.bodies(ev.ChecksMissed)] == [3, 3, 3]
    assert (drill.run(answer), drill.status()["verdict"]) == ("finished", "accept")


def test_with_only_manual_checks_the_answers_confirm_the_time(tmp_path):
    units = [{"serial": f"U{n}", "relay": f"relays:{n}"} for n in (1, 2)]
    script = failing(("U2", "1.5 h"), answer_takes="5 min")
    drill = Drill(
        tmp_path, small(plan={"theta0": "3 h"}, checks=[DISPLAY], units=units, simulation=script)
    )
    assert drill.run() == "finished"
    status = drill.status()
    assert (status["verdict"], status["failures"][0]["author"]) == ("accept", "simulated operator")
    assert status["failures"][0]["unit_h"] == pytest.approx(50 / 60, abs=0.001)


def test_maintenance_pauses_a_unit_and_counts_no_failure(tmp_path):
    tasks = [{"name": "new filter", "every": "90 min"}]
    drill = Drill(
        tmp_path,
        small(plan={"theta0": "9 h"}, maintenance=tasks, simulation={"repair_takes": "30 min"}),
    )
    assert drill.run() == "finished"
    assert (drill.status()["verdict"], drill.status()["failures"]) == ("accept", [])
    assert len(drill.bodies(ev.MaintenanceDue)) == len(drill.bodies(ev.UnitReturned)) == 3


def test_a_unit_withdrawn_during_a_round_is_switched_off_and_does_not_fail(tmp_path):
    def withdraw(body):
        if getattr(body, "purpose", "") == "scheduled":
            drill.on_event = lambda body: None
            asyncio.get_running_loop().call_soon(drill.act, ev.UnitWithdrawn(unit="U3"))

    drill = Drill(tmp_path, small())
    drill.on_event = withdraw
    drill.run(until_h=1.2)
    assert (drill.status()["failures"], states(drill)[2]) == ([], "withdrawn")
    assert drill.lab.unit_truth("U3").powered_s < 53 * 60
