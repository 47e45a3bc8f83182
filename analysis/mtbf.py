"""The MTBF of a finished test: point estimate, χ² bounds, exact bounds after a sequential stop."""

import math
from dataclasses import dataclass

from analysis.plans.risks import carry
from analysis.plans.roots import solve_rising
from analysis.plans.samples import check_probability
from analysis.plans.table import Plan


@dataclass(frozen=True)
class MtbfBounds:
    lower: float
    upper: float | None  # None when one-sided, or when no failure limits it


def mtbf_estimate(total_time: float, failures: float) -> float | None:
    """Return T/r, or None when nothing failed (mtbf 6.4.1.1)."""
    check_record(total_time, failures)
    return total_time / failures if failures else None


def chi_square_bounds(
    total_time: float,
    failures: float,
    confidence: float = 0.9,
    *,
    ended_on_failure: bool = False,
    two_sided: bool = False,
) -> MtbfBounds:
    """Return bounds in the unit of `total_time` (mtbf table 7, its two-sided rows unswapped).

    `failures` may be a weighted count. After a sequential stop the lower bound is too kind: see
    `exact_bounds`.
    """
    from scipy.special import gammaincinv  # χ²(p; 2a) = 2 gammaincinv(a, p)

    check_record(total_time, failures)
    if ended_on_failure and not failures:
        raise ValueError("a test with no failures cannot have ended on a failure")
    level = _one_sided(confidence, two_sided)
    lower = total_time / float(gammaincinv(failures if ended_on_failure else failures + 1, level))
    if not (two_sided and failures):
        return MtbfBounds(lower, None)
    return MtbfBounds(lower, total_time / float(gammaincinv(failures, 1 - level)))


def exact_bounds(
    plan: Plan,
    time: float,
    failures: int,
    confidence: float = 0.9,
    *,
    accepted: bool,
    two_sided: bool = False,
) -> MtbfBounds:
    """Return bounds that allow for the plan's stopping rule. `time` and the bounds are in θ0.

    Results are ranked from best to worst: accepts by failure count, then rejects from the latest
    to the earliest. A bound is the MTBF that puts the result seen in the tail of that ranking.
    Raise ValueError if the plan's table does not stop there, as after a critical failure.
    """
    check_record(time, failures)
    level = _one_sided(confidence, two_sided)
    if accepted and (failures >= plan.reject_at or time < plan.accept[failures] * (1 - 1e-9)):
        raise ValueError(f"plan {plan.name} does not accept {failures} failures at {time:.4g} θ0")
    if not accepted and not (0 < time <= plan.longest and plan.rejects(time, failures)):
        raise ValueError(f"plan {plan.name} does not reject {failures} failures at {time:.4g} θ0")

    def at_least_as_good(mtbf: float, most_failures: int) -> float:
        if accepted:
            return sum(carry(plan, mtbf).accepted[: most_failures + 1])
        passage = carry(plan, mtbf, until=time)
        return sum(passage.accepted) + passage.undecided

    lower = solve_rising(lambda mtbf: at_least_as_good(mtbf, failures), 1 - level)
    if not (two_sided and failures):
        return MtbfBounds(lower, None)
    return MtbfBounds(lower, solve_rising(lambda mtbf: at_least_as_good(mtbf, failures - 1), level))


def _one_sided(confidence: float, two_sided: bool) -> float:
    check_probability("confidence", confidence)
    return (1 + confidence) / 2 if two_sided else confidence


def check_record(total_time: float, failures: float) -> None:
    if not 0 <= total_time < math.inf:
        raise ValueError(f"the total time is {total_time:g}: it must be 0 or more")
    if not (failures == 0 or 0.5 <= failures <= 1e9):
        raise ValueError(f"the failure count is {failures:g}: it must be 0, or from 0.5 to 1e9")
