"""Remaining life: at an age from failure times, and for each unit from its drift."""

from collections.abc import Mapping
from typing import Any

from analysis.life.fit import LifeFit
from analysis.life.maximum import Estimate
from analysis.remaining.drift import DriftForecast, DriftMethod, DriftState, Outlook
from analysis.remaining.fuzzy import FuzzyModel
from analysis.remaining.wiener import WienerModel
from rig.evaluation.readout import Readout, Translate
from rig.i18n import N_
from rig.life.fleet import Fleet
from rig.life.source import Source
from rig.life.wording import (
    amount,
    finished,
    parameters_text,
    sample_fact,
    sample_fields,
    span,
    two_sided,
)

_TITLES: dict[DriftMethod, str] = {
    "linear": N_(
        "Remaining life by a straight line through each unit's readings (reassessment 4.2)"
    ),
    "exponential": N_("Remaining life by an exponential path for each unit (reassessment 4.2)"),
    "power": N_("Remaining life by a power path for each unit (reassessment 4.2)"),
    "fuzzy": N_("Remaining life by a fuzzy relevance-vector model (reassessment 5.2.6, annex B)"),
    "wiener": N_("Remaining life by a Wiener process with a random drift (reassessment 4.3)"),
}
_STATES: dict[DriftState, str] = {
    "out": N_("has reached a limit"),
    "drifting": N_("drifting to a limit"),
    "not-foreseen": N_("no limit foreseen"),
    "steady": N_("no drift so far"),
    "too-few-readings": N_("too few readings"),
}


def survival_readout(
    fit: LifeFit, by_age: Mapping[float, Estimate], source: Source, _: Translate, confidence: float
) -> Readout:
    family = fit.distribution.family
    readout = Readout(
        _("Remaining life from failure times, given survival so far (reassessment 4.1)"),
        {
            "distribution": family.name,
            **sample_fields(fit.data),
            "parameters": fit.parameters,
            "confidence": confidence,
            "ages": [
                {"age": age, "remaining": left.value, "interval": left[1:]}
                for age, left in by_age.items()
            ],
        },
        [
            sample_fact(fit.data, _),
            (_("Distribution"), f"{_(family.title)}: {parameters_text(fit.parameters)}"),
            (_("Interval"), two_sided(confidence, _)),
        ],
        (_("Age"), _("Median remaining life"), _("Interval")),
        [(amount(age), amount(left.value), span(left[1:], _)) for age, left in by_age.items()],
    )
    return finished(readout, source, fit.warnings, _)


def drift_readout(
    forecast: DriftForecast, method: DriftMethod, fleet: Fleet, _: Translate, confidence: float
) -> Readout:
    limits, model = forecast.limits, forecast.model
    sides = (f"{'≤' if sign > 0 else '≥'} {amount(limit)}" for limit, sign in limits.sides)
    readout = Readout(
        _(_TITLES[method]),
        {
            "model": method,
            "value": fleet.value_name,
            "limits": (limits.low, limits.high),
            "confidence": confidence,
            "horizon": forecast.horizon,
            "units": [_unit_fields(outlook) for outlook in forecast.outlooks],
            "parameters": {},
            "rules": [],
        },
        [
            (_("Limits"), f"{fleet.value_name}: {', '.join(sides)}"),
            (_("Interval"), two_sided(confidence, _)),
            (_("Looking ahead by"), amount(forecast.horizon)),
        ],
        (
            _("Unit"),
            _("Age"),
            _("Last value"),
            _("Outlook"),
            _("Out at"),
            _("Remaining"),
            _("Interval"),
        ),
        [_unit_row(outlook, _) for outlook in forecast.outlooks],
    )
    if isinstance(model, WienerModel):
        readout.fields["parameters"] = model.process._asdict()
        text = _(
            "drift {drift:.4g} ± {drift_sd:.3g}, diffusion {diffusion:.3g}, noise {noise:.3g}, "
            "power of time {power:.3g}"
        )
        readout.facts.append((_("Process"), text.format_map(model.process._asdict())))
    elif isinstance(model, FuzzyModel):
        _add_rules(readout, model, _)
    return finished(readout, fleet.source, forecast.warnings, _)


def _unit_fields(outlook: Outlook) -> dict[str, Any]:
    return {
        "unit": outlook.unit,
        "age": outlook.readings.age,
        "last_value": float(outlook.readings.value[-1]),
        "state": outlook.state,
        "out_at": outlook.out_at,
        "remaining": outlook.remaining and outlook.remaining.value,
        "interval": outlook.remaining and outlook.remaining[1:],
    }


def _unit_row(outlook: Outlook, _: Translate) -> tuple[str, ...]:
    left = outlook.remaining
    return (
        outlook.unit,
        amount(outlook.readings.age),
        amount(outlook.readings.value[-1]),
        _(_STATES[outlook.state]),
        "" if outlook.out_at is None else _rough(outlook.out_at),
        _rough(left.value) if left else "",
        span([float(f"{end:.4g}") for end in left[1:]], _) if left else "",
    )


def _rough(value: float) -> str:
    return amount(float(f"{value:.4g}"))


def _add_rules(readout: Readout, model: FuzzyModel, _: Translate) -> None:
    widths = model.widths.tolist()
    readout.fields["parameters"] = {
        "step": model.step,
        "base_change": model.base_change,
        "carry_over": model.carry_over,
        "inputs": model.inputs,
        "widths": widths,
    }
    readout.fields["rules"] = [{"centres": r.centres, "change": r.change} for r in model.rules]
    names = [*map(_, model.inputs[:2]), *model.inputs[2:]]
    base = _("A step of {step:.4g} changes the value by {base:+.4g} {carry:+.3g} × recent change")
    base = base.format(step=model.step, base=model.base_change, carry=model.carry_over)
    readout.facts.append(("R0", base))
    about = _("{name} is about {centre:.5g} (± {width:.3g})")
    for number, rule in enumerate(model.rules, 1):
        conditions = _(" AND ").join(
            about.format(name=name, centre=centre, width=width)
            for name, centre, width in zip(names, rule.centres, widths, strict=True)
        )
        text = _("IF {conditions} THEN add {change:+.4g}")
        readout.facts.append((f"R{number}", text.format(conditions=conditions, change=rule.change)))
