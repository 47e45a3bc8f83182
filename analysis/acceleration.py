"""Acceleration factors (lifetime annex G): how many hours of use one hour of test stands for."""

import math

BOLTZMANN_EV_PER_K = 8.6174e-5  # as annex G prints it
ZERO_C_IN_K = 273.15


def arrhenius_factor(energy_ev: float, use_c: float, test_c: float) -> float:
    """Return the factor of a test temperature over the temperature in use (G.2)."""
    if not (use_c > -ZERO_C_IN_K and test_c > -ZERO_C_IN_K):
        raise ValueError(f"temperatures must be above absolute zero, not {use_c} and {test_c} °C")
    inverse_k = 1 / (use_c + ZERO_C_IN_K) - 1 / (test_c + ZERO_C_IN_K)
    return _exp(energy_ev / BOLTZMANN_EV_PER_K * inverse_k)


def humidity_factor(exponent: float, use_pct: float, test_pct: float) -> float:
    """Return the humidity term of G.4. The whole factor is this times the Arrhenius factor."""
    if not (0 < use_pct <= 100 and 0 < test_pct <= 100):
        raise ValueError(
            f"humidities must be above 0 and at most 100 %RH, not {use_pct} and {test_pct}"
        )
    return inverse_power_factor(exponent, use_pct, test_pct)


def inverse_power_factor(exponent: float, use: float, test: float) -> float:
    """Return the factor of a test stress, such as a voltage, over the stress in use (G.6)."""
    if not (use > 0 and test > 0):
        raise ValueError(f"stresses must be above 0, not {use} and {test}")
    return _exp(exponent * (math.log(test) - math.log(use)))


def _exp(log_factor: float) -> float:
    if not abs(log_factor) < 200:
        raise ValueError("the acceleration factor is out of all range: check the model's constant")
    return math.exp(log_factor)
