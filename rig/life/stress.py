"""Acceleration: a factor from known constants, and a model fitted to several stresses."""

import math
from collections.abc import Mapping

import numpy as np

from analysis.life.accelerated import STRESSES, AcceleratedFit
from analysis.life.families import exp_or_inf
from rig.evaluation.readout import Readout, Translate
from rig.i18n import N_
from rig.life.source import Source
from rig.life.wording import (
    METHODS,
    add_estimates,
    amount,
    finished,
    life_bounds,
    life_values,
    sample_fact,
    sample_fields,
)

_MODELS = {
    "temperature_c": N_("Arrhenius (G.1, G.2)"),
    "humidity": N_("humidity (G.3, G.4)"),
    "voltage": N_("inverse power (G.5, G.6)"),
}
_LEVELS_LISTED = 20


def factor_readout(factors: Mapping[str, float], _: Translate) -> Readout:
    whole = math.prod(factors.values())
    return Readout(
        _("Acceleration factor (lifetime annex G)"),
        {"factor": whole, "factors": dict(factors)},
        [
            *((_(_MODELS[name]), amount(factor)) for name, factor in factors.items()),
            (_("Hours of use for each hour of test"), amount(whole)),
        ],
    )


def accelerated_readout(
    fit: AcceleratedFit,
    use: Mapping[str, float],
    source: Source,
    _: Translate,
    *,
    reliability: float,
    confidence: float,
) -> Readout:
    in_use = fit.at(**use) if use else None
    title = _("Accelerated life by maximum likelihood: {model} (lifetime annex G)")
    readout = Readout(
        title.format(model=_(fit.family.title)),
        {
            "distribution": fit.family.name,
            **sample_fields(fit.data),
            "parameters": fit.parameters,
            "loglik": fit.loglik,
            "use": dict(use),
            "mean_life": None,
            "reliable_life": None,
            "factors": [],
        },
        [
            (_("Stress model"), " × ".join(_(_MODELS[name]) for name in fit.stresses)),
            sample_fact(fit.data, _),
            (_("Log-likelihood"), amount(fit.loglik)),
        ],
    )
    values = fit.parameters
    wald, ratio = (fit.bounds(confidence, method) for method in METHODS)
    if in_use:
        values |= (lives := life_values(in_use, reliability))
        for bounds, method in zip((wald, ratio), METHODS, strict=True):
            bounds |= life_bounds(in_use, reliability, confidence, method)
        readout.fields |= lives
        readout.facts.append((_("In use"), _conditions_text(use, _)))
        levels = np.unique(np.column_stack(list(fit.stresses.values())), axis=0)
        for level in levels.tolist() if len(levels) <= _LEVELS_LISTED else ():
            test = dict(zip(fit.stresses, level, strict=True))
            factor = exp_or_inf(in_use.distribution.mu - fit.at(**test).distribution.mu)
            readout.fields["factors"].append({**test, "factor": factor})
            label = _("Factor at {level}").format(level=", ".join(f"{x:g}" for x in level))
            readout.facts.append((label, amount(factor)))
    else:
        flags = " ".join(f"--{name.removesuffix('_c')} N" for name in fit.stresses)
        readout.notes.append(_("For life in use, give {options}.").format(options=flags))
    add_estimates(readout, values, wald, ratio, _, reliability=reliability, confidence=confidence)
    return finished(readout, source, fit.warnings, _)


def _conditions_text(conditions: Mapping[str, float], _: Translate) -> str:
    return ", ".join(f"{_(STRESSES[name].title)} {level:g}" for name, level in conditions.items())
