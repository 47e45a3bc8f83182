"""What a rule is given, and what it answers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from analysis.counting import plan_count

Verdict = Literal["accept", "reject", "undecided", "complete"]

# Far below the log's millisecond: only there so that 1.55 x 400 is 620.
ROUNDING_H = 1e-9


@dataclass(frozen=True, slots=True)
class UnitTime:
    """A unit that started the test. `excused` means withdrawn after a failure."""

    serial: str
    hours: float
    running: bool = True
    excused: bool = False


@dataclass(frozen=True, slots=True, kw_only=True)
class Counted:
    """A failure with a weight above zero, and how things stood at the moment it is dated."""

    unit: str
    weight: float
    unit_h: float
    confirmed_h: float  # of all units together
    running_h: float  # the same, with time that a later round may yet confirm
    even: bool = True  # no unit was short of half the mean
    closing: bool = False  # found once the line had been reached, as in the post-test round


@dataclass(frozen=True, slots=True)
class Evidence:
    units: Sequence[UnitTime]
    failures: Sequence[Counted]  # in the order of their dates

    @property
    def total_h(self) -> float:
        return sum(unit.hours for unit in self.units)

    @property
    def count(self) -> int:
        return plan_count(failure.weight for failure in self.failures)

    def hours_until(self, total_h: float) -> float | None:
        """Return how long the running units need to bring the total up to a figure."""
        missing_h = total_h - self.total_h
        if missing_h <= ROUNDING_H:
            return 0.0
        running = sum(unit.running for unit in self.units)
        return missing_h / running if running else None


@dataclass(frozen=True, slots=True)
class Decision:
    """`hours_to_go` is how long the rig must still run if nothing fails, where that is known.

    An undecided rule with no hours to go cannot be helped by running on: `blocked_by` names the
    units that a person must see to.
    """

    verdict: Verdict
    reason: str
    figures: Mapping[str, float | str] = field(default_factory=dict)
    hours_to_go: float | None = 0.0
    blocked_by: tuple[str, ...] = ()


def short_units(units: Sequence[UnitTime]) -> list[UnitTime]:
    """Return the units with less than half the mean time, which bar an accept (mtbf 6.3)."""
    compared = [unit for unit in units if not unit.excused]
    total_h = sum(unit.hours for unit in compared)
    return [unit for unit in compared if unit.hours < total_h / len(compared) / 2 - ROUNDING_H]
