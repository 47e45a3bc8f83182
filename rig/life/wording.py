"""What the life readouts say alike."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from analysis.life.fit import LifeFit
from analysis.life.maximum import BoundsMethod
from analysis.life.notices import Notice
from analysis.life.sample import LifeData
from rig.evaluation.readout import Readout, Translate, number, percent
from rig.i18n import N_
from rig.life.source import Source

Bounds = Mapping[str, Sequence[float]]

METHODS: tuple[BoundsMethod, BoundsMethod] = ("wald", "likelihood-ratio")
NAMES = {
    "shape": N_("Shape m"),
    "scale": N_("Scale η"),
    "mu": "μ",
    "sigma": "σ",
    "mean": "θ",
    "intercept": N_("Intercept"),
    "energy_ev": N_("Activation energy (eV)"),
    "humidity_exponent": N_("Humidity exponent n"),
    "voltage_exponent": N_("Voltage exponent γ"),
    "mean_life": N_("Mean life"),
    "reliable_life": N_("Reliable life at R = {reliability:g}"),
}
_SYMBOLS = {"shape": "m", "scale": "η", "rate": "λ", "location": "t0"}


def amount(value: float) -> str:
    return "∞" if math.isinf(value) else f"{value:.4g}" if abs(value) >= 1e12 else number(value)


def span(bounds: Sequence[float], _: Translate) -> str:
    return _("{lower} to {upper}").format(lower=amount(bounds[0]), upper=amount(bounds[1]))


def parameters_text(parameters: Mapping[str, float]) -> str:
    return ", ".join(
        f"{_SYMBOLS.get(name) or NAMES[name]} = {amount(value)}"
        for name, value in parameters.items()
    )


def sample_fields(data: LifeData) -> dict[str, Any]:
    return {"units": data.units, "failures": data.failures}


def sample_fact(data: LifeData, _: Translate) -> tuple[str, str]:
    text = _("{units:,}, of which {failures:,} failed")
    return _("Units analysed"), text.format(units=data.units, failures=data.failures)


def life_values(fit: LifeFit, reliability: float) -> dict[str, float]:
    return {
        "mean_life": fit.distribution.mean_life,
        "reliable_life": fit.distribution.reliable_life(reliability),
    }


def life_bounds(
    fit: LifeFit, reliability: float, confidence: float, method: BoundsMethod
) -> dict[str, tuple[float, float]]:
    return {
        "mean_life": fit.mean_life(confidence, method)[1:],
        "reliable_life": fit.reliable_life(reliability, confidence, method)[1:],
    }


def add_estimates(
    readout: Readout,
    values: Mapping[str, float],
    wald: Bounds,
    ratio: Bounds,
    _: Translate,
    *,
    reliability: float,
    confidence: float,
) -> None:
    """Give a readout its table of estimates, each with both kinds of bound."""
    readout.fields |= {
        "reliability": reliability,
        "confidence": confidence,
        "bounds": wald,
        "likelihood_ratio_bounds": ratio,
    }
    readout.facts.append((_("Bounds"), two_sided(confidence, _)))
    readout.header = ("", _("Estimated"), _("Likelihood ratio"), _("Wald"))
    readout.rows = [
        (
            _(NAMES[name]).format(reliability=reliability),
            amount(value),
            *(span(each[name], _) if name in each else _("fixed") for each in (ratio, wald)),
        )
        for name, value in values.items()
    ]


def two_sided(confidence: float, _: Translate) -> str:
    return _("{confidence}, two-sided").format(confidence=percent(confidence))


def finished(readout: Readout, source: Source, warnings: Iterable[Notice], _: Translate) -> Readout:
    """Add the unit of time, the warnings and the notes. In JSON, what is infinite becomes null."""
    texts = [warning.text(_) for warning in warnings]
    if source.time_unit:
        readout.facts.append((_("Unit of time"), source.time_unit))
    readout.fields = _finite(readout.fields | {"time_unit": source.time_unit, "warnings": texts})
    readout.notes += texts + [note.text(_) for note in source.notes]
    return readout


def _finite(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _finite(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(each) for each in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
