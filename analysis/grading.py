"""The reliability grade of a product, and whether field records are enough to claim it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from analysis.mtbf import chi_square_bounds

GRADES = (1, 2, 3)
GRADED_RELIABILITY = 0.8
GRADE_1_FROM, GRADE_2_ABOVE = 0.7, 0.4  # table 1, which has 0.7 in both grades
LARGE_SAMPLE = 20  # failures, from which annex D takes i/n

# Table C.2. From this population up: the least sample, and the months on record for each grade.
_REQUIREMENTS = (
    (10_000, 2000, (24, 20, 18)),
    (5000, 1200, (36, 30, 24)),
    (3000, 800, (48, 36, 30)),
    (1000, 300, (60, 48, 36)),
)
LEAST_POPULATION = _REQUIREMENTS[-1][0]


@dataclass(frozen=True)
class Grading:
    mtbf_lower: float
    reliable_life: float  # the lower bound of t(0.8)
    ratio: float
    grade: int | None  # None after a critical failure (6.3 h)


@dataclass(frozen=True)
class Requirement:
    """What table C.2 asks of field records for one grade."""

    grade: int
    sample: int
    years: float

    def is_met(self, sample: int, years: float) -> bool:
        return sample >= self.sample and years >= self.years


def grade_reliability(
    total_time: float,
    failures: float,
    lifetime: float,
    confidence: float = 0.9,
    *,
    critical: bool = False,
) -> Grading:
    """Grade a product by its weighted failure count (grading 4.2 and B.4). Times share one unit."""
    if not 0 < lifetime < math.inf:
        raise ValueError(f"the claimed lifetime is {lifetime:g}: it must be above 0")
    mtbf_lower = chi_square_bounds(total_time, failures, confidence).lower
    reliable_life = mtbf_lower * -math.log(GRADED_RELIABILITY)
    ratio = reliable_life / lifetime
    return Grading(mtbf_lower, reliable_life, ratio, None if critical else grade_of_ratio(ratio))


def grade_of_ratio(ratio: float) -> int:
    settled = round(ratio, 12)  # the last bit of a division must not decide a grade
    return 1 if settled >= GRADE_1_FROM else 2 if settled > GRADE_2_ABOVE else 3


def field_requirements(population: int) -> list[Requirement]:
    """Return table C.2's row for each grade, or none for a population too small to be graded."""
    for least_population, sample, months in _REQUIREMENTS:
        if population >= least_population:
            return [Requirement(grade, sample, months[grade - 1] / 12) for grade in GRADES]
    return []


def empirical_cdf(failure_times: Iterable[float]) -> list[tuple[float, float]]:
    """Return each failure time, in order, with its cumulative share of the failures (annex D)."""
    times = sorted(failure_times)
    count = len(times)
    return [
        (time, rank / count if count >= LARGE_SAMPLE else (rank - 0.3) / (count + 0.4))
        for rank, time in enumerate(times, 1)
    ]
