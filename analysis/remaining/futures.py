"""What each model of degradation gives: an interval from many seeded futures of one unit."""

from typing import Protocol

import numpy as np

from analysis.life.maximum import Estimate
from analysis.life.sample import Floats
from analysis.remaining.readings import Limits, Readings

DRAWS = 4000


class DriftModel(Protocol):
    @property
    def least_readings(self) -> int: ...

    def remaining(
        self, unit: Readings, limits: Limits, confidence: float, horizon: float
    ) -> Estimate:
        """Return the time from the last reading to a limit, infinite past the horizon."""


def summary(futures: Floats, confidence: float, horizon: float) -> Estimate:
    """Return the median and the interval, each infinite where it lies past the horizon."""
    shares = [0.5, (1 - confidence) / 2, (1 + confidence) / 2]
    within = np.where(futures <= horizon, futures, np.inf)
    return Estimate(*np.quantile(within, shares, method="inverted_cdf").tolist())
