"""A likelihood's maximum, and confidence bounds around it by Wald or by likelihood ratio."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from scipy.special import ndtri

from analysis.life.families import EXPONENTIAL, WEIBULL, Family, Shift, exp_or_inf
from analysis.life.likelihood import Likelihood
from analysis.life.newton import NOT_CONVERGED
from analysis.life.notices import N_, FitError, Notice, require_probability
from analysis.life.sample import Floats, LifeData
from analysis.life.weibull import solve_weibull

BoundsMethod = Literal["wald", "likelihood-ratio"]


class Estimate(NamedTuple):
    """A value and its two-sided bounds. A bound too large for a float is infinite."""

    value: float
    lower: float
    upper: float

    def mapped(self, monotone: Callable[[float], float]) -> "Estimate":
        ends = monotone(self.lower), monotone(self.upper)
        return Estimate(monotone(self.value), min(ends), max(ends))


class Maximum:
    """Fits on creation. `terms` are as `Likelihood` takes them; without, mu is constant."""

    def __init__(
        self, data: LifeData, family: Family, shape: float | None, terms: Floats | None = None
    ) -> None:
        if shape is not None and family is not WEIBULL:
            raise FitError("only the Weibull distribution has a shape to fix")
        if shape is not None and not 0.01 <= shape <= 100:
            raise FitError(f"the shape must be from 0.01 to 100, not {shape:g}")
        self.data, self.family, self._terms = data, family, terms
        self.fixed_sigma = 1.0 if family is EXPONENTIAL else None if shape is None else 1 / shape
        self._require_maximum()
        self.coefficients, self.sigma, self.covariance, self.loglik = (
            solve_weibull(data, self.fixed_sigma)
            if family is WEIBULL and terms is None
            else self._likelihood.solve()
        )

    def linear(self, at: Floats, shift: Shift, confidence: float, method: BoundsMethod) -> Estimate:
        """Return at · coefficients + shift(sigma)."""
        offset, slope, _ = shift(self.sigma)
        gradient = np.array([*at, slope * self.sigma])
        value = float(at @ self.coefficients) + offset

        def profile(life: float) -> float:
            # Start from the coefficients that give this life at the least cost in likelihood.
            along = self.covariance[:-1, :-1] @ at
            start = self.coefficients + along * (life - value) / (at @ along)
            return self._likelihood.profile_life(at, shift, life, start, self.sigma)

        variance = float(gradient @ self.covariance @ gradient)
        return self._bounded(value, variance, profile, confidence, method)

    def life(self, at: Floats, shift: Shift, confidence: float, method: BoundsMethod) -> Estimate:
        return self.linear(at, shift, confidence, method).mapped(self.family.time_of)

    def spread(self, confidence: float, method: BoundsMethod) -> dict[str, Estimate]:
        """Return the Weibull shape, or sigma, under its name; nothing where it is fixed."""
        if self.fixed_sigma:
            return {}
        log_sigma = self._bounded(
            math.log(self.sigma),
            float(self.covariance[-1, -1]),
            lambda x: self._likelihood.profile_sigma(math.exp(x), self.coefficients, self.sigma),
            confidence,
            method,
        )
        if self.family is WEIBULL:
            return {"shape": log_sigma.mapped(lambda x: exp_or_inf(-x))}
        return {"sigma": log_sigma.mapped(exp_or_inf)}

    def sample_warnings(self) -> list[Notice]:
        if self.data.failures == 1:
            return [Notice(N_("The fit rests on one failure: treat it as a rough guide."))]
        if self.data.failures < 5:
            template = N_("The fit rests on {failures} failures: its bounds are only approximate.")
            return [Notice(template, failures=self.data.failures)]
        return []

    @cached_property
    def _likelihood(self) -> Likelihood:
        terms = np.ones((len(self.data.time), 1)) if self._terms is None else self._terms
        return Likelihood(self.data, self.family, terms, self.fixed_sigma)

    def _require_maximum(self) -> None:
        data = self.data
        if not data.failures:
            raise FitError(
                "no unit has failed, so the likelihood has no finite maximum: "
                "such data gives only a lower bound on life"
            )
        if self.family.logarithmic:
            data.require_positive_failures()
        if self._terms is not None:
            if not self._likelihood.has_maximum():
                raise FitError(
                    "the likelihood has no finite maximum: the failures are too few, or at too "
                    "few levels of stress, to tell the stresses' effects and the scatter apart"
                )
        elif not self.fixed_sigma:
            # Times that differ only by rounding count as one.
            first_failure = np.where(data.failed, data.time, np.inf).min()
            if first_failure >= data.time.max() * (1 - 1e-12):
                raise FitError(
                    "the likelihood has no finite maximum, since no unit outlasted the first "
                    "failure: fit a Weibull distribution with a fixed shape (--shape) instead"
                )

    def _bounded(
        self,
        value: float,
        variance: float,
        profile: Callable[[float], float],
        confidence: float,
        method: BoundsMethod,
    ) -> Estimate:
        require_probability("the confidence", confidence)
        z = -float(ndtri((1 - confidence) / 2))
        reach = z * math.sqrt(variance)
        if method == "wald":
            return Estimate(value, value - reach, value + reach)
        if method != "likelihood-ratio":
            raise FitError(f'the method must be "wald" or "likelihood-ratio", not "{method}"')

        def excess(reaches: float) -> float:
            # The root of the deviance is nearly straight, so few steps find the crossing.
            drop = self.loglik - profile(value + reaches * reach) if reaches else 0
            return math.sqrt(2 * min(max(drop, 0), 1e6)) - z

        return Estimate(value, *(value + _crossing(excess, side) * reach for side in (-1, 1)))


def _crossing(excess: Callable[[float], float], side: int) -> float:
    from scipy.optimize import brentq

    inner, outer = 0.0, 0.7 * side
    for _ in range(60):
        if excess(outer) > 0:
            return float(brentq(excess, inner, outer, xtol=1e-9))
        inner, outer = outer, 2 * outer
    raise FitError(NOT_CONVERGED)
