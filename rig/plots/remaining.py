"""Remaining life: the chance of lasting longer, and each unit's path to its limits."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from analysis.life.maximum import Estimate
from analysis.remaining.drift import DriftForecast
from analysis.remaining.survival import Survival
from rig.plots.canvas import COLOURS, GREY, INK, Translate, new_figure, time_label


def survival_figure(
    survival: Survival, by_age: Mapping[float, Estimate], unit: str | None = "h", _: Translate = str
) -> Figure:
    figure, [axes] = new_figure()
    ages = sorted(by_age)
    ages = [ages[i] for i in np.unique(np.linspace(0, len(ages) - 1, len(COLOURS)).astype(int))]
    longest = min(max(min(by_age[age].upper, 4 * by_age[age].value) for age in ages), 1e100)
    times = np.linspace(0, longest, 100)
    for age in ages:
        chance = [100 * survival.beyond(age, time) for time in times]
        axes.plot(times, chance, label=f"{age:g}")
    axes.set(xlabel=time_label(unit, _), ylabel=_("Chance of working this much longer (%)"))
    axes.set_ylim(0, 100)
    axes.legend(title=_("Age"), fontsize=9, title_fontsize=9)
    return figure


def drift_figure(
    forecast: DriftForecast, value_name: str, unit: str | None = "h", _: Translate = str
) -> Figure:
    """Draw every path. The first units to drift out are named, with the interval at their limit."""
    figure, [axes] = new_figure()
    limits = forecast.limits
    for limit, __ in limits.sides:
        axes.axhline(limit, color=INK, linewidth=1, linestyle="--")
    drifting = [outlook for outlook in forecast.outlooks if outlook.state == "drifting"]
    colours = {outlook.unit: colour for outlook, colour in zip(drifting, COLOURS, strict=False)}
    named = []
    for outlook in forecast.outlooks:
        path, left = outlook.readings, outlook.remaining
        if outlook.unit not in colours or left is None:
            axes.plot(path.time, path.value, color=GREY, linewidth=0.7, zorder=1)
            continue
        colour, last = colours[outlook.unit], path.value[-1]
        named += axes.plot(path.time, path.value, color=colour, linewidth=1.3)
        limit = max(limits.sides, key=lambda side: side[1] * (last - path.value[0]))[0]
        ends = path.age + np.array([left.lower, min(left.upper, 3 * left.value)])
        axes.fill([path.age, *ends], [last, limit, limit], color=colour, alpha=0.15, linewidth=0)
        axes.plot([path.age, path.age + left.value], [last, limit], ":", color=colour)
        axes.plot(path.age + left.value, limit, "o", color=colour, markersize=5)
    # A dead unit's reading of 0 must not squeeze the others flat.
    paths = [outlook.readings.drifting_part(limits).value for outlook in forecast.outlooks]
    shown = np.concatenate([*paths, [limit for limit, __ in limits.sides]])
    margin = np.ptp(shown) / 12
    axes.set_ylim(shown.min() - margin, shown.max() + margin)
    axes.set(xlabel=time_label(unit, _), ylabel=value_name[:60])
    if named:
        labels = [f" {name[:30]}" for name in colours]  # a leading "_" would hide one
        figure.legend(
            named,
            labels,
            title=_("Next to drift out"),
            fontsize=9,
            title_fontsize=9,
            loc="outside right upper",
        )
    return figure
