"""Figures of test plans and of MTBF bounds."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from analysis.decisions import MtbfRule
from analysis.plans import Plan, operating_characteristic, true_risks
from rig.evaluation.bounds import Tally
from rig.evaluation.history import History, failure_steps
from rig.evaluation.readout import hours
from rig.plots.canvas import GREEN, GREY, INK, RED, Translate, label_log_axis, new_figure

if TYPE_CHECKING:
    from rig.ledger import Ledger

_MOST_UNITS = 60


def plan_figure(plan: Plan, _: Translate, theta0_h: float | None = None) -> Figure:
    """Return the plan's lines, its operating characteristic and its expected time."""
    figure, (lines, chance, length) = new_figure(3, size_in=(7, 8.5))
    draw_boundaries(lines, plan, _, theta0_h)
    scale, unit = (theta0_h, "h") if theta0_h else (1.0, "θ0")
    mtbfs = np.geomspace(plan.ratio**-2.2, plan.ratio**1.5, 50)
    curve = operating_characteristic(plan, mtbfs.tolist())
    risks = true_risks(plan)
    chance.plot(mtbfs * scale, [100 * point.accept_probability for point in curve])
    chance.set_ylabel(_("Chance of accepting (%)"))
    length.plot(mtbfs * scale, [scale * point.expected_time for point in curve])
    length.set_ylabel(_("Expected time ({unit})").format(unit=unit))
    length.set_ylim(bottom=0)
    for name, mtbf, share, expected in (
        (f"θ1: β = {100 * risks.beta:.1f} %", 1 / plan.ratio, risks.beta, risks.expected[1]),
        (f"θ0: α = {100 * risks.alpha:.1f} %", 1, 1 - risks.alpha, risks.expected[0]),
    ):
        _mark(chance, mtbf * scale, 100 * share, name)
        corner = "lower left" if mtbf == 1 else "lower right"
        _mark(length, mtbf * scale, expected * scale, name[:2], corner)
    for axes in (chance, length):
        if plan.ratio >= 2:
            axes.set_xscale("log")
            label_log_axis(axes.xaxis)
        axes.set_xlabel(_("True MTBF ({unit})").format(unit=unit))
    return figure


def draw_boundaries(axes: Axes, plan: Plan, _: Translate, theta0_h: float | None = None) -> None:
    """Draw where each failure count accepts or rejects, against cumulative time."""
    scale, unit = (theta0_h, "h") if theta0_h else (1.0, "θ0")
    end = 1.08 * plan.longest * scale
    edges = np.arange(plan.reject_at + 2) - 0.5
    rejects = [*((time or 0) * scale for time in plan.reject), end]
    accepts = [*(time * scale for time in plan.accept), end]
    for times, baseline, colour, name in (
        (rejects, 0, RED, _("Reject region")),
        (accepts, end, GREEN, _("Accept region")),
    ):
        axes.stairs(
            times,
            edges,
            baseline=baseline,
            orientation="horizontal",
            fill=True,
            color=colour,
            alpha=0.3,
            label=name,
        )
    axes.set(xlim=(0, end), ylim=(edges[0], edges[-1]))
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set_xlabel(_("Time of all units together ({unit})").format(unit=unit))
    axes.set_ylabel(_("Failure count"))
    _legend_above(axes)


def sequential_figure(ledger: "Ledger", _: Translate) -> Figure | None:
    """Return a campaign's path between its plan's lines, or None if it has no MTBF plan."""
    if not isinstance(rule := ledger.rule, MtbfRule):
        return None
    figure, [axes] = new_figure(size_in=(7, 3.6))
    draw_boundaries(axes, rule.plan, _, rule.theta0_h)
    times, counts = zip((0.0, 0), *failure_steps(ledger), strict=True)
    end_h = max(ledger.confirmed_h, times[-1])
    axes.step([*times, end_h], [*counts, counts[-1]], where="post", label=_("Course of the test"))
    axes.plot(end_h, counts[-1], "o", color=INK, markersize=5)
    axes.set_xlim(right=max(axes.get_xlim()[1], 1.02 * end_h))
    axes.set_ylim(top=max(axes.get_ylim()[1], counts[-1] + 0.5))
    if ledger.factor:
        axes.set_xlabel(_("Test hours of all units together, not equivalent hours"))
    _legend_above(axes)
    return figure


def chance_figure(
    chance: Callable[[float], float], _: Translate, label: str, span: tuple[float, float, float]
) -> Figure:
    """Return an operating characteristic. `span` is its start, the point to mark and its end."""
    figure, [axes] = new_figure()
    start, marked, end = span
    truths = np.linspace(start, end, 200).tolist()
    axes.plot(truths, [100 * chance(truth) for truth in truths])
    _mark(axes, marked, 100 * chance(marked), f"{100 * chance(marked):.1f} %")
    axes.set(xlabel=label, ylabel=_("Chance of accepting (%)"), ylim=(-5, 102))
    return figure


def bounds_figure(tally: Tally, _: Translate, confidence: float, *, two_sided: bool) -> Figure:
    """Return the lower bound of the MTBF at every confidence."""
    figure, [axes] = new_figure()
    levels = sorted({confidence, *np.linspace(0.5, 0.99, 25).tolist()})
    methods = {_("MTBF by χ²"): tally.bounds}
    if tally.stop:
        methods[_("MTBF, exact for the plan's stopping rule")] = tally.stop.bounds
    for name, bounds in methods.items():
        lowers = [bounds(level, two_sided=two_sided).lower for level in levels]
        axes.plot([100 * level for level in levels], lowers, label=name)
        lower = lowers[levels.index(confidence)]
        corner = "upper right" if bounds == tally.bounds else "lower left"
        _mark(axes, 100 * confidence, lower, hours(lower), corner)
    axes.set(xlabel=_("Confidence level (%)"), ylabel=_("Lower bound of the MTBF (h)"))
    axes.set_ylim(bottom=0)
    axes.legend(fontsize=9)
    return figure


def lives_figure(history: History, _: Translate, life_h: float) -> Figure:
    """Return how long each unit ran, or the first to end of many, and the life that they show."""
    lives = sorted(history.lives_h().items(), key=lambda life: life[1])[:_MOST_UNITS]
    failed = {failure.unit for failure in history.failures}
    figure, [axes] = new_figure(size_in=(7, 1.6 + 0.2 * len(lives)))
    for name, colour, wanted in (
        (_("Ran to a failure"), RED, True),
        (_("Did not fail"), GREY, False),
    ):
        bars = {n: h for n, (serial, h) in enumerate(lives) if (serial in failed) == wanted}
        if bars:
            axes.barh(list(bars), list(bars.values()), height=0.6, color=colour, label=name)
    axes.axvline(life_h, color=INK, label=f"{_('Life that the test shows')}: {hours(life_h)}")
    axes.set_yticks(range(len(lives)), [serial[:20] for serial, __ in lives])
    axes.set(xlabel=_("Unit's hours"), ylim=(len(lives) - 0.4, -0.6))
    _legend_above(axes)
    return figure


def _legend_above(axes: Axes) -> None:
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3, frameon=False, fontsize=9)


def _mark(axes: Axes, x: float, y: float, text: str, corner: str = "lower right") -> None:
    axes.plot(x, y, "o", color=INK, markersize=4)
    offset = (6 if "right" in corner else -6, 5 if "upper" in corner else -12)
    side = "left" if "right" in corner else "right"
    axes.annotate(text, (x, y), xytext=offset, textcoords="offset points", fontsize=9, ha=side)
