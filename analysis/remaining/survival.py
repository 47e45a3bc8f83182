"""Remaining life from failure times (reassessment 4.1): the distribution, given survival so far.

The interval is for one unit's life, and allows for the fit's own error: survival is averaged over
the likelihood, with equal weight on mu and ln sigma. For a new unit and a complete sample that
gives the exact prediction interval.
"""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq
from scipy.special import softmax

from analysis.life.fit import LifeFit
from analysis.life.maximum import Estimate
from analysis.life.notices import FitError, require_probability
from analysis.life.sample import Floats

_BINS = 2000


class Survival:
    def __init__(self, fit: LifeFit) -> None:
        if fit.covariance[1, 1] and fit.data.failures < 2:
            raise FitError(
                "one failure says nothing of the scatter, so remaining life has no interval: "
                "fit a Weibull distribution with a fixed shape (--shape) instead"
            )
        self._fitted = fit.distribution
        self._offset, self._slope, self._weight = self._plausible(fit)

    def beyond(self, age: float, time: float) -> float:
        """Return the chance that a unit working at this age still works after this further time."""
        with np.errstate(all="ignore"):
            start, end = (
                self._fitted.family.hazard(self._slope * self._z(t) - self._offset)
                for t in (age, age + time)
            )
            return float(self._weight @ np.exp(np.nan_to_num(start - end, nan=-np.inf)))

    def remaining(self, age: float, confidence: float = 0.95) -> Estimate:
        """Return the median remaining life at an age, and the interval that should hold it."""
        require_probability("the confidence", confidence)
        if not 0 <= age <= 1e30:
            raise FitError(f"the age must be from 0 to 1e30, not {age:g}")

        def outlasted_by(share: float) -> float:
            def excess(log_time: float) -> float:
                return self.beyond(age, math.exp(log_time)) - share

            if excess(200) >= 0 or excess(-200) <= 0:
                return math.inf if excess(200) >= 0 else 0.0
            return math.exp(brentq(excess, -200, 200, xtol=1e-9))

        return Estimate(*map(outlasted_by, (0.5, (1 + confidence) / 2, (1 - confidence) / 2)))

    def _z(self, time: float | Floats) -> Floats:
        return (self._fitted.family.scaled(time) - self._fitted.mu) / self._fitted.sigma

    def _plausible(self, fit: LifeFit) -> tuple[Floats, Floats, Floats]:
        """Return a weighted grid of models, each of which has slope * z - offset in place of z."""
        data, family = fit.data, self._fitted.family
        used = data.failed | (data.time > 0)
        z, failed, count = _binned(self._z(data.time[used]), data.failed[used], data.count[used])
        scales = np.array([self._fitted.sigma, 1])
        (of_mu, between), (_, of_sigma) = fit.covariance / np.outer(scales, scales)
        slopes, lean = np.ones(1), 0.0
        if of_sigma:
            reach = 8 * math.sqrt(of_sigma)
            edges = np.linspace(math.sqrt(max(1 - reach, 0)), math.sqrt(1 + reach), 61)
            slopes, lean = np.square((edges[1:] + edges[:-1]) / 2), between / of_sigma
        # Along the likelihood's ridge, as far either side as a single failure's long tail needs.
        across = math.sqrt(of_mu - lean * between) * np.linspace(-12, 12, 73)
        offsets = lean * (1 - slopes)[:, np.newaxis] + across
        log_weights = []
        with np.errstate(all="ignore"):
            for slope, row in zip(slopes, offsets, strict=True):
                terms = family.loglik_terms(slope * z - row[:, np.newaxis], failed)[0]
                # slope^-2 is the even weight on mu and ln sigma, and slope^0.5 the grid's spacing.
                log_weights.append(terms @ count + (data.failures - 1.5) * math.log(slope))
        weight = softmax(np.nan_to_num(np.ravel(log_weights), nan=-np.inf, neginf=-np.inf))
        kept = weight > 1e-12
        return offsets.ravel()[kept], np.repeat(slopes, len(across))[kept], weight[kept]


def _binned(
    z: Floats, failed: NDArray[np.bool_], count: Floats
) -> tuple[Floats, NDArray[np.bool_], Floats]:
    """Merge rows that are nearly alike, so that a large table costs no more than a small one."""
    width = min(np.ptp(z) / _BINS, 0.02) or 1
    keys, group = np.unique(2 * np.rint(z / width) + failed, return_inverse=True)
    total = np.bincount(group, count).astype(float)
    return np.bincount(group, count * z) / total, keys % 2 == 1, total
