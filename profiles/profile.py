"""A profile as data: opening steps that run once, then a cycle that repeats.

Times are whole milliseconds, so that a boundary is reached exactly however long the test has run.
"""

from bisect import bisect_right
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import Literal

VoltageLevel = Literal["nominal", "high", "low"]

# Moved on by one block each cycle, so that every temperature gets 50/25/25 over four cycles.
_VOLTAGE_BLOCKS: tuple[VoltageLevel, ...] = ("nominal", "high", "nominal", "low")


@dataclass(frozen=True, slots=True, kw_only=True)
class Step:
    """A ramp to a temperature and the dwell after it."""

    temperature_c: float
    lasts_ms: int
    humidity_pct: float | None = None
    powered: bool = True
    in_chamber: bool = True
    once: bool = False
    check: bool = False
    ask: str | None = None
    within_ms: int | None = None
    vibration_g2_per_hz: float | None = None


@dataclass(frozen=True, slots=True)
class Conditions:
    """What a profile asks for at one moment."""

    step: Step
    step_start_ms: int
    temperature_c: float
    voltage: VoltageLevel
    cycle: int  # from 1; 0 in the opening steps

    @property
    def step_end_ms(self) -> int:
        return self.step_start_ms + self.step.lasts_ms


@dataclass(frozen=True, kw_only=True)
class Profile:
    """`first_check_ms`, `checks_at_ms` and `power_cycles_ms` count from the start of each cycle."""

    steps: tuple[Step, ...]
    checks_every_ms: int
    first_check_ms: int | None = None
    checks_at_ms: tuple[int, ...] = ()
    power_cycles_ms: tuple[int, ...] = ()
    ramp_c_per_min: float = 1.0
    room_c: float = 23.0

    def __post_init__(self) -> None:
        once = [step.once for step in self.steps]
        if all(once):
            raise ValueError("at least one step must repeat")
        if once != sorted(once, reverse=True):
            raise ValueError("steps that run once must come first")
        if min(self.checks_every_ms, *(step.lasts_ms for step in self.steps)) <= 0:
            raise ValueError("every step, and the time between rounds, must last a while")

    @cached_property
    def _starts_ms(self) -> list[int]:
        return [0, *accumulate(step.lasts_ms for step in self.steps)]

    @cached_property
    def opening_ms(self) -> int:
        return sum(step.lasts_ms for step in self.steps if step.once)

    @cached_property
    def cycle_ms(self) -> int:
        return self._starts_ms[-1] - self.opening_ms

    @cached_property
    def powered_range_c(self) -> tuple[float, float]:
        """The coldest and the hottest air in which units are meant to run."""
        powered_c = [self.room_c, *(step.temperature_c for step in self.steps if step.powered)]
        return min(powered_c), max(powered_c)

    def cycle_start_ms(self, time_ms: int) -> int:
        """Return when the cycle, or the opening, that holds a moment began."""
        if time_ms < self.opening_ms:
            return 0
        return time_ms - (time_ms - self.opening_ms) % self.cycle_ms

    def conditions(self, time_ms: int) -> Conditions:
        cycles_done = max(0, time_ms - self.opening_ms) // self.cycle_ms
        first_pass_ms = time_ms - cycles_done * self.cycle_ms
        index = bisect_right(self._starts_ms, first_pass_ms) - 1
        step, into_step_ms = self.steps[index], first_pass_ms - self._starts_ms[index]
        from_c = self._temperature_before(index, first_pass=cycles_done == 0)
        reach_c = self.ramp_c_per_min * into_step_ms / 60_000
        temperature_c = min(max(step.temperature_c, from_c - reach_c), from_c + reach_c)
        block = 0 if step.once else 4 * (first_pass_ms - self.opening_ms) // self.cycle_ms
        return Conditions(
            step=step,
            step_start_ms=time_ms - into_step_ms,
            temperature_c=temperature_c if step.in_chamber else step.temperature_c,
            voltage=_VOLTAGE_BLOCKS[(block + cycles_done) % 4],
            cycle=0 if step.once else cycles_done + 1,
        )

    def ramp_ms(self, index: int) -> float:
        """Return the longest time that the ramp into a step takes, in the first or a later pass."""
        step = self.steps[index]
        rises_c = (
            abs(step.temperature_c - self._temperature_before(index, first_pass=first))
            for first in (True, False)
        )
        return 60_000 * max(rises_c) / self.ramp_c_per_min if step.in_chamber else 0.0

    def _temperature_before(self, index: int, *, first_pass: bool) -> float:
        opens_cycle = self._starts_ms[index] == self.opening_ms
        if opens_cycle and not first_pass:
            return self.steps[-1].temperature_c
        return self.steps[index - 1].temperature_c if index else self.room_c

    def next_round_ms(self, after_ms: int) -> int:
        """Return the first scheduled round later than a moment."""
        if self.first_check_ms is None:
            # With no place in the cycle, rounds keep their interval across cycles of any length.
            regular = (max(0, after_ms) // self.checks_every_ms + 1) * self.checks_every_ms
        else:
            offsets = range(self.first_check_ms, self.cycle_ms, self.checks_every_ms)
            regular = self._next_in_cycle(offsets, after_ms)
        if not self.checks_at_ms:
            return regular
        return min(regular, self._next_in_cycle(sorted(self.checks_at_ms), after_ms))

    def next_power_cycle_ms(self, after_ms: int) -> int | None:
        """Return the first power cycle later than a moment, if the profile has any."""
        if not self.power_cycles_ms:
            return None
        return self._next_in_cycle(sorted(self.power_cycles_ms), after_ms)

    def next_voltage_ms(self, after_ms: int) -> int:
        """Return the start of the first voltage block later than a moment."""
        return self._next_in_cycle([-(-n * self.cycle_ms // 4) for n in range(4)], after_ms)

    def _next_in_cycle(self, offsets_ms: range | list[int], after_ms: int) -> int:
        start_ms = max(self.opening_ms, self.cycle_start_ms(after_ms))
        index = bisect_right(offsets_ms, after_ms - start_ms)
        if index == len(offsets_ms):
            return start_ms + self.cycle_ms + offsets_ms[0]
        return start_ms + offsets_ms[index]
