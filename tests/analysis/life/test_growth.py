import numpy as np
import pytest
from pytest import approx

from analysis import FitError, fit_growth


@pytest.mark.parametrize(
    ("name", "end", "expected"),
    [
        ("growth_mil_hdbk_189", 300, (0.716339, 0.453842, 15.5110)),
        ("growth_prototype", None, (0.614210, 0.423942, 45.8830)),
        ("growth_nist", 1500, (0.537229, 0.196658, 279.211)),
    ],
)
def test_published_estimates(columns, name, end, expected):
    growth = fit_growth(columns(name)["time"], end)
    assert (growth.beta.value, growth.lambda_, growth.mtbf.value) == approx(expected, rel=1e-5)


def test_the_handbooks_statistic_and_multipliers(columns):
    growth = fit_growth(columns("growth_mil_hdbk_189")["time"], 300, confidence=0.9)
    assert growth.cramer_von_mises == approx(0.0910611, rel=1e-5)
    assert growth.mtbf[1:] == approx((15.5110 * 0.636147, 15.5110 * 1.68179), rel=1e-5)
    assert growth.warnings == []


def test_nists_bias_corrected_estimates(columns):
    growth = fit_growth(columns("growth_nist")["time"], 1500)
    assert (growth.unbiased_beta, growth.unbiased_mtbf) == approx((0.483506, 310.234), rel=1e-5)
    assert 10 / 1500**growth.unbiased_beta == approx(0.2913003, rel=1e-5)
    # NIST's 80 % bounds are a normal approximation; Crow's exact ones are a little wider.
    exact = fit_growth(growth.time, 1500, confidence=0.8).mtbf
    assert 0.9 < exact.lower / 157.7138 < 1 < exact.upper / 548.5566 < 1.1


def test_failure_terminated_bounds_leave_their_tails_in_simulation():
    growth = fit_growth([3, 10, 25, 60, 130], confidence=0.8)
    times = np.cumsum(np.random.default_rng(1).exponential(size=(200_000, 5)), axis=1) ** 2
    estimate = times[:, -1] * np.log(times[:, -1:] / times).sum(axis=1) / 25
    truth = 2 * np.sqrt(times[:, -1])
    factors = np.array(growth.mtbf[1:]) / growth.mtbf.value
    assert np.quantile(truth / estimate, [0.1, 0.9]) == approx(factors, rel=0.01)


@pytest.mark.parametrize(
    ("times", "warning"),
    [
        ([80, 90, 94, 97, 99, 100], "more frequent"),
        ([20, 45, 60, 80, 100], "not shown"),
        ([10, 10.1, 10.2, 10.3, 10.4, 10.5, 10.6, 10.7, 1000], "Cramér-von Mises"),
    ],
)
def test_warnings(times, warning):
    assert warning in " ".join(map(str, fit_growth(times).warnings))


@pytest.mark.parametrize(
    ("times", "end", "cause"),
    [
        ([35, -3, 80], None, "row 2: the time is negative"),
        ([0, 35, 80], None, "row 1: a failure at time 0"),
        ([5, 35, 80], 50, "row 3: the failure comes after the end"),
        ([5, 35], None, "from 3"),
        ([72, 72, 72], None, "no finite maximum"),
    ],
)
def test_refusals(times, end, cause):
    with pytest.raises(FitError, match=cause):
        fit_growth(times, end)
