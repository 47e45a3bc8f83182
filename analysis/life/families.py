"""Life distributions as location-scale families: time, or its logarithm, is mu + sigma z."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from analysis.life.notices import N_, require_probability
from analysis.life.sample import Floats

DistributionName = Literal["exponential", "weibull", "normal", "lognormal"]

Shift = Callable[[float], tuple[float, float, float]]
"""How far a life lies from mu, as a function of sigma, with its first two derivatives."""


@dataclass(frozen=True)
class Family:
    name: str
    title: str
    logarithmic: bool
    hazard: Callable[[Floats], Floats]
    """The cumulative hazard at z."""
    deviate: Callable[[Floats], Floats]
    """The z at a cumulative hazard."""
    mean_shift: Shift
    parameters: Callable[[float, float], dict[str, float]]

    def scaled(self, time: ArrayLike) -> Floats:
        times = np.asarray(time, float)
        with np.errstate(divide="ignore"):
            return np.log(times) if self.logarithmic else times

    def time_of(self, scaled: float) -> float:
        return exp_or_inf(scaled) if self.logarithmic else float(scaled)

    def reliable_shift(self, reliability: float) -> Shift:
        require_probability("the reliability", reliability)
        z = float(self.deviate(np.array(-math.log(reliability))))
        return lambda sigma: (z * sigma, z, 0.0)

    def loglik_terms(self, z: Floats, failed: NDArray[np.bool_]) -> tuple[Floats, Floats, Floats]:
        """Return the log density (failed) or log survival at z, and its first two derivatives."""
        if self.hazard is np.exp:
            hazard = np.exp(z)
            return failed * z - hazard, failed - hazard, -hazard
        rate = math.sqrt(2 / math.pi) / special.erfcx(z / math.sqrt(2))
        return (
            np.where(failed, -(z * z + math.log(2 * math.pi)) / 2, -self.hazard(z)),
            np.where(failed, -z, -rate),
            np.where(failed, -1.0, -rate * (rate - z)),
        )


@dataclass(frozen=True)
class Distribution:
    """One member of a family."""

    family: Family
    mu: float
    sigma: float

    @property
    def parameters(self) -> dict[str, float]:
        return self.family.parameters(self.mu, self.sigma)

    @property
    def mean_life(self) -> float:
        return self._life(self.family.mean_shift)

    def reliable_life(self, reliability: float) -> float:
        return self._life(self.family.reliable_shift(reliability))

    def hazard(self, time: ArrayLike) -> Floats:
        """Return the cumulative hazard, which is -ln R."""
        with np.errstate(over="ignore"):
            return self.family.hazard((self.family.scaled(time) - self.mu) / self.sigma)

    def _life(self, shift: Shift) -> float:
        return self.family.time_of(self.mu + shift(self.sigma)[0])


def exp_or_inf(value: float) -> float:
    return math.exp(value) if value < 709 else math.inf


def no_shift(sigma: float) -> tuple[float, float, float]:
    return 0.0, 0.0, 0.0


WEIBULL = Family(
    "weibull",
    N_("Weibull"),
    logarithmic=True,
    hazard=np.exp,
    deviate=np.log,
    mean_shift=lambda s: (
        math.lgamma(1 + s),
        float(special.digamma(1 + s)),
        float(special.zeta(2, 1 + s)),
    ),
    parameters=lambda mu, sigma: {"shape": 1 / sigma, "scale": exp_or_inf(mu)},
)
EXPONENTIAL = replace(
    WEIBULL,
    name="exponential",
    title=N_("Exponential"),
    parameters=lambda mu, sigma: {"mean": exp_or_inf(mu)},
)
NORMAL = Family(
    "normal",
    N_("Normal"),
    logarithmic=False,
    hazard=lambda z: -special.log_ndtr(-z),
    deviate=lambda hazard: -special.ndtri_exp(-hazard),
    mean_shift=no_shift,
    parameters=lambda mu, sigma: {"mu": mu, "sigma": sigma},
)
LOGNORMAL = replace(
    NORMAL,
    name="lognormal",
    title=N_("Lognormal"),
    logarithmic=True,
    mean_shift=lambda sigma: (sigma * sigma / 2, sigma, 1.0),
)
# Fitted by least squares only (reassessment A.2).
SHIFTED_EXPONENTIAL = Family(
    "two-parameter-exponential",
    N_("Two-parameter exponential"),
    logarithmic=False,
    hazard=lambda z: np.maximum(z, 0),
    deviate=lambda hazard: hazard,
    mean_shift=lambda sigma: (sigma, 1.0, 0.0),
    parameters=lambda mu, sigma: {"rate": 1 / sigma, "location": mu},
)

FAMILIES = {family.name: family for family in (EXPONENTIAL, WEIBULL, NORMAL, LOGNORMAL)}
