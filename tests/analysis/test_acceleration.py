import pytest

from analysis.acceleration import arrhenius_factor, humidity_factor, inverse_power_factor


def test_reference_factors():
    heat = arrhenius_factor(0.7, 25, 55)
    assert heat == pytest.approx(12.0707, rel=1e-5)
    assert heat * humidity_factor(3, 50, 85) == pytest.approx(59.3034, rel=1e-5)
    assert inverse_power_factor(4, 220, 242) == pytest.approx(1.4641)


@pytest.mark.parametrize(
    ("factor", "arguments", "cause"),
    [
        (arrhenius_factor, (0.7, -300, 55), "absolute zero"),
        (arrhenius_factor, (7000, 25, 55), "out of all range"),
        (arrhenius_factor, (float("nan"), 25, 55), "out of all range"),
        (humidity_factor, (3, 50, 185), "100 %RH"),
        (inverse_power_factor, (4, 0, 242), "above 0"),
    ],
)
def test_impossible_conditions_are_refused(factor, arguments, cause):
    with pytest.raises(ValueError, match=cause):
        factor(*arguments)
