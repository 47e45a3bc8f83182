"""Maximum likelihood for one sample of lives (lifetime annex B)."""

import numpy as np

from analysis.life.families import FAMILIES, Distribution, DistributionName, Family, no_shift
from analysis.life.maximum import BoundsMethod, Estimate, Maximum
from analysis.life.notices import N_, FitError, Notice
from analysis.life.sample import Floats, LifeData

_CONSTANT = np.ones(1)


class LifeFit:
    """A fitted distribution. All bounds are two-sided."""

    def __init__(self, maximum: Maximum, at: Floats = _CONSTANT) -> None:
        self._maximum, self._at = maximum, at
        self.data = maximum.data
        self.loglik = maximum.loglik
        self.distribution = Distribution(
            maximum.family, float(at @ maximum.coefficients), maximum.sigma
        )

    @property
    def parameters(self) -> dict[str, float]:
        return self.distribution.parameters

    @property
    def aic(self) -> float:
        """Akaike's criterion: among fits to the same data, lower is better."""
        free = len(self._at) + (self._maximum.fixed_sigma is None)
        return 2 * (free - self.loglik)

    @property
    def covariance(self) -> Floats:
        """Of mu and ln sigma. For a Weibull these are ln scale and -ln shape."""
        change = np.array([[*self._at, 0], [*0 * self._at, 1]])
        covariance: Floats = change @ self._maximum.covariance @ change.T
        return covariance

    @property
    def warnings(self) -> list[Notice]:
        return self._maximum.sample_warnings() + distribution_warnings(self.distribution, self.data)

    def bounds(
        self, confidence: float = 0.95, method: BoundsMethod = "likelihood-ratio"
    ) -> dict[str, tuple[float, float]]:
        """Return the bounds of each parameter that was not fixed."""
        estimates = self._maximum.spread(confidence, method)
        location = self._maximum.linear(self._at, no_shift, confidence, method)
        names = self.parameters
        if "mu" in names:
            estimates["mu"] = location
        else:
            name = "mean" if "mean" in names else "scale"
            estimates[name] = location.mapped(self.distribution.family.time_of)
        return {name: estimates[name][1:] for name in names if name in estimates}

    def mean_life(
        self, confidence: float = 0.95, method: BoundsMethod = "likelihood-ratio"
    ) -> Estimate:
        return self._maximum.life(self._at, self.distribution.family.mean_shift, confidence, method)

    def reliable_life(
        self,
        reliability: float,
        confidence: float = 0.95,
        method: BoundsMethod = "likelihood-ratio",
    ) -> Estimate:
        """Return the life that this share of units outlasts."""
        shift = self.distribution.family.reliable_shift(reliability)
        return self._maximum.life(self._at, shift, confidence, method)


def fit_life(
    data: LifeData, distribution: DistributionName = "weibull", *, shape: float | None = None
) -> LifeFit:
    """Fit a distribution, or raise FitError where the likelihood has no maximum."""
    return LifeFit(Maximum(data, family_named(distribution), shape))


def family_named(name: str) -> Family:
    if name not in FAMILIES:
        raise FitError(f'the distribution must be one of {", ".join(FAMILIES)}, not "{name}"')
    return FAMILIES[name]


def distribution_warnings(distribution: Distribution, data: LifeData) -> list[Notice]:
    warnings = []
    if distribution.mean_life > 2 * data.time.max():
        template = N_(
            "The mean life is more than twice the longest time observed, {longest:.6g}: "
            "it rests on the model and not on the data."
        )
        warnings.append(Notice(template, longest=float(data.time.max())))
    if (before_start := -np.expm1(-distribution.hazard(0))) > 0.05:
        template = N_("The model puts {share:.0%} of failures before time 0, so it fits poorly.")
        warnings.append(Notice(template, share=float(before_start)))
    return warnings
