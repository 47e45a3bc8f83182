import math

import pytest
from pytest import approx

from rig.cli import main
from rig.life.fleet import read_fleet
from rig.life.lives import read_lives

CAMPAIGN = """
name = "Life"
product = {{ name = "Pump", model = "P" }}
plan = {{ use = "5:3", theta0 = "4000 h", on_failure = "{on_failure}" }}
profile.steps = [{{ temperature = {celsius}, lasts = "24 h" }}]
voltage = {{ nominal = 220, frequency = 50 }}
logging.every = "60 s"
schedule.checks_every = "1 h"
checks = [{{ name = "rail", meter = "meter", measure = "dc-voltage", min = 4.75, max = 5.25 }}]
units = [{units}]

[instruments]
chamber = {{ driver = "espec", address = "tcp://127.0.0.1:1" }}
supply = {{ driver = "itech-it7300", address = "tcp://127.0.0.1:2" }}
relays = {{ driver = "modbus-relay", address = "tcp://127.0.0.1:3" }}
meter = {{ driver = "keysight-34970", address = "tcp://127.0.0.1:4" }}

[simulation]
repair_takes = "1 h"
drifts = [{{ unit = "D", check = "rail", per_hour = -0.005 }}]
failures = [{failures}]
"""


def rehearse(folder, celsius, on_failure, failures):
    units = ", ".join(
        f'{{ serial = "{serial}", relay = "relays:{n}", channels.rail = {100 + n} }}'
        for n, serial in enumerate("ABCDE", 1)
    )
    listing = ", ".join(f'{{ unit = "{unit}", after = "{hours} h" }}' for unit, hours in failures)
    campaign, log = folder / "campaign.toml", folder / "campaign.db"
    text = CAMPAIGN.format(celsius=celsius, on_failure=on_failure, units=units, failures=listing)
    campaign.write_text(text, encoding="utf-8")
    with pytest.raises(SystemExit) as exit_:
        main(["run", str(campaign), "--simulate", "--log", str(log), "--until", "12.5 h", "--json"])
    assert exit_.value.code == 0
    return log


@pytest.fixture(scope="module")
def mild(tmp_path_factory):
    failures = [("A", 4.5), ("B", 7.5), ("C", 9.5)]
    return rehearse(tmp_path_factory.mktemp("mild"), 25, "withdraw", failures)


@pytest.fixture(scope="module")
def hot(tmp_path_factory):
    failures = [("A", 0.5), ("B", 2.5), ("B", 6.5)]
    return rehearse(tmp_path_factory.mktemp("hot"), 35, "repair", failures)


def test_a_failure_is_dated_at_the_last_passed_round(life, mild):
    data = read_lives(mild).data
    assert data.time == approx([4, 7, 9, 12, 12], abs=0.05)
    assert data.failed.tolist() == [True, True, True, False, False]
    result = life("fit", mild, "--dist", "exponential", "--json")
    assert result["parameters"]["mean"] == approx(44 / 3, abs=0.05)
    assert "rehearsal" in result["notes"][-1]
    assert life("reassess", mild, "--json")["failures"] == 3
    assert life("remaining", mild, "--json")["ages"][0]["age"] == approx(12, abs=0.05)


def test_only_first_failures_are_lives_and_none_is_zero(life, hot):
    assert read_lives(hot).data.time[:2] == approx([0.5, 2], abs=0.1)
    text = life("fit", hot)
    assert "1 came later" in text
    assert "A failed before it had passed a round" in text
    assert "found, at 2.5 h" in life("growth", hot)


def test_growth_takes_the_total_time_at_each_failure(life, mild):
    result = life("growth", mild, "--json")
    on_paper = 3 / sum(math.log(44 / total) for total in (20, 32, 38))
    assert result["parameters"]["beta"] == approx(on_paper, rel=0.01)
    assert "leave out --end" in life("growth", mild, "--end", 50, status=2)


def test_campaigns_at_two_temperatures_give_an_activation_energy(life, mild, hot):
    result = life("accelerated", mild, hot, "--dist", "exponential", "--json")
    ratio = (44 / 3) / (read_lives(hot).data.time.sum() / 2)
    on_paper = math.log(ratio) * 8.6174e-5 / (1 / 298.15 - 1 / 308.15)
    assert result["parameters"]["energy_ev"] == approx(on_paper, abs=0.005)
    assert "two or more campaigns" in life("accelerated", mild, status=2)
    assert "given twice" in life("accelerated", mild, mild, status=2)


@pytest.mark.parametrize("method", ["wiener", "linear", "fuzzy"])
def test_the_drifting_unit_is_named_with_its_hour(life, mild, method):
    units = {u["unit"]: u for u in life("drift", mild, "--method", method, "--json")["units"]}
    assert [units[name]["state"] for name in "ABCDE"] == ["out"] * 3 + ["drifting", "steady"]
    assert units["A"]["out_at"] == approx(4, abs=0.05)
    assert units["D"]["out_at"] == approx(0.25 / 0.005, rel=0.1)


def test_a_check_is_named_and_its_limits_can_be_changed(life, mild):
    result = life("drift", mild, "--check", "rail", "--min", 4.9, "--json")
    assert result["limits"] == [4.9, 5.25]
    assert result["units"][3]["out_at"] == approx(20, rel=0.05)
    assert 'logged values: "rail"' in life("drift", mild, "--check", "flow", status=2)


def test_a_repair_starts_a_new_path(hot):
    units = read_fleet(hot).units
    assert {"A before repair 1", "B before repair 1", "B before repair 2"} < units.keys()
    assert units["B"].value.min() > 4.9
