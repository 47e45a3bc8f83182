import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import optimize, stats

from analysis import FitError, LifeData, fit_life
from analysis.life.newton import maximise

NAMES = ("exponential", "weibull", "normal", "lognormal")


def sample(failures, suspensions=(), factor=1):
    times = [time * factor for time in (*failures, *suspensions)]
    return LifeData(times, [True] * len(failures) + [False] * len(suspensions))


@pytest.mark.parametrize(
    ("name", "distribution", "parameters", "loglik"),
    [
        ("nist_weibull", "weibull", (1.72080, 606.528), -75.1346),
        ("nist_weibull", "lognormal", (6.22602, 0.908914), -75.1963),
        ("nist_weibull", "normal", (478.739, 235.496), -76.0978),
        ("nist_weibull", "exponential", (777.100,), -76.5557),
        ("shock_absorber", "weibull", (3.16047, 27718.7), -123.995),
        ("shock_absorber", "lognormal", (10.1447710, 0.5300683), -124.609),
        ("shock_absorber", "normal", (24570.9, 8356.32), -124.230),
        ("shock_absorber", "exponential", (56818.2,), -131.424),
        ("bearing_cage", "weibull", (2.03532, 11792.2), -76.4369),
        ("bearing_cage", "lognormal", (10.75405, 1.554268), -76.5880),
        ("bearing_cage", "normal", (3606.31, 1029.29), -76.8080),
        ("bearing_cage", "exponential", (169024,), -78.2268),
        ("ball_bearing", "weibull", (2.10185, 81.8746), -113.692),
        ("ball_bearing", "lognormal", (4.150383, 0.5216865), -113.129),
        ("ball_bearing", "normal", (72.2209, 36.6669), -115.479),
        ("ball_bearing", "exponential", (72.2209,), -121.434),
    ],
)
def test_published_estimates(lives, name, distribution, parameters, loglik):
    fit = fit_life(lives(name), distribution)
    assert tuple(fit.parameters.values()) == approx(parameters, rel=1e-5)
    assert fit.loglik == approx(loglik, rel=1e-5)


@pytest.mark.parametrize(
    ("name", "shape", "scale"),
    [
        ("nist_weibull", (0.971266, 3.04875), (405.089, 908.135)),
        ("shock_absorber", (2.00873, 4.97257), (22347.8, 34380.5)),
        ("bearing_cage", (1.07210, 3.86392), (2294.67, 60599.2)),
        ("ball_bearing", (1.54704, 2.85562), (66.6393, 100.593)),
    ],
)
def test_published_wald_bounds(lives, name, shape, scale):
    bounds = fit_life(lives(name)).bounds(0.95, "wald")
    assert bounds == {"shape": approx(shape, rel=1e-5), "scale": approx(scale, rel=1e-5)}


def test_published_mean_lives_and_aic(lives):
    nist = lives("nist_weibull")
    assert fit_life(nist).mean_life().value == approx(540.737, rel=1e-5)
    assert fit_life(nist).aic == approx(154.27, abs=0.005)
    assert fit_life(nist, "lognormal").aic == approx(154.39, abs=0.005)
    assert fit_life(nist, "exponential").aic == approx(2 + 2 * 76.5557, abs=0.001)
    mean = fit_life(lives("shock_absorber")).mean_life(0.95, "wald")
    assert mean == approx((24812, 20202, 30472), abs=0.6)


@pytest.mark.parametrize(
    ("data", "shape", "scale"),
    [
        (sample([610], [1000] * 9), 2.10259, 2896.04),
        (LifeData([12, 25, 31, 44, 50], [1, 1, 1, 1, 0], [1, 1, 1, 1, 300]), 1.47277, 941.659),
        (sample([140, 260, 390, 520], [15, 30, 600]), 2.01432, 466.692),
        *(
            (sample([1.2, 2.3, 2.9, 4.1, 5.6], [6, 6], factor), 1.77289, 5.22285 * factor)
            for factor in (1, 1e9, 1e-9)
        ),
        (sample([35, 80, 150], [0, 200]), 1.43868, 151.412),
        (sample([3, 40, 900]), 0.476081, 153.700),
    ],
)
def test_data_that_has_broken_other_fitters(data, shape, scale):
    fit = fit_life(data)
    assert fit.parameters == approx({"shape": shape, "scale": scale}, rel=1e-5, abs=0)
    for method in ("wald", "likelihood-ratio"):
        for name, (lower, upper) in fit.bounds(0.95, method).items():
            assert 0 < lower < fit.parameters[name] < upper < math.inf


def test_small_times_a_wide_spread_and_a_fixed_shape():
    small = fit_life(sample([0.04, 0.09, 0.15, 0.33], [0.5]), "lognormal")
    assert small.parameters == approx({"mu": -1.74930, "sigma": 1.09006}, rel=1e-5)
    wide = fit_life(sample([3, 40, 900])).bounds(0.95, "wald")
    assert wide["scale"] == approx((12.3965, 1905.69), rel=1e-5)
    fixed = fit_life(sample([800, 1100, 1500, 1900]), shape=2.5)
    assert fixed.parameters == approx({"shape": 2.5, "scale": 1417.75}, rel=1e-5)
    assert list(fixed.bounds()) == ["scale"]


@pytest.mark.parametrize(
    "data",
    [
        LifeData([83, 158, 372], [1, 0, 0], [1, 490, 1]),
        LifeData([3423.5, 3425], [1, 0], [1, 94]),
        LifeData([7444.91, 7448.67, 7442.48], [1, 0, 0], [2, 114, 38]),
    ],
)
def test_likelihood_ratio_bounds_are_found_under_extreme_censoring(data):
    fit = fit_life(data)
    lower, upper = fit.bounds()["shape"]
    for shape in (lower, upper):
        # The profile of a Weibull has a closed form (lifetime B.13).
        share = data.time / data.time.max()
        power = data.count @ share**shape / data.failures
        density = math.log(shape / power / data.time.max()) + (shape - 1) * np.log(share) - 1
        assert fit.loglik - (data.count * data.failed) @ density == approx(1.92073, abs=1e-5)
    assert fit.mean_life().lower < fit.mean_life().value


def test_one_failure_is_warned_of():
    assert "rests on one failure" in str(fit_life(sample([610], [1000] * 9)).warnings[0])


@pytest.mark.parametrize("distribution", NAMES[1:])
@pytest.mark.parametrize("data", [sample([9100], [4200, 6100, 8800, 9000]), sample([72] * 4)])
def test_no_maximum_is_refused_with_the_offer_of_a_fixed_shape(data, distribution):
    with pytest.raises(FitError, match=r"no finite maximum.*fixed shape"):
        fit_life(data, distribution)
    by_hand = math.sqrt(np.square(data.time).sum() / data.failures)
    assert fit_life(data, shape=2).parameters["scale"] == approx(by_hand)


@pytest.mark.parametrize(
    ("attempt", "cause"),
    [
        (lambda: fit_life(sample([35, 0, 80, 150], [200])), "row 2: a failure at time 0"),
        (lambda: sample([35, 80, -3, 150], [200]), "row 3: the time is negative"),
        (lambda: sample([35, math.nan]), "row 2: the time must be a number"),
        (lambda: sample([]), "no list of times"),
        (lambda: LifeData([1, 2], [1, 2]), "row 2: failed must be"),
        (lambda: LifeData([1, 2], count=[1, 0.5]), "row 2: the count"),
        (lambda: LifeData([1, 2], [True]), "one length"),
        (lambda: fit_life(sample([], [5, 6]), "exponential"), "no unit has failed"),
        (lambda: fit_life(sample([5, 6]), "normal", shape=2), "only the Weibull"),
        (lambda: fit_life(sample([5, 6]), shape=math.nan), "the shape must be"),
        (lambda: fit_life(sample([5, 6]), "gamma"), "must be one of"),
        (lambda: fit_life(sample([5, 6])).bounds(95), "between 0 and 1"),
        (lambda: fit_life(sample([5, 6])).bounds(0.9, "guess"), "the method must be"),
    ],
)
def test_refusals(attempt, cause):
    with pytest.raises(FitError, match=cause):
        attempt()


def test_a_search_that_does_not_converge_gives_no_number():
    with pytest.raises(FitError, match="not converged"):
        maximise(lambda x: (math.log(x[0]), 1 / x, np.diag(-1 / x**2)), np.ones(1))


def scipy_model(distribution, mu, sigma):
    return {
        "exponential": lambda: stats.expon(scale=math.exp(mu)),
        "weibull": lambda: stats.weibull_min(1 / sigma, scale=math.exp(mu)),
        "normal": lambda: stats.norm(mu, sigma),
        "lognormal": lambda: stats.lognorm(sigma, scale=math.exp(mu)),
    }[distribution]()


@pytest.mark.parametrize("distribution", NAMES)
@pytest.mark.parametrize("reliability", [None, 0.9])
def test_likelihood_ratio_bounds_lie_where_scipys_profile_has_dropped(distribution, reliability):
    failures, suspensions = [14, 26, 39, 52, 55], [20, 60, 60]
    fit = fit_life(sample(failures, suspensions), distribution)
    life = fit.reliable_life(reliability, 0.9) if reliability else fit.mean_life(0.9)

    def deviance(log_sigma, life):
        sigma = math.exp(log_sigma)
        unit = scipy_model(distribution, 0, sigma)
        own = unit.isf(reliability) if reliability else unit.mean()
        mu = life - own if distribution == "normal" else math.log(life / own)
        model = scipy_model(distribution, mu, sigma)
        return 2 * (fit.loglik - model.logpdf(failures).sum() - model.logsf(suspensions).sum())

    near = math.log(fit.distribution.sigma)
    for bound in life[1:]:
        least = optimize.minimize_scalar(
            deviance, bounds=(near - 1, near + 1.5), args=(bound,), options={"xatol": 1e-3}
        )
        assert least.fun == approx(stats.chi2.ppf(0.9, 1), abs=1e-4)


def test_likelihood_ratio_bounds_of_a_normal_sample_match_the_closed_form():
    times = np.array([41.0, 47, 52, 58, 66, 69])
    bounds = fit_life(LifeData(times), "normal").bounds(0.95, "likelihood-ratio")
    limit = stats.chi2.ppf(0.95, 1) / len(times)
    reach = times.std() * math.sqrt(math.expm1(limit))
    assert bounds["mu"] == approx((times.mean() - reach, times.mean() + reach))
    ratios = np.square(times.std() / np.array(bounds["sigma"]))
    assert ratios - np.log(ratios) - 1 == approx([limit, limit])


@settings(derandomize=True, max_examples=30, deadline=None, database=None)
@given(
    st.lists(
        st.tuples(st.floats(1e-3, 1e6), st.booleans(), st.integers(1, 50)), min_size=1, max_size=6
    ),
    st.sampled_from(NAMES),
)
def test_any_data_is_refused_or_gives_ordered_bounds_and_counts_equal_rows(rows, distribution):
    time, failed, count = zip(*rows, strict=True)
    try:
        fit = fit_life(LifeData(time, failed, count), distribution)
    except FitError as error:
        assert "no finite maximum" in str(error)
        return
    spelt_out = fit_life(LifeData(np.repeat(time, count), np.repeat(failed, count)), distribution)
    assert spelt_out.parameters == approx(fit.parameters, rel=1e-5)
    for life in (fit.mean_life(), fit.reliable_life(0.9)):
        assert life.lower <= life.value <= life.upper
