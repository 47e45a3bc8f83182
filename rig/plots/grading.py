"""The figure of a reliability grade."""

from collections.abc import Mapping
from typing import Any

from matplotlib.figure import Figure

from analysis.grading import GRADE_1_FROM, GRADE_2_ABOVE
from rig.plots.canvas import GREEN, INK, ORANGE, RED, Translate, new_figure

_MOST_MARKERS = 200


def grade_figure(fields: Mapping[str, Any], _: Translate) -> Figure:
    """Return the ratio among the grades and, if anything failed, the empirical CDF."""
    failures = fields["failures"]
    figure, panels = new_figure(2 if failures else 1, size_in=(7, 5.2 if failures else 1.6))
    scale, ratio = panels[0], fields["ratio"]
    end = max(1.0, min(1.1 * ratio, 2.0))
    for grade, low, high, colour in (
        (3, 0, GRADE_2_ABOVE, RED),
        (2, GRADE_2_ABOVE, GRADE_1_FROM, ORANGE),
        (1, GRADE_1_FROM, end, GREEN),
    ):
        scale.axvspan(low, high, color=colour, alpha=0.3, linewidth=0)
        name = _("Grade {grade}").format(grade=grade)
        scale.text((low + high) / 2, 0.62, name, ha="center", fontsize=9)
    if fields["grade"] is None:
        scale.set_title(_("none: a critical failure (6.3 h)"), fontsize=10)
    else:
        at = min(ratio, end)
        scale.plot(at, 0.22, "v" if at == ratio else ">", color=INK, markersize=9, clip_on=False)
        scale.set_title(f"{_('Reliability grade')} {fields['grade']} ({ratio:.4g})", fontsize=10)
    scale.set(xlim=(0, end), ylim=(0, 1), yticks=[])
    scale.set_xlabel(_("Reliable life t(0.8) over the claimed lifetime"))
    scale.grid(visible=False)
    if failures:
        panels[1].get_gridspec().set_height_ratios((1, 4))  # type: ignore[union-attr]
        times = [failure["unit_h"] for failure in failures]
        shares = [failure["cdf"] for failure in failures]
        [line] = panels[1].step([0, *times], [0, *shares], where="post")
        if len(failures) <= _MOST_MARKERS:
            panels[1].plot(times, shares, "o", color=line.get_color(), markersize=4)
        panels[1].set(xlabel=_("Unit's hours"), ylabel=_("Empirical CDF of the failures"))
        panels[1].set(xlim=(0, None), ylim=(0, 1.02))
    return figure
