"""The figures of the outline and the report."""

import numpy as np
from matplotlib.figure import Figure

from analysis.decisions import MtbfRule
from rig.campaign.schema import Campaign
from rig.campaign.stress import profile_of
from rig.documents.stress_text import applies_voltage_mix
from rig.log.envelope import envelope
from rig.log.reader import LogReader
from rig.log.records import MS_PER_H
from rig.plots.canvas import BLUE, GREEN, INK, ORANGE, Translate, new_figure
from rig.plots.plans import draw_boundaries

_POINTS = 1500
_MOST_ROUNDS_MARKED = 100


def profile_figure(campaign: Campaign, _: Translate) -> Figure:
    """Draw the opening steps and the first cycle as they are to be applied."""
    profile, voltage = profile_of(campaign), campaign.voltage
    mixed = applies_voltage_mix(campaign)
    figure, panels = new_figure(1 + mixed, size_in=(7, 3.6 if mixed else 2.6), share_x=True)
    end_ms = profile.opening_ms + profile.cycle_ms
    moments_ms = np.linspace(0, end_ms - 1, _POINTS).astype(int)
    asked = [profile.conditions(moment) for moment in moments_ms.tolist()]
    panels[0].plot(moments_ms / MS_PER_H, [each.temperature_c for each in asked], color=BLUE)
    panels[0].set_ylabel(_("Temperature (°C)"))
    rounds_ms = [-1]
    while rounds_ms[-1] < end_ms and len(rounds_ms) <= _MOST_ROUNDS_MARKED:
        rounds_ms.append(profile.next_round_ms(rounds_ms[-1]))
    if rounds_ms[-1] >= end_ms:
        marked = [ms for ms in rounds_ms[1:-1] if profile.conditions(ms).step.powered]
        temperatures = [profile.conditions(ms).temperature_c for ms in marked]
        name = _("Rounds of checks")
        panels[0].plot(np.divide(marked, MS_PER_H), temperatures, "o", color=INK, ms=4, label=name)
        panels[0].legend(loc="lower left", bbox_to_anchor=(0, 1), frameon=False, fontsize=9)
    if mixed and voltage:
        volts = [voltage.volts(each.voltage) if each.step.powered else np.nan for each in asked]
        panels[1].plot(moments_ms / MS_PER_H, volts, color=ORANGE)
        panels[1].set_ylabel(_("Voltage (V)"))
    panels[-1].set(xlabel=_("Profile time (h)"), xlim=(0, end_ms / MS_PER_H))
    return figure


def achieved_figure(log: LogReader, upto: int, end_ms: int, _: Translate) -> Figure | None:
    """Draw the lowest and highest readings of each stretch, so that no spike is lost."""
    channels = {
        "temperature": (_("Temperature (°C)"), BLUE),
        "humidity": (_("Humidity (%RH)"), GREEN),
        "voltage": (_("Voltage (V)"), ORANGE),
    }
    buckets = envelope(log, list(channels), 0, end_ms, upto=upto)
    if len(buckets) < 2:
        return None
    times_h = np.array([bucket.elapsed_ms for bucket in buckets]) / MS_PER_H
    extremes = np.array([(bucket.lows, bucket.highs) for bucket in buckets], float)
    # No line is drawn across a time when nothing was logged.
    steps_h = np.diff(times_h)
    gaps = np.flatnonzero(steps_h > 4 * np.percentile(steps_h, 90)) + 1
    times_h, extremes = np.insert(times_h, gaps, np.nan), np.insert(extremes, gaps, np.nan, axis=0)
    read = [(n, *look) for n, look in enumerate(channels.values()) if np.nansum(extremes[..., n])]
    if not read:
        return None
    figure, panels = new_figure(len(read), size_in=(7, 0.6 + 1.5 * len(read)), share_x=True)
    for axes, (n, name, colour) in zip(panels, read, strict=True):
        axes.fill_between(times_h, extremes[:, 0, n], extremes[:, 1, n], color=colour, linewidth=1)
        axes.set_ylabel(name)
    panels[-1].set(xlabel=_("Time since the start (h)"), xlim=(0, end_ms / MS_PER_H))
    return figure


def lines_figure(rule: MtbfRule, _: Translate) -> Figure:
    figure, [axes] = new_figure(size_in=(7, 3.2))
    draw_boundaries(axes, rule.plan, _, rule.theta0_h)
    return figure
