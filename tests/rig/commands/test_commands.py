import csv
import json
import subprocess
import sys

import pytest
from rich.console import Console

from rig.live.follower import Follower
from rig.live.vantage import Outside
from rig.log.lock import writing_lock
from rig.terminal.panel import panel
from tests.rig.campaigns import RAIL, merged, save, small, units

SIGNED = ("--author", "李娜", "--reason", "because")


@pytest.fixture
def begun(command, tmp_path):
    """A rehearsal that has stopped after an hour. Returns how to run it on, with changes."""

    def run(*options, **changes):
        campaign = save(merged(tables, changes), tmp_path / "c.toml")
        return command("run", campaign, "--log", run.log, *options)

    tables = small(plan={"theta0": "9 h", "on_failure": "repair"})
    run.log = tmp_path / "log.db"
    assert run("--simulate", "--until", "1 h").code == 0
    return run


def rows(command, log, what, ending="csv"):
    out = log.with_name(f"{what}.{ending}")
    assert command("export", log, "--what", what, "--out", out).code == 0
    with out.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file) if ending == "csv" else map(json.loads, file))


def test_the_demo_shows_a_failure_and_ends_with_a_verdict_and_a_report(command, tmp_path):
    (tmp_path / "demo.html").write_text("an earlier one", "utf-8")
    said = command("demo", "--out", tmp_path, "--json")
    assert (said.json["verdict"], said.json["counted_failures"]) == ("accept", 2)
    assert "M02 failed" in said.err
    assert said.json["head"] in (tmp_path / "demo-2.html").read_text("utf-8")
    assert (tmp_path / "demo.html").read_text("utf-8") == "an earlier one"


def test_a_changed_plan_profile_or_unit_is_refused_with_the_difference(begun):
    before = begun.log.read_bytes()
    said = begun("--simulate", plan={"theta0": "8 h"}, profile={"ramp": 2}, units=units(2))
    assert said.code == 2
    assert 'plan.theta0: was "9 h", is now "8 h"' in said.err
    assert "profile.ramp: was 1.0, is now 2.0" in said.err
    assert 'units[3]: was {"serial": "U3"' in said.err
    assert begun.log.read_bytes() == before


def test_a_changed_address_or_alert_setting_is_taken_and_logged(command, begun):
    changes = {
        "instruments": {"meter": {"address": "tcp://127.0.0.1:9"}},
        "alerts": {"language": "en"},
    }
    assert begun("--simulate", "--json", **changes).json["verdict"] == "accept"
    [change] = [
        row for row in rows(command, begun.log, "events") if row["kind"] == "settings-changed"
    ]
    assert [text.split(":")[0] for text in json.loads(change["data"])["changes"]] == [
        "instruments.meter.address",
        "alerts.language",
    ]


def test_a_rehearsal_is_never_mixed_with_a_real_test(begun):
    said = begun()
    assert (said.code, "never mixed" in said.err) == (2, True)


def test_a_second_controller_is_refused(begun, monkeypatch):
    monkeypatch.setattr("rig.running._LOCK_PATIENCE_S", 0)
    with writing_lock(begun.log, 0):
        said = begun("--simulate")
    assert (said.code, "already running" in said.err) == (1, True)


def test_actions_while_the_rig_is_not_running(command, begun):
    log = begun.log
    for action in (
        ("failure", "add", log, "U1", "--at", "55 min", "--severity", "minor", *SIGNED),
        (
            "failure",
            "analyse",
            log,
            1,
            "--cause",
            "=1+1",
            "--corrective-action",
            "换件",
            "--author",
            "李娜",
        ),
        ("unit", "return", log, "U1", *SIGNED),
        ("unit", "withdraw", log, "U2", *SIGNED),
        ("unit", "return", log, "U2", *SIGNED),
        ("failure", "add", log, "U3", *SIGNED),
        ("failure", "classify", log, 2, "non-relevant", *SIGNED),
        ("unit", "replace", log, "U3", "[red]U4", *SIGNED),
        ("note", log, "door opened", "--author", "李娜"),
        ("stop", log, *SIGNED),
    ):
        assert command(*action).code == 0
    assert begun("--simulate", "--json").json["state"] == "stopped"
    assert command("resume", log, *SIGNED).code == 0
    status = begun("--simulate", "--until", "2 h", "--json").json
    assert [unit["state"] for unit in status["units"]] == [
        "on-test",
        "on-test",
        "withdrawn",
        "on-test",
    ]
    failure, _ = rows(command, log, "failures")
    assert float(failure["unit_h"]) == pytest.approx(55 / 60, abs=0.02)
    assert (failure["author"], failure["cause"], failure["corrective_action"]) == (
        "李娜",
        "'=1+1",
        "换件",
    )
    with Follower(log, Outside()) as follower, (console := Console(width=100)).capture() as screen:
        console.print(panel(follower.status()))
    for shown in ("[red]U4", "Next round", "To go", "°C", "Progress", "Failure 1"):
        assert shown in screen.get()


def test_an_action_needs_its_author_and_reason(command, begun):
    assert command("pause", begun.log, "--reason", "x").code == 2
    assert "reason" in command("pause", begun.log, "--author", "Li", "--reason", " ").err


def test_replay_shows_only_what_was_known_then_and_changes_nothing(command, finished):
    before = finished.read_bytes()
    early, late = (
        command("replay", finished, "--at", at, "--json").json for at in ("32 h", "34 h")
    )
    assert (early["profile_h"], early["counted_failures"], late["counted_failures"]) == (32, 0, 1)
    assert early["confirmed_h"] == pytest.approx(4 * 29, abs=0.1)
    other = command("replay", finished, "--plan", "4:6", "--json").json
    assert (other["verdict"], other["recorded_verdict"], other["what_if"]) == (
        "undecided",
        "accept",
        True,
    )
    assert (
        command("replay", finished, "--classify", "1=non-relevant", "--json").json[
            "counted_failures"
        ]
        == 0
    )
    assert "WHAT IF" in command("replay", finished, "--counting", "grading").out
    assert "agrees" in command("replay", finished).out
    assert command("replay", finished, "--classify", "2=dependent").code == 2
    assert finished.read_bytes() == before


def test_exports_have_the_promised_columns_and_leave_missing_readings_empty(command, finished):
    samples, checks = rows(command, finished, "samples"), rows(command, finished, "checks", "jsonl")
    assert ",".join(samples[0]).startswith(
        "utc,elapsed_h,profile_h,temperature_set,temperature,voltage_set,voltage,current,"
    )
    assert (samples[0]["profile_h"], samples[-1]["profile_h"], samples[500]["probe"]) == (
        "",
        "",
        "",
    )
    assert list(checks[0])[:6] == ["utc", "profile_h", "unit", "check", "value", "result"]
    assert [(c["unit"], c["round"]) for c in checks if c["result"] == "fail"] == [
        ("A02", "scheduled"),
        ("A02", "restart"),
    ]
    assert (checks[-1]["round"], checks[-1]["profile_h"]) == ("post-test", None)
    assert command("export", finished, "--out", finished).code == 2


def test_the_seed_decides_a_rehearsal(command, tmp_path):
    campaign = save(small(simulation={"mtbf": "5 h"}), tmp_path / "c.toml")

    def failures(name, seed):
        said = command(
            "run", campaign, "--simulate", "--seed", seed, "--log", tmp_path / name, "--json"
        )
        return [(failure["unit"], failure["unit_h"]) for failure in said.json["failures"]]

    assert failures("a.db", 1) == failures("b.db", 1) != failures("c.db", 2)


def test_a_rehearsal_that_could_never_end_is_refused(command, tmp_path):
    tables = small(checks=[RAIL]) | {"plan": {"use": "failure-terminated", "failures": 2}}
    said = command("run", save(tables, tmp_path / "c.toml"), "--simulate")
    assert (said.code, "only failures end" in said.err) == (2, True)


def test_help_imports_nothing_heavy():
    code = "import sys, rig.cli; rig.cli.build_app(); print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    heavy = {"numpy", "scipy", "pydantic", "sqlalchemy", "matplotlib", "fastapi", "rich", "asyncio"}
    assert heavy & set(loaded.stdout.split()) == set()
