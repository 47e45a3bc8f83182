"""Life at several stresses, fitted by the models of lifetime annex G.

ln(scale), or mu, is
intercept + energy_ev / kT - humidity_exponent ln(RH / 100 %) - voltage_exponent ln V.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from analysis.acceleration import BOLTZMANN_EV_PER_K, ZERO_C_IN_K
from analysis.life.families import DistributionName, no_shift
from analysis.life.fit import LifeFit, family_named
from analysis.life.maximum import BoundsMethod, Maximum
from analysis.life.notices import N_, FitError, Notice
from analysis.life.sample import Floats, LifeData, require_rows


@dataclass(frozen=True)
class Stress:
    title: str
    coefficient: str
    term: Callable[[Floats], Floats]
    above: float
    at_most: float


STRESSES = {
    "temperature_c": Stress(
        N_("Temperature (°C)"),
        "energy_ev",
        lambda celsius: 1 / (BOLTZMANN_EV_PER_K * (celsius + ZERO_C_IN_K)),
        -ZERO_C_IN_K,
        2000,
    ),
    "humidity": Stress(
        N_("Humidity (%RH)"), "humidity_exponent", lambda pct: -np.log(pct / 100), 0, 100
    ),
    "voltage": Stress(N_("Voltage"), "voltage_exponent", lambda level: -np.log(level), 0, 1e12),
}


class AcceleratedFit:
    """A fitted model of life against stress. All bounds are two-sided."""

    def __init__(self, maximum: Maximum, stresses: dict[str, Floats], centre: Floats) -> None:
        self._maximum, self._centre = maximum, centre
        self.data, self.stresses = maximum.data, stresses
        self.family, self.loglik = maximum.family, maximum.loglik
        # The terms were centred for the fit; these rows give the model's own coefficients.
        rows = np.eye(len(centre) + 1)
        rows[0, 1:] = -centre
        names = ["intercept", *(STRESSES[name].coefficient for name in stresses)]
        self._rows = dict(zip(names, rows, strict=True))

    @property
    def parameters(self) -> dict[str, float]:
        linear = {name: float(row @ self._maximum.coefficients) for name, row in self._rows.items()}
        spread = self.family.parameters(0, self._maximum.sigma)
        return linear | {name: spread[name] for name in ("shape", "sigma") if name in spread}

    @property
    def warnings(self) -> list[Notice]:
        warnings = self._maximum.sample_warnings()
        bounds = self.bounds(method="wald")
        for stress in (STRESSES[name] for name in self.stresses):
            if bounds[stress.coefficient][0] <= 0:
                template = N_("{stress}: the data does not show that more of it shortens life.")
                warnings.append(Notice(template, stress=stress.title))
        levels = np.column_stack(list(self.stresses.values()))[self.data.failed]
        if len(np.unique(levels, axis=0)) <= len(self._rows):
            template = N_(
                "Units failed at too few levels of stress to check the form of the model, "
                "which is taken on trust."
            )
            warnings.append(Notice(template))
        return warnings

    def bounds(
        self, confidence: float = 0.95, method: BoundsMethod = "likelihood-ratio"
    ) -> dict[str, tuple[float, float]]:
        """Return the bounds of each parameter that was not fixed."""
        estimates = {
            name: self._maximum.linear(row, no_shift, confidence, method)
            for name, row in self._rows.items()
        } | self._maximum.spread(confidence, method)
        return {name: estimate[1:] for name, estimate in estimates.items()}

    def at(self, **conditions: float) -> LifeFit:
        """Return the life distribution at a level of each stress, such as `temperature_c=25`."""
        if conditions.keys() != self.stresses.keys():
            raise FitError(f"life needs a level of {' and '.join(self.stresses)}, and no other")
        try:
            terms = _terms({name: np.array([conditions[name]], float) for name in self.stresses})
        except FitError as error:
            raise FitError(f"in use, {error.cause}") from None
        return LifeFit(self._maximum, np.append(1, terms[0] - self._centre))


def fit_accelerated(
    data: LifeData,
    stresses: Mapping[str, ArrayLike],
    distribution: DistributionName = "weibull",
    *,
    shape: float | None = None,
) -> AcceleratedFit:
    """Fit life to each row's `temperature_c`, `humidity` (%RH) and `voltage`, or some of them."""
    family = family_named(distribution)
    if not family.logarithmic:
        raise FitError("stress multiplies life, so fit weibull, lognormal or exponential")
    if not stresses or stresses.keys() - STRESSES.keys():
        raise FitError(f"the stresses must be one or more of {', '.join(STRESSES)}")
    levels = {name: np.array(stresses[name], float) for name in STRESSES if name in stresses}
    if any(column.shape != data.time.shape for column in levels.values()):
        raise FitError("each stress needs one level for each row")
    terms = _terms(levels)
    centre, spans = terms.mean(axis=0), np.ptp(terms, axis=0)
    if not spans.all() or np.linalg.matrix_rank((terms - centre) / spans, tol=1e-9) < len(levels):
        raise FitError(
            f"the effect of {' and '.join(levels)} cannot be found: "
            "each stress needs two or more levels, not in step with another stress"
        )
    design = np.column_stack([np.ones(len(terms)), terms - centre])
    return AcceleratedFit(Maximum(data, family, shape, design), levels, centre)


def _terms(levels: Mapping[str, Floats]) -> Floats:
    for name, column in levels.items():
        stress = STRESSES[name]
        require_rows(
            (column > stress.above) & (column <= stress.at_most),
            f"{name} must be above {stress.above:g} and at most {stress.at_most:g}",
        )
    return np.column_stack([STRESSES[name].term(column) for name, column in levels.items()])
