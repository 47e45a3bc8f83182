"""Which units will drift out of their limits, and when."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from analysis.life.maximum import Estimate
from analysis.life.notices import N_, FitError, Notice, require_probability
from analysis.life.sample import LifeData
from analysis.remaining.curves import Curve
from analysis.remaining.futures import DriftModel, summary
from analysis.remaining.fuzzy import FuzzyModel
from analysis.remaining.readings import Limits, Readings
from analysis.remaining.wiener import WienerModel

DriftMethod = Literal["linear", "exponential", "power", "fuzzy", "wiener"]
DriftState = Literal["out", "drifting", "not-foreseen", "steady", "too-few-readings"]

MOST_UNITS = 1000
MOST_READINGS = 200_000
_HORIZON = 50  # times the longest record
_ORDER = ("out", "drifting", "not-foreseen", "steady", "too-few-readings")


@dataclass(frozen=True)
class Outlook:
    unit: str
    readings: Readings
    state: DriftState
    out_at: float | None = None
    """When the readings reached a limit, or are expected to."""
    remaining: Estimate | None = None
    """From the last reading: the median and the interval, infinite past the horizon."""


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
        if isinstance(self.model, FuzzyModel) and self.outlooks[0].state != "out":
            template = N_(
                "No unit has reached a limit, so the rules do not cover the whole way: past the "
                "values seen, a unit is taken to keep its pace."
            )
            warnings.append(Notice(template))
        return warnings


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
        remaining = summary(model.futures(unit, limits, horizon), confidence, horizon)
        if math.isinf(remaining.value):
            return Outlook(name, unit, "not-foreseen", None, remaining)
        return Outlook(name, unit, "drifting", unit.age + remaining.value, remaining)

    outlooks = [outlook(name, unit) for name, unit in fleet.items()]
    outlooks.sort(key=lambda each: (_ORDER.index(each.state), each.out_at or 0))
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
