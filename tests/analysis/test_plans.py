import math
import random
import subprocess
import sys

import pytest
from pytest import approx
from scipy.special import pdtrc

from analysis.plans import (
    PLAN_NAMES,
    Plan,
    named_plan,
    operating_characteristic,
    outcome,
    true_risks,
)


@pytest.mark.parametrize(
    ("name", "alpha", "beta", "expected"),
    [
        ("4:3", 0.11114, 0.10941, (2.0419, 1.3266)),
        ("4:6", 0.22310, 0.22497, (2.4111, 1.8602)),
        ("4:9", 0.29278, 0.29935, (1.2639, 1.1325)),
    ],
)
def test_sequential_plans_have_their_reference_risks(name, alpha, beta, expected):
    risks = true_risks(named_plan(name))
    assert (risks.alpha, risks.beta) == approx((alpha, beta), abs=5e-6)
    assert risks.expected == approx(expected, abs=5e-5)
    assert not named_plan(name).is_fixed


@pytest.mark.parametrize(
    ("names", "time_in_theta1", "alpha", "beta"),
    [
        ("5:3 D1", 9.30, 0.0943, 0.0986),
        ("D2", 5.50, 0.0996, 0.0884),
        ("5:6 D3", 7.80, 0.1994, 0.2103),
        ("D4", 4.38, 0.1812, 0.1875),
        ("D5", 7.95, 0.2829, 0.3195),
        ("5:9 D6", 3.68, 0.2801, 0.2888),
        ("D7", 1.20, 0.2996, 0.3012),
    ],
)
def test_fixed_plans_have_their_reference_risks(names, time_in_theta1, alpha, beta):
    for plan in map(named_plan, names.split()):
        risks = true_risks(plan)
        assert (risks.alpha, risks.beta) == approx((alpha, beta), abs=5e-5)
        assert plan.longest * plan.ratio == approx(time_in_theta1)
        assert plan.is_fixed


@pytest.mark.parametrize(("name", "beta"), [("D1", 0.18), ("D7", 0.66)])
def test_table_d1_read_as_printed_would_raise_the_consumers_risk(name, beta):
    plan = named_plan(name)
    as_printed = Plan.fixed(name, plan.ratio, plan.longest, plan.reject_at + 1)
    assert true_risks(as_printed).beta == approx(beta, abs=0.005)


@pytest.mark.parametrize(("mtbf", "accept", "left"), [(1, 0.6466, 2.2919), (0.5, 0.1550, 1.4365)])
def test_forecast_from_a_present_state(mtbf, accept, left):
    forecast = outcome(named_plan("4:6"), mtbf, time=1.0, failures=2)
    assert (forecast.accept_probability, forecast.expected_time) == approx((accept, left), abs=5e-5)


@pytest.mark.parametrize(
    ("time", "failures", "accept"), [(1.40, 0, 1), (9.0, 7, 1), (0.35, 2, 0), (4.0, 8, 0)]
)
def test_a_decided_state_has_nothing_left_to_run(time, failures, accept):
    forecast = outcome(named_plan("4:6"), 1.0, time, failures)
    assert (forecast.accept_probability, forecast.expected_time) == (accept, 0)


def test_operating_characteristic_rises_between_its_limits():
    curve = operating_characteristic(named_plan("4:3"), [1e-9, 0.2, 0.5, 1, 3, 1e12])
    chances = [point.accept_probability for point in curve]
    assert chances == sorted(chances)
    assert (chances[0], chances[-1]) == approx((0, 1))
    assert (curve[0].expected_time, curve[-1].expected_time) == approx((2e-9, 1.25))


def test_a_users_table_agrees_with_simulated_failures():
    plan = Plan("own", 2, [0.5, 0.5, 1.7, 2.0], [None, 0.05, 0.6, 0.6], 4)
    generator, runs, accepts, total = random.Random(1), 40_000, 0, 0.0
    for _ in range(runs):
        time = 0.0
        for count in range(4):
            time += generator.expovariate(1 / 0.7)
            if time >= plan.accept[count]:
                accepts, time = accepts + 1, plan.accept[count]
                break
            if count == 3 or time <= plan.reject[count + 1]:
                break
        total += time
    exact = outcome(plan, 0.7)
    assert exact.accept_probability == approx(accepts / runs, abs=0.008)
    assert exact.expected_time == approx(total / runs, abs=0.008)


def test_the_largest_plan_keeps_its_precision():
    plan = Plan.fixed("large", 1.15, 470, 500)
    assert true_risks(plan).alpha == approx(pdtrc(499, 470), rel=1e-9)


@pytest.mark.parametrize(
    ("ratio", "accept", "reject", "reject_at", "message"),
    [
        (1, [1], [None], 1, "above 1"),
        (math.nan, [1], [None], 1, "above 1"),
        (2, [], [], 0, "from 1 to 500"),
        (2, [1] * 501, [None] * 501, 501, "from 1 to 500"),
        (2, [1, 2], [None], 2, "reject has 1 entries"),
        (2, [1, 2], [0.1, 0.2], 2, "only a failure can reject"),
        (2, [1, None], [None, None], 2, "accept for 1 failures is None"),
        (2, [1, math.nan], [None, None], 2, "accept for 1 failures is nan"),
        (2, [1, 2], [None, -1], 2, "reject for 1 failures is -1"),
        (2, [2, 1], [None, None], 2, "must not decrease"),
        (2, [1, 2, 3], [None, 0.5, None], 3, "reject for 2 failures is missing"),
        (2, [1, 2], [None, 2], 2, "below accept"),
    ],
)
def test_a_bad_table_is_refused(ratio, accept, reject, reject_at, message):
    with pytest.raises(ValueError, match=message):
        Plan("own", ratio, accept, reject, reject_at)


def test_names_are_read_as_people_type_them():
    assert [named_plan(name).name for name in ("4：6", " 4: 6", "d2")] == ["4:6", "4:6", "D2"]
    assert len(PLAN_NAMES) == 13
    with pytest.raises(ValueError, match='did you mean "4:6"'):
        named_plan("4-6")
    with pytest.raises(ValueError, match="the plans are 4:3"):
        named_plan("quick")


def test_plans_do_not_import_numpy():
    code = "import sys, analysis.mtbf, analysis.plans; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
