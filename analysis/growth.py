"""Reliability growth (mtbf 5.2.3) by the Crow-AMSAA model: lambda t^beta failures by time t."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special
from scipy.optimize import brentq

from analysis.life.families import exp_or_inf
from analysis.life.maximum import Estimate
from analysis.life.notices import N_, FitError, Notice, require_probability
from analysis.life.sample import Floats, checked_times, require_rows

MOST_FAILURES = 10_000


@dataclass(frozen=True)
class Growth:
    """Maximum-likelihood estimates with Crow's exact two-sided bounds."""

    time: Floats
    end: float
    time_terminated: bool
    beta: Estimate
    """Below 1, failures are becoming rarer."""
    mtbf: Estimate
    """The instantaneous MTBF at the end of the test."""
    unbiased_beta: float
    cramer_von_mises: float
    fit_p: float
    """How often a test that does follow the model has a statistic as large."""

    @property
    def lambda_(self) -> float:
        return len(self.time) * exp_or_inf(-self.beta.value * math.log(self.end))

    @property
    def unbiased_mtbf(self) -> float:
        """The MTBF that the unbiased beta gives."""
        return self.end / (len(self.time) * self.unbiased_beta)

    @property
    def warnings(self) -> list[Notice]:
        warnings = []
        if self.beta.lower > 1:
            warnings.append(Notice(N_("Failures are becoming more frequent, not rarer.")))
        elif self.beta.upper >= 1:
            warnings.append(Notice(N_("The bounds on beta include 1: growth is not shown.")))
        if self.fit_p < 0.05:
            template = N_("The model fails the Cramér-von Mises test (p = {p:.3f}).")
            warnings.append(Notice(template, p=self.fit_p))
        return warnings


def fit_growth(time: ArrayLike, end: float | None = None, *, confidence: float = 0.95) -> Growth:
    """Fit the cumulative test times of the failures. With no `end`, the last failure ended it."""
    require_probability("the confidence", confidence)
    times = checked_times(time)
    require_rows(times > 0, "a failure at time 0 cannot be fitted: give the test time until it")
    if not 3 <= len(times) <= MOST_FAILURES:
        raise FitError(f"growth needs from 3 to {MOST_FAILURES:,} failures, not {len(times):,}")
    if end is not None:
        if not 0 < end <= 1e30:
            raise FitError(f"the end of the test must be above 0 and at most 1e30, not {end:g}")
        require_rows(times <= end, f"the failure comes after the end of the test, {end:g}")
    times.sort()
    timed, last = end is not None, float(times[-1] if end is None else end)
    logs = np.log(last / (times if timed else times[:-1]))
    total, n, free = float(logs.sum()), len(times), len(logs)
    if total < 1e-12:
        raise FitError("the likelihood has no finite maximum: every failure is at the very end")
    tail = (1 - confidence) / 2
    low, high = (float(special.gammaincinv(free, p)) / total for p in (tail, 1 - tail))
    mtbf = last * total / n**2
    statistic = float(_cramer_von_mises(logs))
    # Under the model the logs are a sorted exponential sample, whatever beta is.
    draws = np.random.default_rng(0).exponential(size=(2000 if n <= 1000 else 200, free))
    simulated = _cramer_von_mises(-np.sort(-draws))
    return Growth(
        times,
        last,
        timed,
        beta=Estimate(n / total, low, high),
        mtbf=Estimate(mtbf, *(mtbf * factor for factor in _mtbf_factors(n, timed, tail))),
        unbiased_beta=(free - 1) / total,
        cramer_von_mises=statistic,
        fit_p=(int((simulated >= statistic).sum()) + 1) / (len(simulated) + 1),
    )


def _cramer_von_mises(logs: Floats) -> Floats:
    m = logs.shape[-1]
    shares = np.exp(-logs * (m - 1) / logs.sum(axis=-1, keepdims=True))
    statistic: Floats = 1 / (12 * m) + np.square(shares - (np.arange(m) + 0.5) / m).sum(axis=-1)
    return statistic


def _mtbf_factors(n: int, timed: bool, tail: float) -> tuple[float, float]:
    """Return Crow's multipliers of the estimated MTBF, for its lower and upper bound."""
    counts = np.arange(1, 40 * n + 200)
    gammas = special.gammaincinv(n, (np.arange(4000) + 0.5) / 4000)

    def at_most(failures: int, log_factor: float) -> float:
        product = n * n * math.exp(-log_factor)
        if not timed:
            # n² estimate / truth is the product of gamma variables of orders n - 1 and n.
            return float(special.gammaincc(n - 1, product / gammas).mean())
        # Given the sum of the logs, the count has this Bessel distribution.
        weights = counts * math.log(product) - special.gammaln(counts) - special.gammaln(counts + 1)
        return float(special.softmax(weights)[:failures].sum())

    lower = brentq(lambda x: at_most(n, x) - tail, -30, 30)
    upper = brentq(lambda x: at_most(n - 1, x) - (1 - tail), -30, 30)
    return math.exp(lower), math.exp(upper)
