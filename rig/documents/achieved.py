"""The conditions that the units really had, from one pass over the samples in flat memory."""

import math
from collections import defaultdict
from dataclasses import dataclass

from rig.documents.chronicle import Chronicle
from rig.documents.draft import NOTHING, Draft
from rig.documents.formats import hours, reading
from rig.documents.stress_text import applies_voltage_mix
from rig.log.records import IN_CYCLE, POWERED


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
        ledger = chronicle.ledger
        self.temperatures: dict[float | None, Spread] = defaultdict(Spread)  # None: on a ramp
        self.humidities: dict[float | None, Spread] = defaultdict(Spread)
        self.voltages: dict[float | None, Spread] = defaultdict(Spread)
        dwells = {step.temperature_c for step in ledger.profile.steps}
        profile_ms = powered_ms = 0
        for _, stamp, flags, values in chronicle.log.samples(upto=ledger.seq):
            set_c, celsius, set_v, volts, _current, set_rh, humidity = values[:7]
            ran_ms, on_ms = stamp.profile_ms - profile_ms, stamp.powered_ms - powered_ms
            profile_ms, powered_ms = stamp.profile_ms, stamp.powered_ms
            if not (ran_ms and flags & IN_CYCLE):
                continue
            self.temperatures[set_c if set_c in dwells else None].add(ran_ms, celsius)
            if set_rh:
                self.humidities[set_rh].add(ran_ms, humidity)
            if on_ms and set_v:
                self.voltages[set_v].add(on_ms, volts if flags & POWERED else None)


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


def _spread_table(draft: Draft, title: str, spreads: dict[float | None, Spread]) -> None:
    _ = draft.translate
    total_ms = sum(spread.time_ms for spread in spreads.values())
    in_order = sorted(spreads.items(), key=lambda row: math.inf if row[0] is None else row[0])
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
            _("Ramps") if setpoint is None else f"{setpoint:g}",
            hours(spread.time_ms),
            f"{100 * spread.time_ms / total_ms:.1f} %",
            *spread.cells(),
        ]
        for setpoint, spread in in_order
    )
    draft.table(title, [(name, 1) for name in names], rows)
