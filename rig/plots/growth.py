"""Reliability growth: the failures so far against test time, with the Crow-AMSAA line."""

import numpy as np
from matplotlib.figure import Figure

from analysis.growth import Growth
from rig.plots.canvas import BLUE, GREEN, INK, Translate, label_log_axis, new_figure, time_label


def growth_figure(growth: Growth, unit: str | None = "h", _: Translate = str) -> Figure:
    figure, [failures, mtbf] = new_figure(2, size_in=(7, 5.6), share_x=True)
    count = np.arange(1, len(growth.time) + 1)
    time = np.geomspace(growth.time[0], growth.end, 50)
    expected = np.maximum(count[-1] * (time / growth.end) ** growth.beta.value, 1e-3)
    failures.loglog(growth.time, count, "o", color=INK, markersize=4, label=_("Failures"))
    failures.plot(time, expected, color=BLUE, label=f"Crow-AMSAA, β = {growth.beta.value:.3f}")
    failures.set_ylabel(_("Failures so far"), fontsize=9)
    mtbf.loglog(growth.time, growth.time / count, "o", color=INK, markersize=4)
    mtbf.plot(time, time / expected, color=BLUE, label=_("Cumulative"))
    mtbf.plot(time, time / expected / growth.beta.value, color=GREEN, label=_("Instantaneous"))
    mtbf.plot([growth.end] * 2, growth.mtbf[1:], "_-", color=GREEN)
    mtbf.set_ylabel("MTBF", fontsize=9)
    mtbf.set_xlabel(time_label(unit, _), fontsize=9)
    label_log_axis(mtbf.xaxis)
    for axes in (failures, mtbf):
        label_log_axis(axes.yaxis)
        axes.legend(fontsize=9)
    return figure
