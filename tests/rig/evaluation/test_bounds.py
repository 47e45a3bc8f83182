from math import exp

import pytest
from pytest import approx

from analysis import exact_bounds, named_plan
from rig.campaign.loading import load_campaign
from rig.evaluation.bounds import bounds_readout, tally_of
from rig.evaluation.history import history_of
from rig.ledger import fold
from rig.log import events as ev
from rig.log.records import MS_PER_H, Event, Stamp
from rig.plots.plans import sequential_figure

CAMPAIGN = """
name = "Bounds"
plan = {{ {plan}, on_failure = "repair" }}
profile = {{ steps = [{{ temperature = 55, lasts = "24 h" }}] }}
units = [{{ serial = "A" }}]
acceleration = {{ model = "arrhenius", energy_ev = 0.7, use_temperature = 25 }}
"""


def ledger_bounds(ledger):
    return bounds_readout(tally_of(ledger, str), str)


@pytest.fixture
def ledger_of(tmp_path):
    """One unit, repaired at once: each stint is its hours and the severity that ends it."""

    def ledger_of(plan, *stints):
        (tmp_path / "c.toml").write_text(CAMPAIGN.format(plan=plan), encoding="utf-8")
        logged = load_campaign(tmp_path / "c.toml", for_rig=False).as_logged()
        now_ms = 0
        timed = [(0, ev.Started(origin="imported", version="0", campaign_text="", campaign=logged))]
        for hours, severity in stints:
            now_ms += (earned_ms := round(hours * MS_PER_H))
            timed.append((now_ms, ev.Worked(unit="A", start_utc_ms=0, earned_ms=earned_ms)))
            if severity:
                timed.append((now_ms, ev.Failed(unit="A", severity=severity)))
        return fold(Event(n, Stamp(0, t, t, t), body) for n, (t, body) in enumerate(timed, 1))

    return ledger_of


@pytest.mark.parametrize(
    ("options", "lower_h", "upper_h"),
    [("", 748.415, None), ("--ended-on failure --two-sided", 794.181, 6114.78)],
)
def test_bounds_from_figures(command, options, lower_h, upper_h):
    line = f"plan bounds --total 5000h --failures 3 --json {options}"
    result = command(*line.split()).json
    assert result["chi_square"]["lower_h"] == approx(lower_h, rel=2e-6)
    assert result["chi_square"]["upper_h"] == (upper_h and approx(upper_h, rel=2e-6))
    assert (result["mtbf_h"], result["exact"]) == (approx(5000 / 3), None)


def test_bounds_from_a_table_after_a_sequential_stop(command, tmp_path):
    (tmp_path / "t.csv").write_text("time,status\n50,F\n90,F\n1000,S\n950,F\n700,S", "utf-8")
    table = tmp_path / "t.csv"
    said = command("plan", "bounds", table, "--plan=4:6", "--theta0=801.724h", "--json").json
    assert (said["total_h"], said["equivalent_failures"]) == (2790, 3)
    assert said["exact"]["lower_h"] == approx(0.4435 * 801.724, abs=0.05)
    assert said["chi_square"]["lower_h"] == approx(0.5209 * 801.724, abs=0.05)


def test_bounds_from_a_rehearsal(command, finished):
    result = command("plan", "bounds", finished, "--json").json
    assert 620 <= result["total_h"] <= 621 and result["simulated"]
    # 4:9 accepts with at most one failure with probability e^(-0.86/m) + (0.86/m) e^(-1.55/m).
    rate = 400 / result["exact"]["lower_h"]
    assert exp(-0.86 * rate) + 0.86 * rate * exp(-1.55 * rate) == approx(0.1)
    assert "its own plan" in command("plan", "bounds", finished, "--plan=4:6").err


def test_a_reject_is_bounded_from_the_failure_that_decided(ledger_of):
    ledger = ledger_of('use = "4:6", theta0 = "100 h"', (20, "major"), (30, "major"), (40, "major"))
    fields = ledger_bounds(ledger).fields
    exact = exact_bounds(named_plan("4:6"), 0.9, 3, accepted=False)
    assert (ledger.verdict, fields["ended_on"]) == ("reject", "failure")
    assert fields["exact"]["lower_h"] == approx(100 * exact.lower)
    assert fields["chi_square"]["lower_h"] == approx(2 * 90 / 10.6446, rel=1e-5)
    path = sequential_figure(ledger, str).axes[0].lines[0]
    assert path.get_xydata().tolist() == [[0, 0], [20, 1], [50, 2], [90, 3], [90, 3]]


@pytest.mark.parametrize(
    ("severity", "note"), [("critical", "no exact bound"), ("major", "not reached its verdict")]
)
def test_there_is_no_exact_bound_unless_the_table_ended_the_test(ledger_of, severity, note):
    readout = ledger_bounds(ledger_of('use = "4:6", theta0 = "100 h"', (50, severity)))
    assert readout.fields["exact"] is None and note in " ".join(readout.notes)


def test_a_weighted_count_is_rounded_up_only_for_the_exact_bound(ledger_of):
    plan = 'use = "4:6", theta0 = "100 h", counting = "grading"'
    fields = ledger_bounds(ledger_of(plan, (9, "minor"), (200, None))).fields
    assert fields["exact"]["lower_h"] == approx(49.40, abs=0.005)
    assert fields["chi_square"]["lower_h"] == approx(2 * 209 / 6.25139, rel=1e-5)


@pytest.mark.parametrize(("hours", "factor"), [("test", 1), ("equivalent", 12.0707)])
def test_hours_are_of_the_kind_that_the_plan_is_stated_in(ledger_of, hours, factor):
    ledger = ledger_of(f'use = "4:6", theta0 = "100 h", hours = "{hours}"', (140, None))
    readout = ledger_bounds(ledger)
    assert readout.fields["total_h"] == approx(140 * factor, rel=1e-5)
    assert readout.fields["exact"]["lower_h"] == approx(60.80, abs=0.005)
    assert f"Hours here are {hours} hours: 140 h" in " ".join(readout.notes)


def test_a_log_can_be_counted_by_another_standards_rules(ledger_of):
    ledger = ledger_of('use = "failure-terminated", failures = 2', (5, "minor"), (7, "minor"))
    assert history_of(ledger, str, "grading").equivalent_failures == 1
    fields = ledger_bounds(ledger).fields
    assert (fields["equivalent_failures"], fields["ended_on"]) == (2, "failure")
    assert sequential_figure(ledger, str) is None
