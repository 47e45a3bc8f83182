import math

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, stats

from analysis import FitError, LifeData, Limits, Readings, fit_life, forecast_drift
from analysis.remaining.curves import Curve
from analysis.remaining.fuzzy import FuzzyModel
from analysis.remaining.relevance import fit_sparse
from analysis.remaining.wiener import Process, WienerModel, first_passage
from benchmarks.remaining_life import score

METHODS = ("linear", "exponential", "power", "fuzzy", "wiener")
RAIL = Limits(4.75, 5.25)
HOURS = np.arange(0.0, 201, 4)


@pytest.fixture
def fleet(columns):
    def read(name):
        table = {key: np.array(cells) for key, cells in columns(f"degradation_{name}").items()}
        return {
            str(unit): Readings(*(table[key][table["unit"] == unit] for key in ("time", "value")))
            for unit in dict.fromkeys(table["unit"])
        }

    return read


def rails(noise, **per_hour):
    random = np.random.default_rng(0)
    return {
        unit: Readings(HOURS, 5 + rate * HOURS + random.normal(0, noise, len(HOURS)))
        for unit, rate in per_hour.items()
    }


def assert_fits(data, weibull, lognormal):
    for name, expected in (("weibull", weibull), ("lognormal", lognormal)):
        fit = fit_life(data, name)
        assert (*fit.parameters.values(), fit.loglik) == approx(expected, rel=1e-5)


def test_the_lasers_lines_reach_the_limit_at_the_published_times(fleet):
    lasers = fleet("gaas_laser")

    def reaches(unit, limit):
        return unit.age + Curve("linear").remaining(unit, Limits(high=limit), 0.9, math.inf).value

    # Three lines pass 10 within the test, so each line is found from two points beyond it.
    ends = {name: (reaches(unit, 20), reaches(unit, 30)) for name, unit in lasers.items()}
    times = [2 * at_20 - at_30 for at_20, at_30 in ends.values()]
    assert times == approx(
        [
            *(3702.04, 4194.42, 5846.75, 6172.07, 5300.98, 3592.36, 6050.79, 6538.47),
            *(5110.06, 3306.48, 5326.35, 4994.55, 4720.52, 5688.94, 6101.84),
        ],
        abs=0.006,
    )
    lines = {
        "102": (0.0957294, 0.0023613),
        "103": (0.3560078, 0.0016495),
        "114": (-0.2098549, 0.0017947),
    }
    for name, line in lines.items():
        slope = 10 / (ends[name][1] - ends[name][0])
        assert (20 - slope * ends[name][0], slope) == approx(line, abs=1e-7)
    assert_fits(LifeData(times), (6.40707, 5507.60, -124.088), (8.51844, 0.207560, -125.476))
    outlooks = forecast_drift(lasers, Limits(high=10), "linear").outlooks
    assert {each.unit for each in outlooks if each.state == "out"} == {"101", "106", "110"}
    assert (outlooks[3].unit, outlooks[3].out_at) == ("102", approx(4194.42, abs=0.006))


def test_the_cracks_cross_at_the_published_times(fleet):
    crossings = [unit.crossing(Limits(high=1.6)) for unit in fleet("alloy_a").values()]
    assert crossings[:12] == approx(
        [
            *(0.0875, 0.1, 0.101053, 0.102778, 0.103125, 0.105294, 0.105714, 0.108462),
            *(0.112941, 0.115333, 0.116875, 0.1175),
        ],
        abs=1e-6,
    )
    data = LifeData([time or 0.12 for time in crossings], [time is not None for time in crossings])
    assert_fits(data, (10.1565, 0.121377, 26.2928), (-2.14918, 0.134288, 26.9821))


def test_the_cells_cross_at_the_observed_discharges(fleet):
    cells = fleet("nasa_battery").values()
    absolute = [cell.crossing(Limits(low=1.4)) for cell in cells]
    assert [time and math.ceil(time) for time in absolute] == [125, 109, None, 97]
    relative = [cell.crossing(Limits(low=0.8 * cell.value[0])) for cell in cells]
    assert [math.ceil(time) for time in relative] == [101, 61, 124, 75]


def test_the_fuzzy_model_beats_the_line_on_cracks_that_it_has_not_seen(fleet):
    cracks, limits = list(fleet("alloy_a").values()), Limits(high=1.6)
    line, fuzzy = (score(cracks, limits, method)[0].mean(axis=0) for method in ("linear", "fuzzy"))
    assert (fuzzy < line / 5).all()


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("noise", [0, 0.001])
def test_the_one_drifting_unit_is_found_and_dated(method, sign, noise):
    forecast = forecast_drift(rails(noise, A=0, B=sign * 5e-4, C=0), RAIL, method)
    first, *rest = forecast.outlooks
    assert (first.unit, first.state) == ("B", "drifting")
    assert first.out_at == approx(500, rel=0.12 if noise else 0.001)
    assert first.remaining.lower - 0.01 <= 300 <= first.remaining.upper + 0.01
    assert [each.state for each in rest] == ["steady", "steady"]
    assert "beyond twice the longest record" in str(forecast.warnings[0])


@pytest.mark.parametrize(
    ("method", "path", "limit", "reached"),
    [
        ("exponential", 3 + np.exp(HOURS / 90), 30, 90 * math.log(27)),
        ("exponential", 1 - np.exp(-HOURS / 90), 1.1, None),
        ("power", 2 + HOURS**0.5, 22, 400),
        ("wiener", 2 + HOURS**2, 90_002, 300),
    ],
)
def test_curved_paths_are_followed(method, path, limit, reached):
    [outlook] = forecast_drift({"A": Readings(HOURS, path)}, Limits(high=limit), method).outlooks
    assert outlook.out_at == (reached and approx(reached, rel=0.002))


def test_a_sudden_failure_is_dated_at_its_last_good_reading_and_teaches_nothing():
    sound = rails(0.001, A=5e-4, B=0)
    broken = {
        "C": Readings(HOURS[:6], [5, 5.001, 5, 4.999, 5, 0]),
        "D": Readings([0, 4], [5, 0]),
        "E": Readings([0], [5]),
    }
    outlooks = {each.unit: each for each in forecast_drift(sound | broken, RAIL).outlooks}
    assert (outlooks["C"].state, outlooks["C"].out_at) == ("out", 16)
    assert outlooks["E"].state == "too-few-readings"
    assert outlooks["A"].out_at == approx(500, rel=0.03)


def test_one_odd_last_reading_is_not_called_steady():
    [unit] = rails(0.001, A=0).values()
    assert not Readings(unit.time, [*unit.value[:-1], 5.05]).steady


def test_a_forecast_much_later_than_the_straight_line_is_warned_of():
    levelling = {"A": Readings(HOURS, HOURS**0.5)}
    forecast = forecast_drift(levelling, Limits(high=100), "power")
    assert str(forecast.warnings[-1]).endswith("do not rely on it: A.")


def test_records_that_begin_late_give_the_same_forecast():
    units = rails(0.001, A=5e-4, B=0)
    late = {name: Readings(unit.time + 1e6, unit.value) for name, unit in units.items()}
    first, second = (forecast_drift(each, RAIL).outlooks[0].remaining for each in (units, late))
    assert second == approx(first)


def test_the_relevance_machine_finds_the_few_columns_that_matter():
    random = np.random.default_rng(0)
    design = np.column_stack([np.ones(200), random.normal(size=(200, 30))])
    fit = fit_sparse(design, 1 + 2 * design[:, 4] - design[:, 9] + random.normal(0, 0.05, 200), 1)
    weights = np.zeros(31)
    weights[fit.kept] = fit.weights
    assert weights == approx(np.eye(31)[[0, 4, 9]].T @ [1, 2, -1], abs=0.015)
    assert len(fit.kept) < 16


def test_the_printed_rules_are_the_model():
    time = np.arange(21.0)
    model = FuzzyModel([Readings(time, np.exp(rate * time)) for rate in (0.06, 0.08, 0.1, 0.12)])
    inputs = np.array([math.exp(1), (math.exp(1) - math.exp(0.6)) / 4])
    change = (
        model.base_change
        + model.carry_over * inputs[1]
        + sum(
            rule.change * np.exp(-np.square((inputs - rule.centres) / model.widths) / 2).prod()
            for rule in model.rules
        )
    )
    assert change == approx(math.exp(1.1) - math.exp(1), rel=0.03)
    assert len(model.rules) < 15


def test_a_slow_unit_keeps_its_pace_where_no_rule_has_been():
    time, limits = np.arange(13.0), Limits(high=5)
    fleet = {
        str(pace): Readings(time, 1.4 * (1 + 0.11 * pace) ** time - 0.9).drifting_part(limits)
        for pace in (0.75, 0.9, 1, 1.1, 1.25, 1.5)
    }
    slowest = forecast_drift(fleet, limits, "fuzzy").outlooks[-1]
    assert slowest.out_at == approx(math.log(5.9 / 1.4) / math.log(1.0825), rel=0.03)


def test_an_indirect_signal_foretells_what_the_values_do_not_yet_show():
    time, limits = np.arange(30.0), Limits(high=20)

    def unit(heavy_from):
        load = np.where(time >= heavy_from, 3.0, 1.0)
        return Readings(time, np.cumsum(0.4 * load) - 0.4 * load, {"load": load})

    model = FuzzyModel([unit(start) for start in (0, 5, 8, 12, 16, 20, 99)])
    light, heavy = (model.remaining(unit(start).first(11), limits, 0.9, 1000) for start in (99, 10))
    assert (light.value, heavy.value) == approx((16 / 0.4, 16 / 1.2), rel=0.05)


@pytest.mark.parametrize("drift", [0.5, -0.2])
def test_first_passage_is_scipys_inverse_gaussian_averaged_over_the_drift(drift):
    def density(time, rate):
        towards = stats.invgauss.pdf(time, 4 / abs(rate) / 25, scale=25)
        return towards * np.exp(2 * np.minimum(rate, 0) * 4 / 0.8**2)

    rates, times = np.linspace(drift - 1.5, drift + 1.5, 200), np.linspace(1e-3, 9, 400)
    mixed = density(times[:, None], rates) * stats.norm.pdf(rates, drift, 0.25)
    mixed = integrate.trapezoid(mixed, rates)
    found = np.exp(first_passage(Process(drift, 0.25, 0.8, 0), 4, np.array([9.0])))[:, 0]
    assert found == approx([mixed[-1], 1 - integrate.trapezoid(mixed, times)], rel=1e-4)


def wiener_paths(units, readings, random):
    steps = random.normal(0.5, 0.1, (units, 1)) + 0.3 * random.normal(size=(units, readings))
    values = np.cumsum(steps, axis=1) - steps[:, :1] + 0.2 * random.normal(size=steps.shape)
    return [Readings(np.arange(readings), value) for value in values]


def test_the_wiener_process_is_recovered_from_its_paths():
    paths = wiener_paths(60, 40, np.random.default_rng(2))
    assert WienerModel(paths, Limits(high=99)).process == approx((0.5, 0.1, 0.3, 0.2, 1), rel=0.15)


def test_failure_times_teach_the_wiener_model_what_short_paths_cannot():
    random, limits = np.random.default_rng(2), Limits(high=30)
    paths = wiener_paths(2, 5, random)
    times = np.array([unit.crossing(limits) or 99 for unit in wiener_paths(200, 100, random)])
    lives = LifeData(np.minimum(times, 70), times < 70)
    alone, together = (WienerModel(paths, limits, each).process for each in (None, lives))
    assert together.drift == approx(0.5, rel=0.05) != alone.drift
    assert together.drift_sd == approx(0.1, rel=0.3) != alone.drift_sd


@pytest.mark.parametrize(
    ("attempt", "cause"),
    [
        (lambda: Readings([0, -3], [1, 2]), "row 2: the time is negative"),
        (lambda: Readings([4, 0, 4], [1, 2, 3]), "row 3: the unit has another reading"),
        (lambda: Readings([0, 1], [1, math.nan]), "row 2: a reading must be a number"),
        (lambda: Readings([0, 1], [1]), "one length"),
        (lambda: Limits(), "give a lower limit"),
        (lambda: Limits(5, 4), "give a lower limit"),
        (lambda: forecast_drift({}, RAIL), "no unit has two readings"),
        (lambda: forecast_drift(rails(0, A=0), Limits(high=1)), "no unit has two readings"),
        (lambda: forecast_drift({"A": Readings([0, 1], [5, 5])}, RAIL), "needs 3 readings"),
        (lambda: forecast_drift({"A": Readings([0, 1], [5, 5])}, RAIL, "fuzzy"), "needs 8"),
        (lambda: forecast_drift(rails(0, A=0), RAIL, "power", lives=LifeData([1])), "only the"),
        (lambda: forecast_drift(rails(0, A=0), RAIL, "guess"), "no method"),
        (lambda: forecast_drift(rails(0, A=0), RAIL, confidence=0.9999), "at most 0.99"),
    ],
)
def test_refusals(attempt, cause):
    with pytest.raises(FitError, match=cause):
        attempt()
