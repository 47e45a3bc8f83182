"""The conditions that the units really had, from one pass over the samples in flat memory."""

import math
from collections import defaultdict
from dataclasses import dataclass

from profiles import Step
from rig.documents.chronicle import Chronicle
from rig.documents.draft import NOTHING, Draft
from rig.documents.formats import hours, reading
from rig.documents.stress_text import applies_voltage_mix
from rig.log.records import IN_CYCLE, POWERED, Stamp

_RAMP, _OUTSIDE = 1e9, 2e9  # in place of a setpoint, and listed after them all


@dataclass(slots=True)
class Spread:
    time_ms: int = 0
    read_ms: int = 0
    area: float = 0.0
    lowest: float = math.inf
    highest: float = -math.inf

    def add(self, length_ms: int, value: float | None) -> None:
        self.time_ms += length_ms
        if value is not None:
            self.read_ms += length_ms
            self.area += length_ms * value
            if value < self.lowest:
                self.lowest = value
            if value > self.highest:
                self.highest = value

    def cells(self) -> list[str]:
        if not self.read_ms:
            return [NOTHING] * 3
        return [reading(v, 2) for v in (self.lowest, self.area / self.read_ms, self.highest)]


class Achieved:
    """By setpoint. Each sample stands for the time that the test's clocks ran since the last."""

    def __init__(self, chronicle: Chronicle) -> None:
        profile = chronicle.ledger.profile
        self.temperatures: dict[float, Spread] = defaultdict(Spread)
        self.humidities: dict[float, Spread] = defaultdict(Spread)
        self.voltages: dict[float, Spread] = defaultdict(Spread)
        dwells = {step.temperature_c for step in profile.steps}
        ever_outside = not all(step.in_chamber for step in profile.steps)
        last, last_rh = Stamp(0), None
        for seq, stamp, flags, values in chronicle.log.samples(upto=chronicle.ledger.seq):
            set_c, celsius, set_v, volts, _, set_rh, humidity = values[:7]
            ran_ms, on_ms = stamp.profile_ms - last.profile_ms, stamp.powered_ms - last.powered_ms
            if ran_ms and flags & IN_CYCLE:
                if ever_outside and not _step_before(chronicle, seq, stamp).in_chamber:
                    self.temperatures[_OUTSIDE].add(ran_ms, None)
                else:
                    self.temperatures[set_c if set_c in dwells else _RAMP].add(ran_ms, celsius)
                if set_rh and set_rh == last_rh:  # a new setpoint has had no time to act
                    self.humidities[set_rh].add(ran_ms, humidity)
                if on_ms and set_v:
                    self.voltages[set_v].add(on_ms, volts if flags & POWERED else None)
            last, last_rh = stamp, set_rh


def _step_before(chronicle: Chronicle, seq: int, stamp: Stamp) -> Step:
    back_ms = sum(back_ms for at, back_ms in chronicle.cycle_restarts if at < seq)
    return chronicle.ledger.profile.conditions(max(0, stamp.profile_ms - back_ms - 1)).step


def describe_achieved(draft: Draft, chronicle: Chronicle) -> None:
    _, campaign, achieved = draft.translate, chronicle.ledger.campaign, Achieved(chronicle)
    for title, spreads in (
        (_("Temperature as achieved (°C)"), achieved.temperatures),
        (_("Humidity as achieved (%RH)"), achieved.humidities),
        (_("Voltage as achieved, and its shares (V)"), achieved.voltages),
    ):
        if spreads:
            _spread_table(draft, title, spreads)
    if achieved.temperatures:
        draft.note(
            _(
                "These tables cover the time that counts. The extremes include the chamber's lag "
                "after a ramp."
            )
        )
    if not applies_voltage_mix(campaign):
        draft.warn(
            _("The voltage mix was not applied, because the rig has no programmable supply.")
        )


def _spread_table(draft: Draft, title: str, spreads: dict[float, Spread]) -> None:
    _ = draft.translate
    total_ms = sum(spread.time_ms for spread in spreads.values())
    in_order = sorted(spreads.items(), key=lambda row: row[0])
    others = {_RAMP: _("Ramps"), _OUTSIDE: _("Units outside the chamber")}
    names = [
        _("Setpoint"),
        _("Time (h)"),
        _("Share of the time"),
        _("Lowest reading"),
        _("Mean reading"),
        _("Highest reading"),
    ]
    rows = (
        [
            others.get(setpoint, f"{setpoint:g}"),
            hours(spread.time_ms),
            f"{100 * spread.time_ms / total_ms:.1f} %",
            *spread.cells(),
        ]
        for setpoint, spread in in_order
    )
    draft.table(title, [(name, 1) for name in names], rows)
