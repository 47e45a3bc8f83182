"""Exact probabilities of a plan, by carrying the Poisson distribution across its boundaries."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate
from operator import mul, sub

from analysis.plans.table import Plan

_NEGLIGIBLE = 1e-25


@dataclass(frozen=True)
class Outcome:
    accept_probability: float
    expected_time: float  # still to run, in θ0


@dataclass(frozen=True)
class Risks:
    alpha: float  # of rejecting when the MTBF is θ0
    beta: float  # of accepting when it is θ1
    expected: tuple[float, float]  # time to a verdict at θ0 and at θ1, in θ0


@dataclass(frozen=True)
class Passage:
    """Where the probability has gone by some time. What is in neither field has rejected."""

    accepted: tuple[float, ...]  # by failure count
    undecided: float
    expected_time: float


def outcome(plan: Plan, mtbf: float, time: float = 0.0, failures: int = 0) -> Outcome:
    """Return what to expect at a true MTBF, from the start or from a present state. All in θ0."""
    passage = carry(plan, mtbf, time, failures)
    return Outcome(min(1.0, sum(passage.accepted)), passage.expected_time)


@lru_cache(maxsize=64)
def true_risks(plan: Plan) -> Risks:
    """Return the producer's and consumer's risks that the table really has."""
    good, bad = outcome(plan, 1.0), outcome(plan, 1 / plan.ratio)
    return Risks(
        1 - good.accept_probability, bad.accept_probability, (good.expected_time, bad.expected_time)
    )


def operating_characteristic(plan: Plan, mtbfs: Iterable[float]) -> list[Outcome]:
    """Return the chance of accepting and the expected time at each true MTBF, in θ0."""
    return [outcome(plan, mtbf) for mtbf in mtbfs]


def carry(
    plan: Plan, mtbf: float, time: float = 0.0, failures: int = 0, until: float = math.inf
) -> Passage:
    """Follow every failure history from a state up to time `until`."""
    if not 0 < mtbf < math.inf:
        raise ValueError(f"the MTBF is {mtbf}: it must be above 0")
    if not (time >= 0 and failures >= 0):
        raise ValueError("the time and the failure count must be 0 or more")
    accepted = [0.0] * plan.reject_at
    if plan.rejects(time, failures):
        return Passage(tuple(accepted), 0.0, 0.0)

    boundaries = {min(limit, until) for limit in (*plan.accept, *plan.reject) if limit is not None}
    fewest, running, expected_time = failures, [1.0], 0.0  # running[i]: of fewest + i failures
    for end in [time, *sorted(limit for limit in boundaries if limit > time)]:
        rejecting = fewest + len(running)
        while not plan.rejects(end, rejecting):
            rejecting += 1
        running += [0.0] * (rejecting - fewest - len(running))
        running, spent = _advance(running, (end - time) / mtbf)
        time, expected_time = end, expected_time + spent * mtbf
        while running and plan.accept[fewest] <= time:
            accepted[fewest] = running.pop(0)
            fewest += 1
        if not running:
            break
    return Passage(tuple(accepted), sum(running), expected_time)


def _advance(running: list[float], mean: float) -> tuple[list[float], float]:
    """Return the chances of each count after a stretch with `mean` failures on average, and the
    time, in MTBFs, spent in it before the count outgrows the list."""
    if mean == 0:
        return running, 0.0
    size = len(running)
    poisson = [math.exp(k * math.log(mean) - mean - math.lgamma(k + 1)) for k in range(size)]
    # The time spent with exactly k more failures is the chance of more than k.
    time_within = list(accumulate(accumulate(poisson[1:], sub, initial=-math.expm1(-mean))))
    backwards = running[::-1]
    spent = sum(map(mul, backwards, time_within))
    while len(poisson) > mean + 1 and poisson[-1] < _NEGLIGIBLE:
        poisson.pop()
    return [sum(map(mul, poisson, backwards[i:])) for i in reversed(range(size))], spent
