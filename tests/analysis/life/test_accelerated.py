import math

import pytest
from pytest import approx

from analysis import FitError, LifeData, fit_accelerated
from analysis.acceleration import BOLTZMANN_EV_PER_K

# The published fits use CODATA's constant, which is 8 parts in a million below annex G's.
EV = BOLTZMANN_EV_PER_K / 8.617333262e-5


@pytest.fixture
def fitted(columns, lives):
    def fit(name, distribution):
        stresses = columns(name)
        for other in ("time", "status", "count"):
            stresses.pop(other, None)
        return fit_accelerated(lives(name), stresses, distribution)

    return fit


@pytest.mark.parametrize(
    ("name", "distribution", "parameters", "loglik"),
    [
        ("alt_device_a", "lognormal", (-13.4687, 0.627879 * EV, 0.977824), -321.703),
        ("alt_device_a", "weibull", (-13.3168, 0.633825 * EV, 1.41446), -323.619),
        ("alt_mylar_voltage", "lognormal", (27.4918, 4.28911, 1.04979), -271.425),
        ("alt_tantalum", "weibull", (84.4501, 0.326102 * EV, 20.0941, 0.428700), -539.628),
        (
            "alt_temperature_humidity",
            "weibull",
            (-9.48831, 0.485184 * EV, 0.506022, 5.87444),
            -62.2425,
        ),
    ],
)
def test_published_estimates(fitted, name, distribution, parameters, loglik):
    fit = fitted(name, distribution)
    assert tuple(fit.parameters.values()) == approx(parameters, rel=1e-5)
    assert fit.loglik == approx(loglik, rel=1e-5)


def test_device_a_in_use(fitted):
    fit = fitted("alt_device_a", "lognormal")
    in_use = fit.at(temperature_c=10)
    assert in_use.reliable_life(0.9, 0.95, "wald") == approx((60536, 25583, 143242), rel=3e-5)
    assert in_use.reliable_life(0.5, 0.95, "wald") == approx((211953, 74201, 605436), rel=3e-5)
    lower, upper = fit.bounds(0.95, "wald")["energy_ev"]
    assert ((upper - lower) / 2 / 1.959964) ** 2 == approx(0.0068625, rel=1e-4)
    assert fit.warnings == []


def test_mylar_bounds(fitted):
    bounds = fitted("alt_mylar_voltage", "lognormal").bounds(0.95, "wald")
    assert bounds["intercept"] == approx((21.6, 33.4), abs=0.05)
    assert bounds["voltage_exponent"] == approx((3.11, 5.46), abs=0.005)
    assert bounds["sigma"] == approx((0.83, 1.32), abs=0.005)


def test_likelihood_ratio_bounds_of_uncensored_lognormal_life_match_least_squares(fitted):
    fit = fitted("alt_mylar_voltage", "lognormal")
    # Here the profile is -n/2 ln(1 + (distance in standard errors)² / n).
    stretch = math.sqrt(36 * math.expm1(3.841459 / 36)) / 1.959964
    for name in ("intercept", "voltage_exponent"):
        value = fit.parameters[name]
        expected = [value + stretch * (end - value) for end in fit.bounds(0.95, "wald")[name]]
        assert fit.bounds(0.95, "likelihood-ratio")[name] == approx(expected)


def test_tantalum_in_use(fitted):
    in_use = fitted("alt_tantalum", "weibull").at(temperature_c=85, voltage=35)
    lives = [in_use.reliable_life(share).value for share in (0.999, 0.99, 0.9)]
    assert lives == approx([1741.4, 378540, 9.0899e7], rel=5e-5)


def test_the_humidity_example_gives_the_published_scale_in_each_cell(fitted):
    fit = fitted("alt_temperature_humidity", "weibull")
    for kelvin, humidity in ((378, 40), (378, 80), (398, 40)):
        published = math.exp(-9.72614 + 5630.33 / kelvin + 0.280598 / (humidity / 100))
        cell = fit.at(temperature_c=kelvin - 273.15, humidity=humidity)
        assert cell.parameters["scale"] == approx(published, rel=3e-5)
    assert "too few levels" in str(fit.warnings[-1])


def test_a_stress_that_lengthens_life_is_warned_of():
    fit = fit_accelerated(LifeData([10, 14, 30, 39]), {"voltage": [5, 5, 9, 9]})
    assert "Voltage: the data does not show" in " ".join(map(str, fit.warnings))


@pytest.mark.parametrize(
    ("failed", "stresses", "cause"),
    [
        ([0, 0, 1, 1], {"temperature_c": [40, 40, 80, 80]}, "no finite maximum"),
        ([0, 1, 0, 1], {"temperature_c": [40, 40, 80, 80]}, "no finite maximum"),
        ([1, 1, 1, 1], {"temperature_c": [40] * 4}, "two or more levels"),
        ([1, 1, 1, 1], {"temperature_c": [40, 40, 80, 80], "voltage": [1, 1, 2, 2]}, "in step"),
        ([1, 1, 1, 1], {"humidity": [40, 40, 180, 80]}, "row 3: humidity must be"),
        ([1, 1, 1, 1], {"pressure": [1, 1, 2, 2]}, "one or more of"),
    ],
)
def test_refusals(failed, stresses, cause):
    with pytest.raises(FitError, match=cause):
        fit_accelerated(LifeData([900, 1000, 50, 80], failed), stresses)


def test_the_intercept_has_bounds_though_it_lies_far_from_the_data():
    data = LifeData([4, 7, 9, 24, 0.5, 2, 36], [1, 1, 1, 0, 1, 1, 0])
    fit = fit_accelerated(data, {"temperature_c": [25] * 4 + [35] * 3}, "exponential")
    wald, ratio = (fit.bounds(0.95, method)["intercept"] for method in ("wald", "likelihood-ratio"))
    assert ratio == approx(wald, rel=0.25)
