import pytest
from pytest import approx

from analysis.plans import (
    DurabilityFactors,
    assurance_probability,
    durability_factors,
    durability_life,
    lot_sample,
    success_run_units,
    weibull_test_multiple,
)


def test_weibull_test_multiple():
    assert weibull_test_multiple(2, 0.1, 10, 0) == approx(0.541456, abs=5e-7)
    assert weibull_test_multiple(2, 0.1, 10, 1) == approx(0.723176, abs=5e-7)


@pytest.mark.parametrize(
    ("reliability", "confidence", "units"),
    [(0.9, 0.9, 22), (0.95, 0.95, 59), (0.9, 0.19, 2), (0.1, 0.999, 3), (0.8, 0.488, 3)],
)
def test_success_run_is_safe_against_rounding(reliability, confidence, units):
    assert success_run_units(reliability, confidence) == units


def test_assurance_probability():
    assert assurance_probability() == approx(0.98047, abs=5e-6)


def test_lot_samples_at_the_edges_of_the_table():
    expected = {1: (1, 1), 3: (3, 3), 4: (3, 4), 16: (3, 9), 17: (5, 15), 60: (8, 19)}
    expected |= {200: (13, 20), 201: (20, 20), 350: (20, 35), 9000: (20, 50)}
    assert {lot: lot_sample(lot) for lot in expected} == expected


@pytest.mark.parametrize(
    ("shape", "reliability", "printed"),
    [
        (2.5, 0.9, (2.21, 1.92, 1.71, 1.53)),
        (2.5, 0.8, (1.64, 1.42, 1.27, 1.13)),  # the last is misprinted as 1.31
        (2.5, 0.7, (1.36, 1.18, 1.05, 0.94)),
        (2.5, 0.6, (1.18, 1.02, 0.91, 0.81)),
        (3, 0.9, (1.94, 1.72, 1.56, 1.43)),
        (3, 0.6, (1.15, 1.02, 0.92, 0.84)),
        (4, 0.8, (1.36, 1.25, 1.16)),
    ],
)
def test_the_formula_for_k_gives_the_printed_tables(shape, reliability, printed):
    for alpha, k in zip((0.1, 0.2, 0.3, 0.4), printed, strict=False):
        factors = durability_factors(3, shape, reliability, alpha)
        assert factors.k == approx(k, abs=0.01)
        assert factors.k < factors.k0 < factors.k1


def test_durability_life_takes_the_factor_for_its_failures():
    factors = durability_factors(3, 3, 0.8, 1 - 0.8)
    lives = [durability_life(9000, 3, failed, factors) for failed in range(4)]
    assert lives == approx([3000 / 1.34, 3000 / 1.49, 3000 / 1.49, 3000 / 1.75], rel=1e-3)


def test_factors_outside_the_tables_must_be_given():
    with pytest.raises(ValueError, match="needs k0"):
        durability_life(9000, 4, 1, durability_factors(4, 3, 0.8, 0.2))
    assert durability_life(9000, 4, 1, DurabilityFactors(1.2, k0=1.5)) == 1500


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (success_run_units, (90, 0.9), "write 0.9 for 90 %"),
        (success_run_units, (0.9, 1), "confidence is 1"),
        (weibull_test_multiple, (0, 0.1, 10, 0), "shape is 0"),
        (weibull_test_multiple, (2, 0.1, 10, 10), "from 0 to 9"),
        (weibull_test_multiple, (2, 0.1, 10**9, 0), "10,000"),
        (assurance_probability, (0,), "above 0"),
        (lot_sample, (0,), "1 or more"),
        (DurabilityFactors, (1.2, -1), "k0 is -1"),
    ],
)
def test_bad_figures_are_refused(function, arguments, message):
    with pytest.raises(ValueError, match=message):
        function(*arguments)
