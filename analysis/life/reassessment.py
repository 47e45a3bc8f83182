"""The procedure of reassessment 5.2: four lines on probability paper, a test of fit, a choice."""

from dataclasses import dataclass

import numpy as np
from scipy.stats import kstwo

from analysis.life.families import (
    LOGNORMAL,
    NORMAL,
    SHIFTED_EXPONENTIAL,
    WEIBULL,
    Distribution,
    Family,
)
from analysis.life.fit import distribution_warnings
from analysis.life.notices import N_, FitError, Notice, require_probability
from analysis.life.ranks import Ranks, median_ranks
from analysis.life.sample import Floats, LifeData

_MOST_FAILURES = 100_000
_WIDE_DISAGREEMENT = 1.5


@dataclass(frozen=True)
class Candidate:
    distribution: Distribution
    ks_distance: float
    passes: bool
    bootstrap_p: float
    """How often data that does follow this model strays as far from its own fitted line."""
    squared_error: float


@dataclass(frozen=True)
class Reassessment:
    data: LifeData
    ranks: Ranks
    significance: float
    critical_distance: float
    candidates: tuple[Candidate, ...]

    @property
    def chosen(self) -> Candidate | None:
        """The least squared error among the models that pass (5.2.5), if any does."""
        passed = (candidate for candidate in self.candidates if candidate.passes)
        return min(passed, key=lambda candidate: candidate.squared_error, default=None)

    @property
    def warnings(self) -> list[Notice]:
        chosen = self.chosen
        if chosen is None:
            return [Notice(N_("No model passes the Kolmogorov-Smirnov test, so none is chosen."))]
        warnings = []
        means = [c.distribution.mean_life for c in self.candidates if c.passes]
        if max(means) > _WIDE_DISAGREEMENT * min(means):
            template = N_(
                "The models that pass disagree widely: their mean lives run from {least:.6g} to "
                "{most:.6g}. The data cannot tell them apart."
            )
            warnings.append(Notice(template, least=min(means), most=max(means)))
        if chosen.bootstrap_p < self.significance:
            template = N_(
                "The chosen model passes the standard's test but fails the stricter bootstrap "
                "test (p = {p:.3f})."
            )
            warnings.append(Notice(template, p=chosen.bootstrap_p))
        if self.data.failures < 5:
            template = N_("The choice rests on {failures} failures: treat it as a rough guide.")
            warnings.append(Notice(template, failures=self.data.failures))
        return warnings + distribution_warnings(chosen.distribution, self.data)


def reassess(data: LifeData, *, significance: float = 0.05, seed: int = 0) -> Reassessment:
    """Fit, test and rank the four models. The seed is the bootstrap's."""
    require_probability("the significance", significance)
    data.require_positive_failures()
    if data.failures > _MOST_FAILURES:
        raise FitError(f"the limit is {_MOST_FAILURES:,} failures, not {data.failures:,}")
    ranks = median_ranks(data)
    if len(np.unique(np.log(ranks.time).round(12))) < 3:
        raise FitError("choosing among lines needs failures at three or more different times")
    critical = float(kstwo.isf(significance, data.failures))
    candidates = []
    for family in (SHIFTED_EXPONENTIAL, WEIBULL, NORMAL, LOGNORMAL):
        mu, sigma, errors = _lines(family, family.scaled(ranks.time)[np.newaxis], ranks)
        distance = float(np.abs(errors).max())
        candidates.append(
            Candidate(
                Distribution(family, mu.item(), sigma.item()),
                ks_distance=distance,
                passes=distance < critical,
                bootstrap_p=_bootstrap_p(family, ranks, distance, seed),
                squared_error=float(np.square(errors).sum()),
            )
        )
    return Reassessment(data, ranks, significance, critical, tuple(candidates))


def _lines(family: Family, x: Floats, ranks: Ranks) -> tuple[Floats, Floats, Floats]:
    """Regress y on each row of x (annex A). Return mu, sigma and the errors in probability."""
    y = family.deviate(-np.log1p(-ranks.probability))
    centre = x.mean(axis=1, keepdims=True)
    x = x - centre
    slope = (x @ y / np.square(x).sum(axis=1))[:, np.newaxis]
    fitted = -np.expm1(-family.hazard(y.mean() + slope * x))
    # A.28 to A.35 and A.41 to A.48 print the slope and the intercept swapped.
    return centre - y.mean() / slope, 1 / slope, fitted - ranks.probability


def _bootstrap_p(family: Family, ranks: Ranks, distance: float, seed: int) -> float:
    """Draw samples with the same numbers at risk at each failure, and refit each.

    The distance does not depend on mu and sigma, so the samples come from the standard member.
    """
    random = np.random.default_rng(seed)
    batches, batch = (40 if len(ranks.time) <= 5000 else 4), 50
    as_far = 0
    for _ in range(batches):
        hazard = np.cumsum(
            random.exponential(size=(batch, len(ranks.time))) / ranks.at_risk, axis=1
        )
        errors = _lines(family, family.deviate(hazard), ranks)[2]
        as_far += int((np.abs(errors).max(axis=1) >= distance).sum())
    return (as_far + 1) / (batches * batch + 1)
