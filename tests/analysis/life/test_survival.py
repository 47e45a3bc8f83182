import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from analysis import FitError, LifeData, Survival, fit_life

TIMES = np.array([410.0, 520, 610, 700, 880, 1040])


@pytest.mark.parametrize("units", [2, 3, 6])
def test_a_new_unit_gets_students_prediction_interval(units):
    logs = np.log(TIMES[:units])
    reach = stats.t.ppf(0.9, units - 1) * logs.std(ddof=1) * math.sqrt(1 + 1 / units)
    left = Survival(fit_life(LifeData(TIMES[:units]), "lognormal")).remaining(0, 0.8)
    assert left == approx(np.exp(logs.mean() + np.array([0, -reach, reach])), rel=2e-3)


@pytest.mark.parametrize("age", [0, 5000])
@pytest.mark.parametrize("failures", [1, 4])
def test_an_exponential_forgets_its_age_and_gets_the_f_interval(age, failures):
    data = LifeData(TIMES, np.arange(6) < failures)
    quantiles = stats.f.ppf([0.5, 0.025, 0.975], 2, 2 * failures)
    left = Survival(fit_life(data, "exponential")).remaining(age)
    assert left == approx(TIMES.sum() / failures * quantiles, rel=1e-3)


def test_with_plenty_of_data_it_is_the_weibull_given_survival():
    lives = 1000 * (-np.log((np.arange(20_000) + 0.5) / 20_000)) ** (1 / 3)
    survival = Survival(fit_life(LifeData(np.minimum(lives, 1100), lives < 1100)))
    on_paper = [1000 * (0.8**3 - math.log(share)) ** (1 / 3) - 800 for share in (0.5, 0.975, 0.025)]
    assert survival.remaining(800) == approx(on_paper, rel=2e-3)


def test_one_failure_needs_a_fixed_shape():
    data = LifeData([610, 1000], [True, False], [1, 9])
    with pytest.raises(FitError, match="fixed shape"):
        Survival(fit_life(data))
    # The squares of the times are exponential, and their F median is 1.
    median = math.sqrt(1000**2 + 610**2 + 9 * 1000**2) - 1000
    assert Survival(fit_life(data, shape=2)).remaining(1000).value == approx(median, rel=1e-3)


def test_a_negative_age_is_refused():
    with pytest.raises(FitError, match="the age must be"):
        Survival(fit_life(LifeData(TIMES))).remaining(-1)
