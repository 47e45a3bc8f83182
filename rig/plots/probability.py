"""Life data on probability paper, and the four models of a reassessment."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from analysis.life.accelerated import STRESSES, AcceleratedFit
from analysis.life.families import SHIFTED_EXPONENTIAL, Distribution, Family
from analysis.life.fit import LifeFit
from analysis.life.maximum import BoundsMethod
from analysis.life.ranks import Ranks, median_ranks
from analysis.life.reassessment import Reassessment
from analysis.life.sample import Floats
from rig.plots.canvas import BLUE, COLOURS, INK, Translate, label_log_axis, new_figure, time_label

_TICKS_PCT = (
    1e-4,
    1e-3,
    0.01,
    0.1,
    0.5,
    1,
    2,
    5,
    10,
    20,
    30,
    40,
    50,
    70,
    80,
    90,
    95,
    99,
    99.9,
    99.99,
)
_MOST_POINTS = 2000
_MOST_LEVELS = 12


def probability_figure(
    fit: LifeFit, unit: str | None = "h", _: Translate = str, *, confidence: float = 0.95
) -> Figure:
    """Draw the failures, the fitted line and its two-sided bounds."""
    figure, [axes] = new_figure()
    family, ranks = fit.distribution.family, median_ranks(fit.data)
    shares = _shares(family, ranks.probability[0] / 2, max(_top(ranks.probability), 0.7))
    # With so many failures the two kinds of bound cannot be told apart, and Wald's is far quicker.
    method: BoundsMethod = "wald" if fit.data.failures > _MOST_POINTS else "likelihood-ratio"
    value, lower, upper = np.array([fit.reliable_life(1 - f, confidence, method) for f in shares]).T
    height = _height(family, shares)
    _draw_points(axes, family, ranks, INK, _("Failures"))
    axes.plot(value, height, color=BLUE, label=_("Maximum likelihood"))
    _rule_paper(axes, family, shares, unit, _)
    # Few failures give bounds that are decades wide, and they must not squeeze the data.
    axes.margins(x=0.2)
    axes.set_xlim(axes.get_xlim())
    band = f"{_('Wald') if method == 'wald' else _('Likelihood ratio')}, {100 * confidence:g} %"
    lower, upper = np.clip([lower, upper], 1e-100 if family.logarithmic else None, 1e100)
    axes.fill_betweenx(height, lower, upper, color=BLUE, alpha=0.15, linewidth=0, label=band)
    _number_time(axes, family)
    axes.set_title(_caption(fit.distribution, _), fontsize=10)
    axes.legend(fontsize=9, loc="upper left")
    return figure


def reassessment_figure(result: Reassessment, unit: str | None = "h", _: Translate = str) -> Figure:
    """Draw each of the four lines on its own paper."""
    figure, panels = new_figure(2, 2, size_in=(7, 6))
    probability = result.ranks.probability
    for axes, candidate, colour in zip(panels, result.candidates, COLOURS, strict=False):
        family = candidate.distribution.family
        shares = _shares(family, probability[0] / 2, min(probability[-1] * 1.2, _top(probability)))
        _draw_points(axes, family, result.ranks, INK)
        _draw_line(axes, candidate.distribution, shares, color=colour)
        _rule_paper(axes, family, shares, unit, _)
        _number_time(axes, family)
        title = _("{model} (chosen)") if candidate is result.chosen else "{model}"
        scores = f"D = {candidate.ks_distance:.4f}, SSE = {candidate.squared_error:.3g}"
        axes.set_title(f"{title.format(model=_(family.title))}\n{scores}", fontsize=9)
    return figure


def accelerated_figure(
    fit: AcceleratedFit, use: Mapping[str, float], unit: str | None = "h", _: Translate = str
) -> Figure:
    """Draw the failures and the fitted line at each level of stress, and the line in use."""
    figure, [axes] = new_figure(size_in=(7, 5))
    levels = np.column_stack(list(fit.stresses.values()))
    failing = np.unique(levels[fit.data.failed], axis=0)
    failing = failing[np.unique(np.linspace(0, len(failing) - 1, _MOST_LEVELS).round().astype(int))]
    groups = [median_ranks(fit.data.rows((levels == level).all(axis=1))) for level in failing]
    probability = np.sort(np.concatenate([ranks.probability for ranks in groups]))
    shares = _shares(fit.family, probability[0] / 2, _top(probability))
    for index, (level, ranks) in enumerate(zip(failing, groups, strict=True)):
        colour, marker = COLOURS[index % len(COLOURS)], "os"[index // len(COLOURS)]
        _draw_points(axes, fit.family, ranks, colour, ", ".join(f"{x:g}" for x in level), marker)
        at_level = fit.at(**dict(zip(fit.stresses, level, strict=True)))
        _draw_line(axes, at_level.distribution, shares, color=colour, linewidth=1)
    if use:
        _draw_line(
            axes, fit.at(**use).distribution, shares, color=INK, linestyle="--", label=_("In use")
        )
    _rule_paper(axes, fit.family, shares, unit, _)
    _number_time(axes, fit.family)
    axes.set_title(_(fit.family.title), fontsize=10)
    names = "\n".join(_(STRESSES[name].title) for name in fit.stresses)
    figure.legend(title=names, fontsize=9, title_fontsize=9, loc="outside right upper")
    return figure


def _top(probability: Floats) -> float:
    return float(1 + probability[-1]) / 2


def _height(family: Family, shares: Floats) -> Floats:
    return family.deviate(-np.log1p(-shares))


def _shares(family: Family, low: float, high: float) -> Floats:
    """Return shares failed that are evenly spaced on the family's paper."""
    bottom, top = _height(family, np.array([low, high]))
    return -np.expm1(-family.hazard(np.linspace(bottom, top, 15)))


def _draw_points(
    axes: Axes, family: Family, ranks: Ranks, colour: str, label: str = "", marker: str = "o"
) -> None:
    shown = np.unique(np.linspace(0, len(ranks.time) - 1, _MOST_POINTS).round().astype(int))
    height = _height(family, ranks.probability[shown])
    axes.plot(ranks.time[shown], height, marker, color=colour, markersize=4, label=label, zorder=3)


def _draw_line(
    axes: Axes, distribution: Distribution, shares: Floats, **style: str | float
) -> None:
    lives = [min(distribution.reliable_life(1 - share), 1e100) for share in shares]
    axes.plot(lives, _height(distribution.family, shares))[0].set(**style)


def _rule_paper(axes: Axes, family: Family, shares: Floats, unit: str | None, _: Translate) -> None:
    low, high = _height(family, shares[[0, -1]])
    ticks: dict[float, str] = {}
    for percent in _TICKS_PCT:
        height = float(_height(family, np.array(percent / 100)))
        if low <= height <= high and height - max(ticks, default=-np.inf) > (high - low) / 16:
            ticks[height] = f"{percent:g}"
    axes.set_yticks(list(ticks), list(ticks.values()))
    axes.set_ylim(0 if family is SHIFTED_EXPONENTIAL else low, high)
    axes.set_xscale("log" if family.logarithmic else "linear")
    axes.set_xlabel(time_label(unit, _), fontsize=9)
    axes.set_ylabel(_("Failed (%)"), fontsize=9)


def _number_time(axes: Axes, family: Family) -> None:
    if family.logarithmic:
        label_log_axis(axes.xaxis)
    else:
        axes.locator_params(axis="x", nbins=5)


def _caption(distribution: Distribution, _: Translate) -> str:
    symbols = {"shape": "m", "scale": "η", "mu": "μ", "sigma": "σ", "mean": "θ"}
    values = (f"{symbols[name]} = {value:.5g}" for name, value in distribution.parameters.items())
    return f"{_(distribution.family.title)}: {', '.join(values)}"
