import tomllib
from pathlib import Path

import pytest

from tests.rig.campaigns import WORKED_EXAMPLE, merged, save
from tests.rig.chaos import drivers_of, rig_with

REFERENCE = Path(__file__).parents[4] / "shared" / "examples" / "worked-example.toml"


def assert_right_outcome(status):
    """A02 earns 29 h. One failure puts the line at 1.55 x 400 h, so the rest need 197 h each."""
    assert (status["verdict"], status["state"]) == ("accept", "finished")
    assert status["counted_failures"] == 1
    assert 620 <= status["confirmed_h"] <= 621
    assert 197 <= status["profile_h"] <= 197.5
    assert 28.9 <= status["units"][1]["confirmed_h"] <= 29.1
    assert status["alarms"] == []


def test_run_status_and_replay_agree(command, finished):
    again = command("run", finished.with_suffix(".toml"), "--simulate", "--log", finished, "--json")
    status = again.json
    assert_right_outcome(status)
    assert status.pop("log") == str(finished)
    assert command("replay", finished, "--json").json == status
    assert command("status", finished, "--json").json == status


@pytest.mark.skipif(
    not REFERENCE.exists(), reason="the reference material is not beside the project"
)
def test_the_reference_file_runs_unchanged(command, tmp_path):
    said = command("run", REFERENCE, "--simulate", "--log", tmp_path / "log.db", "--json")
    assert_right_outcome(said.json)
    assert "A02 failed" in said.err


@pytest.mark.parametrize(
    ("chamber", "supply"), list(zip(drivers_of("chamber"), drivers_of("supply"), strict=True))[1:]
)
def test_each_other_chamber_and_supply_gives_the_same_outcome(command, tmp_path, chamber, supply):
    tables = merged(tomllib.loads(WORKED_EXAMPLE.read_text("utf-8")), rig_with(chamber, supply))
    assert_right_outcome(
        command("run", save(tables, tmp_path / "c.toml"), "--simulate", "--json").json
    )
