"""When to stop a test if time and wrong verdicts each have a price: backward induction.

Times are in θ0. Costs are expectations at θ0, in which a cost at θ1 is weighted by the likelihood
ratio L = D^r exp(-(D - 1) t). So running costs 1 + L an hour, rejecting costs the price of α, and
accepting costs L times the price of β.
"""

import math

import numpy as np
from numpy.typing import NDArray

from analysis.plans.table import Plan

Curve = NDArray[np.float64]

_STEPS_PER_THETA1 = 30
_FEWEST_STEPS = 1000
_MOST_LOG_RATIO = 60  # far inside the reject region, and short of an overflow


def cheapest_plan(
    alpha_price: float, beta_price: float, ratio: float, longest: float, most_failures: int
) -> Plan:
    """Return the plan with the least E0[T] + E1[T] + alpha_price α + beta_price β."""
    times = np.linspace(0, longest, max(_FEWEST_STEPS, int(_STEPS_PER_THETA1 * longest * ratio)))
    step, survival = float(times[1]), np.exp(-times)
    # With more failures than this, rejecting is the cheaper verdict even at the very end.
    most_accepted = (math.log(alpha_price / beta_price) + (ratio - 1) * longest) / math.log(ratio)
    reject_at = min(max(1, math.ceil(most_accepted)), most_failures)

    accept, reject = [longest] * (reject_at + 1), [longest] * (reject_at + 1)
    cost = np.full_like(times, alpha_price)  # from each time onward, with one more failure
    for count in reversed(range(reject_at)):
        log_ratio = count * math.log(ratio) - (ratio - 1) * times[: len(cost)]
        likelihood = np.exp(np.minimum(log_ratio, _MOST_LOG_RATIO))
        running = 1 + likelihood + cost
        accepting = beta_price * likelihood
        # Wait for as long as the cost of accepting falls faster than waiting adds to it.
        line = _last_time_above_zero(ratio * accepting - running, step)
        accept[count] = min(max(line, step), accept[count + 1])

        size = min(len(cost), math.ceil(accept[count] / step) + 1)
        waiting = _cost_of_waiting(running[:size], accepting[size - 1], survival[:size], step)
        line = _last_time_above_zero(waiting - alpha_price, step) if count else 0.0
        reject[count] = min(line, reject[count + 1], accept[count] * (1 - 1e-9))
        cost = np.minimum(waiting, alpha_price)
    lines = tuple(time or None for time in reject[:-1])
    return Plan("sequential", ratio, tuple(accept[:-1]), lines, reject_at)


def _cost_of_waiting(running: Curve, at_end: float, survival: Curve, step: float) -> Curve:
    """Return, from each time, the cost of running until the next failure or the curve's end."""
    density = running * survival
    slices = np.append((density[:-1] + density[1:]) * math.tanh(step / 2), at_end * survival[-1])
    cost: Curve = np.cumsum(slices[::-1])[::-1] / survival
    return cost


def _last_time_above_zero(curve: Curve, step: float) -> float:
    above = np.flatnonzero(curve > 0)
    if not len(above):
        return 0.0
    if (last := int(above[-1])) == len(curve) - 1:
        return math.inf
    return step * (last + float(curve[last] / (curve[last] - curve[last + 1])))
