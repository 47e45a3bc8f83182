import numpy as np
import pytest
from pytest import approx

from analysis import FitError, LifeData, fit_life, reassess
from analysis.life.ranks import median_ranks

FAILURES = [8200, 12500, 15800, 19100, 21700, 24900, 28300, 31000]
FLEET = LifeData([*FAILURES, 32000], [True] * 8 + [False], [1] * 8 + [12])


@pytest.fixture(scope="module")
def result():
    return reassess(FLEET)


@pytest.mark.parametrize(
    ("index", "parameters", "distance", "squared_error", "mean", "reliable"),
    [
        (0, {"rate": 1.9437e-5, "location": 7803.52}, 0.02664, 1.3696e-3, 59251.8, 19283.9),
        (1, {"shape": 1.94957, "scale": 44274.6}, 0.01549, 5.9356e-4, 39258.9, 20512.6),
        (2, {"mu": 34489.8, "sigma": 15656.8}, 0.03436, 2.8964e-3, 34489.8, 21312.7),
        (3, {"mu": 10.6393, "sigma": 0.881764}, 0.00957, 1.5179e-4, 61578.4, 19874.6),
    ],
)
def test_reference_lines(result, index, parameters, distance, squared_error, mean, reliable):
    candidate = result.candidates[index]
    assert candidate.distribution.parameters == approx(parameters, rel=3e-5)
    assert candidate.ks_distance == approx(distance, abs=5e-6)
    assert candidate.squared_error == approx(squared_error, rel=5e-5)
    assert candidate.distribution.mean_life == approx(mean, rel=1e-5)
    assert candidate.distribution.reliable_life(0.8) == approx(reliable, rel=1e-5)
    assert candidate.passes


def test_reference_choice(result):
    assert result.chosen.distribution.family.name == "lognormal"
    assert result.critical_distance == approx(0.4543, abs=5e-5)
    assert "disagree widely" in str(result.warnings[0])
    assert fit_life(FLEET).parameters == approx({"shape": 2.10103, "scale": 43841.6}, rel=1e-5)


def test_ranks_are_the_standards_while_survivors_outlast_every_failure(result):
    assert result.ranks.probability == approx((np.arange(1, 9) - 0.3) / 20.4)


def test_early_suspensions_take_johnsons_ranks():
    # On paper: each step is (N + 1 - last rank) / (1 + units still at risk).
    data = LifeData([10, 30, 45, 49, 82, 90, 96, 100], [0, 1, 0, 1, 1, 1, 1, 0])
    assert median_ranks(data).rank == approx([1.125, 2.4375, 3.75, 5.0625, 6.375])


def test_the_bootstrap_is_seeded_and_catches_what_the_standards_test_passes():
    two_modes = LifeData([100, 101, 103, 104, 105, 106, 900, 910, 920, 930, 940, 950])
    result = reassess(two_modes)
    assert all(c.passes and c.bootstrap_p < 0.05 for c in result.candidates[1:])
    assert "fails the stricter bootstrap" in " ".join(map(str, result.warnings))
    assert reassess(two_modes).candidates == result.candidates


def test_bootstrap_p_is_even_when_the_model_is_true():
    random = np.random.default_rng(3)
    p = [reassess(LifeData(random.weibull(2, 8))).candidates[1].bootstrap_p for _ in range(20)]
    assert np.mean(p) == approx(0.5, abs=0.15)


def test_no_model_is_chosen_when_none_passes():
    result = reassess(LifeData([100, 101, 5000, 5001], count=[40, 40, 40, 40]))
    assert result.chosen is None
    assert "none is chosen" in str(result.warnings[0])


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (LifeData([5, 5, 9]), "three or more different times"),
        (LifeData([5, 7], [False, False]), "three or more different times"),
        (LifeData([5, 0, 9]), "row 2: a failure at time 0"),
        (LifeData([5, 7, 9], count=[1, 1, 10**9]), "the limit is"),
    ],
)
def test_refusals(data, cause):
    with pytest.raises(FitError, match=cause):
        reassess(data)
