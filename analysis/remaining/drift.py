"""Which units will drift out of their limits, and when."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, get_args

from analysis.life.maximum import Estimate
from analysis.life.notices import N_, FitError, Notice, require_probability
from analysis.life.sample import LifeData
from analysis.remaining.curves import Curve
from analysis.remaining.futures import DriftModel
from analysis.remaining.fuzzy import FuzzyModel
from analysis.remaining.readings import Limits, Readings
from analysis.remaining.wiener import WienerModel

DriftMethod = Literal["linear", "exponential", "power", "fuzzy", "wiener"]
DriftState = Literal["out", "drifting", "not-foreseen", "steady", "too-few-readings"]

MOST_UNITS = 1000
MOST_READINGS = 200_000
_HORIZON = 50  # times the longest record
_FEW_READINGS = 30


@dataclass(frozen=True)
class Outlook:
    unit: str
    readings: Readings
    state: DriftState
    out_at: float | None = None
    """When the readings reached a limit, or are expected to."""
    remaining: Estimate | None = None
    """From the last reading: the estimate and its interval, infinite past the horizon."""


@dataclass(frozen=True)
class DriftForecast:
    model: DriftModel
    limits: Limits
    horizon: float
    outlooks: list[Outlook]
    """The unit that leaves its limits first comes first."""

    @property
    def warnings(self) -> list[Notice]:
        warnings = []
        drifting = [outlook for outlook in self.outlooks if outlook.state == "drifting"]
        longest = max(outlook.readings.age for outlook in self.outlooks)
        if any((outlook.out_at or 0) > 2 * longest for outlook in drifting):
            template = N_(
                "A forecast lies beyond twice the longest record, {longest:.6g}: it rests on the "
                "model and not on the data."
            )
            warnings.append(Notice(template, longest=longest))
        if (readings := sum(len(outlook.readings) for outlook in self.outlooks)) < _FEW_READINGS:
            template = N_("With only {readings} readings, the intervals may be too narrow.")
            warnings.append(Notice(template, readings=readings))
        if sooner := [outlook for outlook in self.outlooks if self._line_is_sooner(outlook)]:
            template = N_(
                "A straight line through their own readings brings these units to a limit well "
                "before this forecast does, so do not rely on it: {units}."
            )
            warnings.append(Notice(template, units=", ".join(each.unit for each in sooner)))
        paths = (outlook.readings.drifting_part(self.limits) for outlook in self.outlooks)
        if isinstance(self.model, FuzzyModel) and not any(p.crossing(self.limits) for p in paths):
            template = N_(
                "No unit has drifted to a limit, so the rules do not cover the whole way: past "
                "the values seen, a unit is taken to keep its pace."
            )
            warnings.append(Notice(template))
        return warnings

    def _line_is_sooner(self, outlook: Outlook) -> bool:
        line = Curve("linear")
        if outlook.remaining is None or len(outlook.readings) < line.least_readings:
            return False
        by_line = line.remaining(outlook.readings, self.limits, 0.95, self.horizon)
        return by_line.upper < outlook.remaining.value and by_line.value < outlook.remaining.lower


def forecast_drift(
    fleet: Mapping[str, Readings],
    limits: Limits,
    method: DriftMethod = "wiener",
    *,
    confidence: float = 0.95,
    lives: LifeData | None = None,
) -> DriftForecast:
    """Forecast each unit. `lives`, for "wiener", are the times to a limit of other units."""
    require_probability("the confidence", confidence)
    if confidence > 0.99:
        raise FitError("the intervals come from simulation, so the confidence is at most 0.99")
    if len(fleet) > MOST_UNITS or sum(map(len, fleet.values())) > MOST_READINGS:
        raise FitError(f"the limit is {MOST_UNITS:,} units and {MOST_READINGS:,} readings")
    model = drift_model(list(fleet.values()), limits, method, lives)
    horizon = _HORIZON * max(unit.age for unit in fleet.values())

    def outlook(name: str, unit: Readings) -> Outlook:
        if (crossing := unit.crossing(limits)) is not None:
            return Outlook(name, unit, "out", crossing)
        if len(unit) < model.least_readings:
            return Outlook(name, unit, "too-few-readings")
        if unit.steady:
            return Outlook(name, unit, "steady")
        remaining = model.remaining(unit, limits, confidence, horizon)
        if math.isinf(remaining.value):
            return Outlook(name, unit, "not-foreseen", None, remaining)
        return Outlook(name, unit, "drifting", unit.age + remaining.value, remaining)

    outlooks = [outlook(name, unit) for name, unit in fleet.items()]
    outlooks.sort(key=lambda each: (get_args(DriftState).index(each.state), each.out_at or 0))
    return DriftForecast(model, limits, horizon, outlooks)


def drift_model(
    fleet: list[Readings], limits: Limits, method: DriftMethod, lives: LifeData | None = None
) -> DriftModel:
    if lives is not None and method != "wiener":
        raise FitError("only the wiener method uses other units' failure times")
    if method != "fuzzy" and any(unit.signals for unit in fleet):
        raise FitError("only the fuzzy method uses indirect signals")
    paths = [path for unit in fleet if len(path := unit.drifting_part(limits)) > 1]
    if not paths:
        raise FitError("no unit has two readings, the first of them within the limits")
    if method in ("linear", "exponential", "power"):
        return Curve(method)
    if method not in ("fuzzy", "wiener"):
        raise FitError(
            f'there is no method "{method}": use linear, exponential, power, fuzzy or wiener'
        )
    return FuzzyModel(paths) if method == "fuzzy" else WienerModel(paths, limits, lives)
