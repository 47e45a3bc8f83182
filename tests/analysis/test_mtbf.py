import random
from dataclasses import astuple

import pytest
from pytest import approx

from analysis import chi_square_bounds, exact_bounds, mtbf_estimate, named_plan
from benchmarks.mtbf_coverage import chi_square_coverage, exact_coverage, run_plan


def test_point_estimate():
    assert (mtbf_estimate(5000, 2.5), mtbf_estimate(5000, 0)) == (2000, None)


@pytest.mark.parametrize(
    ("failures", "ended_on_failure", "two_sided", "expected"),
    [
        (3, False, False, (748.415, None)),
        (3, True, False, (939.440, None)),
        (3, False, True, (644.857, 6114.78)),
        (3, True, True, (794.181, 6114.78)),
        (0, False, False, (2171.47, None)),
        (0, False, True, (1669.04, None)),
    ],
)
def test_chi_square_bounds(failures, ended_on_failure, two_sided, expected):
    bounds = chi_square_bounds(
        5000, failures, ended_on_failure=ended_on_failure, two_sided=two_sided
    )
    assert astuple(bounds) == tuple(each and approx(each, rel=3e-6) for each in expected)


@pytest.mark.parametrize(
    ("failures", "exact", "chi_square"),
    [(0, 0.6080, 0.6080), (1, 0.4940, 0.5373), (2, 0.4590, 0.5242), (3, 0.4435, 0.5209)],
)
def test_exact_bounds_after_an_accept_are_less_kind(failures, exact, chi_square):
    plan = named_plan("4:6")
    time = plan.accept[failures]
    assert exact_bounds(plan, time, failures, accepted=True).lower == approx(exact, abs=5e-5)
    assert chi_square_bounds(time, failures).lower == approx(chi_square, abs=5e-5)


@pytest.mark.parametrize(
    ("name", "time", "failures", "accepted"),
    [("5:6", 3.9, 4, True), ("5:6", 2.5, 6, False), ("4:6", 0.3, 2, False)],
)
def test_exact_bounds_are_chi_square_when_no_earlier_stop_was_possible(
    name, time, failures, accepted
):
    exact = exact_bounds(named_plan(name), time, failures, accepted=accepted, two_sided=True)
    plain = chi_square_bounds(time, failures, ended_on_failure=not accepted, two_sided=True)
    assert astuple(exact) == approx(astuple(plain))


def test_the_last_reject_meets_the_worst_accept():
    plan = named_plan("4:6")
    reject = exact_bounds(plan, 4.87, 8, accepted=False)
    assert reject.lower == approx(exact_bounds(plan, 4.87, 7, accepted=True).lower)


@pytest.mark.parametrize(
    ("time", "failures", "accepted"), [(1.0, 0, True), (9, 8, True), (1.0, 1, False), (0, 2, False)]
)
def test_exact_bounds_need_a_stop_that_the_table_makes(time, failures, accepted):
    with pytest.raises(ValueError, match="plan 4:6 does not"):
        exact_bounds(named_plan("4:6"), time, failures, accepted=accepted)


def test_bad_records_are_refused():
    with pytest.raises(ValueError, match="cannot have ended on a failure"):
        chi_square_bounds(100, 0, ended_on_failure=True)
    with pytest.raises(ValueError, match="failure count is -1"):
        chi_square_bounds(100, -1)
    with pytest.raises(ValueError, match="total time is nan"):
        mtbf_estimate(float("nan"), 1)


def test_after_a_sequential_stop_only_the_exact_bound_keeps_its_confidence():
    plan, generator, truth = named_plan("4:6"), random.Random(1), 0.5
    ends = [run_plan(plan, truth, generator) for _ in range(5000)]
    assert exact_coverage(plan, ends, truth, two_sided=False) >= 0.89
    assert exact_coverage(plan, ends, truth, two_sided=True) >= 0.89
    assert chi_square_coverage(ends, truth, two_sided=False) < 0.86
