"""Designs plans whose true risks do not exceed those asked for."""

import math
from collections.abc import Callable
from functools import lru_cache

from scipy.optimize import brentq
from scipy.special import gammaincinv

from analysis.plans.risks import true_risks
from analysis.plans.samples import check_probability
from analysis.plans.stopping import cheapest_plan
from analysis.plans.table import MOST_FAILURES, Plan, check_reject_at

DEFAULT_LONGEST = 1.3  # times the fixed plan's length, about as in the standard's own plans
_MOST_LONGEST = 3.0  # the same. Next to no test lasts that long, so more would save nothing
_LEAST_RISK = 1e-4
_MOST_RATIO = 100
_LOG_PRICES = (-10.0, 25.0)
# Rounding a table moves its risks, so each attempt aims further below those asked for.
_MARGINS = (2e-4, 6e-4, 2e-3, 6e-3, 2e-2)


def design_fixed(alpha: float, beta: float, ratio: float) -> Plan:
    """Return the shortest fixed-time plan within both risks (lifetime equation D.1)."""
    _check_request(alpha, beta, ratio)
    for reject_at in range(1, MOST_FAILURES + 1):
        time_in_theta1 = math.ceil(1e4 * gammaincinv(reject_at, 1 - beta)) / 1e4
        if time_in_theta1 / ratio <= gammaincinv(reject_at, alpha):
            return Plan.fixed("fixed", ratio, time_in_theta1 / ratio, reject_at)
    raise ValueError(
        f"these risks at a ratio of {ratio:g} need over {MOST_FAILURES} failures, the limit for a "
        "plan: raise the ratio or the risks"
    )


@lru_cache(maxsize=16)
def design_sequential(
    alpha: float,
    beta: float,
    ratio: float,
    longest: float | None = None,
    reject_at: int | None = None,
) -> Plan:
    """Return the truncated sequential plan with the least sum of expected times at θ0 and θ1.

    `longest` (in θ0) and `reject_at` are upper limits. Each risk is given a price, the cheapest
    plan at those prices is found, and the prices are moved until the risks are those asked for.
    """
    fixed = design_fixed(alpha, beta, ratio)
    if longest is not None and not 0 < longest < math.inf:
        raise ValueError(f"longest is {longest:g}: it must be a multiple of θ0 above 0")
    most_failures = MOST_FAILURES if reject_at is None else reject_at
    check_reject_at(most_failures)
    decimals = 3 if ratio <= 5 else 4 if ratio <= 30 else 5
    limit = min(longest or DEFAULT_LONGEST * fixed.longest, _MOST_LONGEST * fixed.longest)
    limit = max(1, math.floor(limit * 10**decimals + 1e-6)) / 10**decimals

    search = _PriceSearch(ratio, limit, most_failures, math.log(fixed.longest / min(alpha, beta)))
    for margin in _MARGINS:
        plan = search.plan_with(alpha * (1 - margin), beta * (1 - margin))
        if not _is_within(plan, alpha, beta):
            break
        if _is_within(plan := _rounded(plan, decimals), alpha, beta):
            return plan
    if fixed.longest <= (longest or math.inf) and fixed.reject_at <= most_failures:
        return Plan.fixed("sequential", ratio, fixed.longest, fixed.reject_at)
    raise ValueError(
        f"no plan keeps to these risks within {longest or limit:g} θ0"
        + (f" and {reject_at} failures" if reject_at else "")
        + f": allow {math.ceil(1e3 * fixed.longest) / 1e3:g} θ0 and {fixed.reject_at} failures, "
        "as the fixed plan needs, or more"
    )


class _PriceSearch:
    """Remembers the last prices, as logarithms, since the next answer is always near them."""

    def __init__(self, ratio: float, longest: float, most_failures: int, log_price: float) -> None:
        self._terms = ratio, longest, most_failures
        self._of_alpha = log_price
        self._beta_over_alpha = 0.0

    def plan_with(self, alpha: float, beta: float) -> Plan:
        self._of_alpha = _root_of_falling(
            lambda price: true_risks(self._holding(beta, price)).alpha / alpha - 1, self._of_alpha
        )
        return self._holding(beta, self._of_alpha)

    def _holding(self, beta: float, of_alpha: float) -> Plan:
        def plan_at(of_beta: float) -> Plan:
            return cheapest_plan(math.exp(of_alpha), math.exp(of_beta), *self._terms)

        of_beta = _root_of_falling(
            lambda price: true_risks(plan_at(price)).beta / beta - 1,
            of_alpha + self._beta_over_alpha,
        )
        self._beta_over_alpha = of_beta - of_alpha
        return plan_at(of_beta)


def _root_of_falling(excess: Callable[[float], float], start: float) -> float:
    """Return the log price at which a risk's excess is nil, or the end of the range if none is."""

    @lru_cache
    def settled(price: float) -> float:
        value = excess(price)
        return 0.0 if abs(value) < 3e-5 else value

    low, high = _LOG_PRICES
    near = min(max(start, low), high)
    step = math.copysign(min(0.5, 4 * abs(settled(near))), settled(near))
    while (far := min(max(near + step, low), high)) != near:
        if settled(near) * settled(far) <= 0:
            return float(brentq(settled, near, far, xtol=1e-6))
        near, step = far, 3 * step
    return near


def _is_within(plan: Plan, alpha: float, beta: float) -> bool:
    risks = true_risks(plan)
    return risks.alpha <= alpha and risks.beta <= beta


def _rounded(plan: Plan, decimals: int) -> Plan:
    last_place = 10.0**-decimals
    accept = tuple(max(round(time, decimals), last_place) for time in plan.accept)
    reject = tuple(
        round(min(time or 0, line - last_place), decimals) or None
        for time, line in zip(plan.reject, accept, strict=True)
    )
    return Plan(plan.name, plan.ratio, accept, reject, plan.reject_at)


def _check_request(alpha: float, beta: float, ratio: float) -> None:
    for name, risk in (("alpha", alpha), ("beta", beta)):
        check_probability(name, risk)
        if not _LEAST_RISK <= risk < 0.5:
            raise ValueError(f"{name} is {risk:g}: it must be at least 0.0001 and below 0.5")
    if not 1 < ratio <= _MOST_RATIO:
        raise ValueError(f"ratio is {ratio:g}: θ0/θ1 must be above 1 and at most {_MOST_RATIO}")
