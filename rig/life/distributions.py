"""A fitted distribution, and the reassessment's choice among four."""

from analysis.life.fit import LifeFit
from analysis.life.reassessment import Reassessment
from rig.evaluation.readout import Readout, Translate, percent
from rig.life.source import Source
from rig.life.wording import (
    METHODS,
    NAMES,
    add_estimates,
    amount,
    finished,
    life_bounds,
    life_values,
    parameters_text,
    sample_fact,
    sample_fields,
)


def fit_readout(
    fit: LifeFit, source: Source, _: Translate, *, reliability: float, confidence: float
) -> Readout:
    family, lives = fit.distribution.family, life_values(fit, reliability)
    title = _("Life distribution by maximum likelihood: {model} (lifetime annex B)")
    readout = Readout(
        title.format(model=_(family.title)),
        {
            "distribution": family.name,
            **sample_fields(fit.data),
            "parameters": fit.parameters,
            "loglik": fit.loglik,
            "aic": fit.aic,
            **lives,
        },
        [
            sample_fact(fit.data, _),
            (_("Log-likelihood"), amount(fit.loglik)),
            ("AIC", amount(fit.aic)),
        ],
    )
    wald, ratio = (
        fit.bounds(confidence, method) | life_bounds(fit, reliability, confidence, method)
        for method in METHODS
    )
    values = fit.parameters | lives
    add_estimates(readout, values, wald, ratio, _, reliability=reliability, confidence=confidence)
    return finished(readout, source, fit.warnings, _)


def reassessment_readout(
    result: Reassessment, source: Source, _: Translate, *, reliability: float
) -> Readout:
    models = [
        {
            "distribution": each.distribution.family.name,
            "parameters": each.distribution.parameters,
            "ks_distance": each.ks_distance,
            "passes": each.passes,
            "bootstrap_p": each.bootstrap_p,
            "squared_error": each.squared_error,
            "mean_life": each.distribution.mean_life,
            "reliable_life": each.distribution.reliable_life(reliability),
        }
        for each in result.candidates
    ]
    chosen = result.chosen.distribution if result.chosen else None
    critical = f"{result.critical_distance:.4f} ({percent(result.significance)})"
    readout = Readout(
        _("Reassessment by rank regression and least squared error (reassessment 5.2, annex A)"),
        {
            **sample_fields(result.data),
            "significance": result.significance,
            "critical_distance": result.critical_distance,
            "models": models,
            "chosen": chosen and chosen.family.name,
            "reliability": reliability,
            "mean_life": chosen and chosen.mean_life,
            "reliable_life": chosen and chosen.reliable_life(reliability),
        },
        [sample_fact(result.data, _), (_("Kolmogorov-Smirnov critical D"), critical)],
        (
            _("Distribution"),
            "D",
            _("Passes"),
            _("Bootstrap p"),
            "SSE",
            _("Mean life"),
            f"t({reliability:g})",
        ),
        [
            (
                _(each.distribution.family.title),
                f"{each.ks_distance:.5f}",
                _("yes") if each.passes else _("no"),
                f"{each.bootstrap_p:.3f}",
                f"{each.squared_error:.4e}",
                amount(each.distribution.mean_life),
                amount(each.distribution.reliable_life(reliability)),
            )
            for each in result.candidates
        ],
    )
    if chosen:
        reliable = _(NAMES["reliable_life"]).format(reliability=reliability)
        readout.facts += [
            (_("Chosen"), f"{_(chosen.family.title)}: {parameters_text(chosen.parameters)}"),
            (_("Mean life"), amount(chosen.mean_life)),
            (reliable, amount(chosen.reliable_life(reliability))),
        ]
    return finished(readout, source, result.warnings, _)
