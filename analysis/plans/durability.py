"""The durability test and its K factors (mtbf 5.3.2 and annex C)."""

import math
from dataclasses import astuple, dataclass

from analysis.plans.samples import check_probability, check_shape, check_units

DURABILITY_UNITS = (2, 5)  # fewest and most (5.3.2.1.2)
DURABILITY_MULTIPLE = (1.2, 1.5)  # of the claimed life, for each unit (5.3.2.1.3)

_TABLED_UNITS = 3
_ALPHAS = (0.1, 0.2, 0.3, 0.4)
# Tables C.1 to C.3. (shape, reliability): K0 for each α, then K1.
_TABLES = {
    (2.5, 0.9): ((2.46, 2.20, 2.02, 1.86), (2.91, 2.68, 2.45, 2.31)),
    (2.5, 0.8): ((1.82, 1.63, 1.49, 1.39), (2.14, 1.96, 1.81, 1.72)),
    (2.5, 0.7): ((1.51, 1.34, 1.23, 1.14), (1.78, 1.61, 1.50, 1.41)),
    (2.5, 0.6): ((1.30, 1.17, 1.07, 0.99), (1.53, 1.40, 1.32, 1.24)),
    (3.0, 0.9): ((2.10, 1.91, 1.77, 1.67), (2.41, 2.24, 2.10, 1.99)),
    (3.0, 0.8): ((1.65, 1.49, 1.38, 1.29), (1.89, 1.75, 1.63, 1.55)),
    (3.0, 0.7): ((1.40, 1.27, 1.18, 1.11), (1.61, 1.49, 1.39, 1.34)),
    (3.0, 0.6): ((1.25, 1.14, 1.05, 0.98), (1.43, 1.32, 1.25, 1.18)),
    (4.0, 0.9): ((1.76, 1.62, 1.53, 1.44), (1.93, 1.81, 1.73, 1.66)),
    (4.0, 0.8): ((1.46, 1.35, 1.27, 1.20), (1.60, 1.52, 1.44, 1.37)),
    (4.0, 0.7): ((1.29, 1.20, 1.13, 1.06), (1.42, 1.35, 1.28, 1.23)),
    (4.0, 0.6): ((1.20, 1.09, 1.03, 1.00), (1.32, 1.23, 1.18, 1.12)),
}


@dataclass(frozen=True)
class DurabilityFactors:
    """The divisors for a test in which no unit, some units or all units failed."""

    k: float
    k0: float | None = None
    k1: float | None = None

    def __post_init__(self) -> None:
        for name, factor in vars(self).items():
            if factor is not None and not 0 < factor < math.inf:
                raise ValueError(f"{name} is {factor}: it must be above 0")


def durability_factors(
    units: int, shape: float, reliability: float, alpha: float
) -> DurabilityFactors:
    """Return K by the formula behind the tables. K0 and K1 have none, so they are None unless the
    tables have them: 3 units, shape 2.5, 3 or 4, reliability 0.6 to 0.9, α 0.1 to 0.4."""
    check_units(units)
    check_shape(shape)
    check_probability("reliability", reliability)
    check_probability("alpha", alpha)
    k = math.pow(math.log(alpha) / (units * math.log(reliability)), 1 / shape)
    rows = _TABLES.get((shape, round(reliability, 9)))
    if units != _TABLED_UNITS or rows is None or round(alpha, 9) not in _ALPHAS:
        return DurabilityFactors(k)
    column = _ALPHAS.index(round(alpha, 9))
    return DurabilityFactors(k, rows[0][column], rows[1][column])


def agreed_factors(
    units: int, terms: tuple[float | None, ...], agreed: tuple[float | None, ...]
) -> DurabilityFactors:
    """Return the agreed K, K0 and K1, with any that is None found from the shape, reliability and
    α in `terms`."""
    check_units(units)
    shape, reliability, alpha = terms
    if shape is not None and reliability is not None and alpha is not None:
        known = astuple(durability_factors(units, shape, reliability, alpha))
        agreed = tuple(own if own is not None else k for own, k in zip(agreed, known, strict=True))
    k, k0, k1 = agreed
    if k is None:
        raise ValueError("durability needs the agreed k, or else shape, reliability and alpha")
    return DurabilityFactors(k, k0, k1)


def durability_life(
    total_time: float, units: int, failed_units: int, factors: DurabilityFactors
) -> float:
    """Return the life that a test shows, in the unit of `total_time` (C.1 to C.3)."""
    check_units(units)
    if not 0 <= failed_units <= units:
        raise ValueError(f"{failed_units} units failed: it must be from 0 to {units}")
    name = "k" if failed_units == 0 else "k1" if failed_units == units else "k0"
    factor: float | None = getattr(factors, name)
    if factor is None:
        raise ValueError(
            f"with {failed_units} of {units} units failed the life needs {name}, which has no "
            "formula and is not in mtbf tables C.1 to C.3 for this test: give the agreed value"
        )
    return total_time / (units * factor)
