"""Plans that fix how many units run and for how long."""

import math
from itertools import accumulate

from analysis.plans.roots import solve_rising

MOST_UNITS = 10_000
ASSURANCE_FRACTION = 0.212  # of the MTBF (mtbf 5.2.2.1)
_LOT_SAMPLES = ((3, 3, 3), (16, 3, 9), (52, 5, 15), (96, 8, 19), (200, 13, 20))


def weibull_test_multiple(shape: float, beta: float, units: int, allowed: int) -> float:
    """Return g: each unit runs g times the mean life that is to be shown (lifetime D.2)."""
    check_shape(shape)
    check_probability("beta", beta)
    check_units(units)
    if not 0 <= allowed < units:
        raise ValueError(f"allowed is {allowed}: it must be from 0 to {units - 1}, below units")
    hazard = solve_rising(lambda hazard: 1 - _at_most(allowed, units, hazard), 1 - beta)
    return math.pow(hazard, 1 / shape) / math.gamma(1 + 1 / shape)


def weibull_pass_probability(shape: float, multiple: float, units: int, allowed: int) -> float:
    """Return the chance of passing when each unit runs `multiple` times its true mean life."""
    return _at_most(allowed, units, math.pow(multiple * math.gamma(1 + 1 / shape), shape))


def _at_most(allowed: int, units: int, hazard: float) -> float:
    """Return the binomial chance that no more than `allowed` units fail."""
    log_fails = math.log(-math.expm1(-hazard))
    log_ways = accumulate((math.log((units - k) / (k + 1)) for k in range(allowed)), initial=0.0)
    return sum(
        math.exp(ways + failed * log_fails - (units - failed) * hazard)
        for failed, ways in enumerate(log_ways)
    )


def success_run_units(reliability: float, confidence: float) -> int:
    """Return the units that a success run or a first-failure test needs (lifetime E.3, C.1)."""
    check_probability("reliability", reliability)
    check_probability("confidence", confidence)
    units = math.log1p(-confidence) / math.log(reliability)
    # 0.9² is 0.81 exactly: the last bit of a logarithm must not ask for a third unit.
    return math.ceil(units * (1 - 1e-12))


def assurance_probability(fraction: float = ASSURANCE_FRACTION) -> float:
    """Return the chance that a unit shows a failure-free stretch of `fraction` times its MTBF
    within twice that time (mtbf 5.2.2.1, as the limit of the corrected formula)."""
    if not 0 < fraction < math.inf:
        raise ValueError(f"the failure-free stretch is {fraction} of the MTBF: it must be above 0")
    return (1 + fraction) * math.exp(-fraction)


def lot_sample(lot: int) -> tuple[int, int]:
    """Return the recommended and the largest sample from a lot (mtbf table 3)."""
    if lot < 1:
        raise ValueError(f"the lot is {lot}: it must be 1 or more")
    for largest_lot, recommended, largest in _LOT_SAMPLES:
        if lot <= largest_lot:
            return min(recommended, lot), min(largest, lot)
    return 20, min(lot // 10, 50)


def check_probability(name: str, value: float) -> None:
    if not 0 < value < 1:
        hint = f": write {value / 100:g} for {value:g} %" if 1 < value < 100 else ""
        raise ValueError(f"{name} is {value:g}, but must be above 0 and below 1{hint}")


def check_shape(shape: float) -> None:
    if not 0.1 <= shape <= 100:
        raise ValueError(f"shape is {shape:g}: a Weibull shape must be from 0.1 to 100")


def check_units(units: int) -> None:
    if not 1 <= units <= MOST_UNITS:
        raise ValueError(f"units is {units}: it must be from 1 to {MOST_UNITS:,}")
