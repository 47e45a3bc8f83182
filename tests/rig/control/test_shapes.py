"""Rigs, profiles and plans of other shapes."""

import asyncio
import math

import pytest

from rig.log import events as ev
from tests.rig.campaigns import WORKED_EXAMPLE, save, small, units
from tests.rig.drill import HOUR_S, Drill

OTHER_EXAMPLES = sorted(set(WORKED_EXAMPLE.parent.glob("*.toml")) - {WORKED_EXAMPLE})
U2_FAILS = {"failures": [{"unit": "U2", "after": "70 min"}]}


@pytest.mark.parametrize("example", OTHER_EXAMPLES, ids=lambda path: path.stem)
def test_each_example_rehearses_to_its_end(command, tmp_path, example):
    status = command("run", example, "--simulate", "--log", tmp_path / "log.db", "--json").json
    assert (status["state"], status["alarms"]) == ("finished", [])
    assert status["verdict"] in ("accept", "complete")


def test_with_no_relays_the_supply_restarts_all_and_none_fails_for_it(tmp_path):
    tied = [{"serial": unit["serial"], "channels": unit["channels"]} for unit in units(3)]
    tables = small(instruments={"relays": None}, units=tied, simulation=U2_FAILS)
    drill = Drill(tmp_path, tables)
    drill.run(until_h=3)
    assert [failure["unit"] for failure in drill.status()["failures"]] == ["U2"]
    assert len(drill.bodies(ev.PowerCycled)) == 1
    assert drill.status()["units"][0]["running_h"] <= 3 - 20 / 3600


def test_a_supply_channel_for_each_unit(tmp_path):
    tables = small(
        instruments={"relays": None, "meter": None, "supply": {"driver": "rigol-dp800"}},
        voltage={"nominal": 4.5, "frequency": None},
        limits={"voltage": 5.2, "current": 1},
        checks=[{"name": "draw", "measure": "supply-current", "min": 0.1, "max": 0.4}],
        units=[{"serial": f"U{n}", "supply": f"supply:{n}"} for n in (1, 2, 3)],
        simulation=U2_FAILS,
    )
    drill = Drill(tmp_path, tables)
    drill.run(until_h=2.5)
    last = drill.samples()[-2]
    assert [failure["unit"] for failure in drill.status()["failures"]] == ["U2"]
    assert [round(last[f"supply:{n} current"], 2) for n in (1, 2, 3)] == [0.25, 0, 0.25]
    assert last["current"] == pytest.approx(0.5, abs=0.01)


def test_a_chamber_with_no_supply_applies_no_mix(tmp_path):
    drill = Drill(
        tmp_path, small(plan={"theta0": "6 h"}, instruments={"supply": None}, voltage=None)
    )
    assert (drill.run(), drill.status()["verdict"]) == ("finished", "accept")
    assert {sample["voltage_set"] for sample in drill.samples()} == {None}


def test_humidity_is_held_to_its_band(tmp_path):
    steps = [
        {"temperature": 40, "humidity": 90, "lasts": "1 h"},
        {"temperature": 30, "lasts": "1 h"},
    ]
    drill = Drill(tmp_path, small(profile={"steps": steps}))
    drill.run(until_h=1.5)
    assert [hold.causes for hold in drill.bodies(ev.HoldStarted)] == [("humidity",)]
    dwell = [s for s in drill.samples() if 18 < s["profile_ms"] / 60_000 < 60]
    assert all(s["humidity_set"] == 90 and abs(s["humidity"] - 90) <= 5 for s in dwell)


def test_emergency_transport(tmp_path):
    async def operator(drill):
        for late in (True, *[False] * 5):
            await drill.until(lambda: drill.ledger.step_question)
            assert not drill.lab.unit_truth("U1").powered
            air_c.append(round(drill.lab.air_truth().temperature_c))
            await asyncio.sleep(900 if late else 60)
            drill.act(ev.StepDone())

    tables = small(plan={"theta0": "500 h"}, limits={"temperature": [-40, 80]})
    drill, air_c = Drill(tmp_path, tables | {"profile": {"use": "emergency-transport"}}), []
    assert drill.run(operator, until_h=22) == "until"
    assert air_c[:4] == pytest.approx([70, 23, -30, -20], abs=2)
    assert "6.06 g rms" in drill.bodies(ev.StepAsked)[4].text
    assert drill.raised().count("step-late") == 1
    starts = [event for event in drill.events(ev.RoundStarted) if event.body.purpose == "step"]
    assert len(starts) == 4
    done = drill.events(ev.StepDone)
    assert starts[0].stamp.elapsed_ms - done[0].stamp.elapsed_ms < 4 * 60_000
    # 20 h of the 22 are storage and rest.
    assert drill.status()["units"][0]["running_h"] == pytest.approx(2, abs=0.01)
    assert drill.lab.unit_truth("U1").powered_s < 2.2 * HOUR_S


def test_the_portable_profile_asks_for_its_vibration_first(command, tmp_path):
    campaign = save(small() | {"profile": {"use": "portable"}}, tmp_path / "c.toml")
    said = command("run", campaign, "--simulate", "--json")
    assert "4.29 g rms" in said.json["questions"][0]["text"]
    assert "answer_takes" in said.err


G = math.sqrt(-math.log(0.1) / 3) / math.gamma(1.5)
PLANS = {
    # Each with U2's failure, or with none: the verdict and the profile hours, worked on paper.
    "weibull": (
        {"use": "weibull-mean-life", "life": "2 h", "shape": 2, "beta": 0.1},
        False,
        "accept",
        2 * G,
    ),
    "success-run": (
        {"use": "success-run", "life": "1 h", "reliability": 0.5, "confidence": 0.8},
        False,
        "accept",
        1,
    ),
    "success-run fails": (
        {"use": "success-run", "life": "3 h", "reliability": 0.5, "confidence": 0.8},
        True,
        "reject",
        110 / 60,
    ),
    "first-failure": (
        {"use": "first-failure", "reliability": 0.5, "confidence": 0.8},
        True,
        "complete",
        110 / 60,
    ),
    "assurance": ({"use": "assurance", "mtbf": "10 h"}, False, "accept", 2.12),
    "durability": (
        {
            "use": "durability",
            "life": "2 h",
            "multiple": 1.4,
            "shape": 3,
            "reliability": 0.7,
            "alpha": 0.3,
        },
        False,
        "accept",
        2.8,
    ),
    "durability fails": (
        {
            "use": "durability",
            "life": "2 h",
            "multiple": 1.4,
            "shape": 3,
            "reliability": 0.7,
            "alpha": 0.3,
        },
        True,
        "reject",
        2.8,
    ),
    "time-terminated": (
        {"use": "time-terminated", "total": "5 h"},
        True,
        "complete",
        (5 - 50 / 60) / 2,
    ),
    "failure-terminated": (
        {"use": "failure-terminated", "failures": 1},
        True,
        "complete",
        110 / 60,
    ),
    "fixed": ({"use": "D7", "theta1": "5 h"}, False, "accept", 1.2 * 5 / 3),
    "designed": (
        {"use": "fixed", "alpha": 0.1, "beta": 0.1, "ratio": 3, "theta1": "1 h"},
        False,
        "accept",
        9.2747 / 3,
    ),
    "own table": (
        {"use": "table", "ratio": 2, "accept": [1, 2], "theta0": "3 h"},
        True,
        "accept",
        (6 - 1) / 2,
    ),
}


@pytest.mark.parametrize("name", PLANS)
def test_each_kind_of_plan_runs_to_its_own_result(tmp_path, name):
    plan, fails, verdict, profile_h = PLANS[name]
    drill = Drill(tmp_path, small(simulation=U2_FAILS if fails else {}) | {"plan": plan})
    assert (drill.run(), drill.status()["verdict"]) == ("finished", verdict)
    assert drill.status()["profile_h"] == pytest.approx(profile_h, abs=0.04)


def test_a_designed_table_is_frozen_in_the_log(tmp_path):
    plan = {"use": "sequential", "alpha": 0.3, "beta": 0.3, "ratio": 3, "theta0": "2 h"}
    drill = Drill(tmp_path, small() | {"plan": plan})
    drill.run()
    logged = drill.bodies(ev.Started)[0].campaign["plan"]
    assert drill.status()["confirmed_h"] == pytest.approx(2 * logged["accept"][0], abs=0.001)
    assert len(logged["accept"]) == logged["reject_at"]


def test_equivalent_hours_shorten_the_test_and_are_shown_apart(tmp_path):
    factor = math.exp(0.7 / 8.617333e-5 * (1 / 298.15 - 1 / 313.15))
    tables = small(
        plan={"theta0": "20 h", "hours": "equivalent"},
        acceleration={"model": "arrhenius", "energy_ev": 0.7, "use_temperature": 25},
        profile={"steps": [{"temperature": 40, "lasts": "4 h"}]},
    )
    drill = Drill(tmp_path, tables)
    drill.run()
    status = drill.status()
    assert status["equivalent_h"] == pytest.approx(17.2, abs=0.01)
    assert status["confirmed_h"] == pytest.approx(17.2 / factor, abs=0.01)
