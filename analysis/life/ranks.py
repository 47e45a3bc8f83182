"""Median ranks of the failures (reassessment 5.2.2), adjusted for suspensions as Johnson does."""

from dataclasses import dataclass

import numpy as np

from analysis.life.notices import FitError
from analysis.life.sample import Floats, LifeData

MOST_FAILURES = 1_000_000


@dataclass(frozen=True)
class Ranks:
    """One entry for each failure, in order of time."""

    time: Floats
    at_risk: Floats
    rank: Floats
    """1, 2, 3, ... as long as no unit has been suspended."""
    probability: Floats


def median_ranks(data: LifeData) -> Ranks:
    if data.failures > MOST_FAILURES:
        raise FitError(f"ranks are limited to {MOST_FAILURES:,} failures, not {data.failures:,}")
    # At equal times a failure comes before a suspension.
    order = np.lexsort((~data.failed, data.time))
    count, failed = data.count[order], data.failed[order]
    suspended_before = np.cumsum(count * ~failed)[failed]
    repeats = count[failed].astype(int)
    at_risk = data.units - np.repeat(suspended_before, repeats) - np.arange(data.failures)
    rank = -(data.units + 1) * np.expm1(np.cumsum(np.log1p(-1 / (at_risk + 1))))
    time = np.repeat(data.time[order][failed], repeats)
    return Ranks(time, at_risk, rank, (rank - 0.3) / (data.units + 0.4))
