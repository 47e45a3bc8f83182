"""How much each failure counts, under each standard's rules."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

Counting = Literal["mtbf", "lifetime", "grading"]
Severity = Literal["critical", "major", "minor"]
Classification = Literal[
    "critical", "relevant", "non-relevant", "dependent", "unrepaired", "site-repairable"
]

# What each rule makes of the cases in which the standards differ: mtbf 6.2, lifetime 12.2,
# grading 6.2 and 6.3.
_MINOR_WEIGHT: dict[Counting, float] = {"mtbf": 1.0, "lifetime": 1.0, "grading": 0.5}
_NOT_COUNTED: dict[Counting, set[str]] = {
    "mtbf": {"non-relevant", "dependent", "intermittent-again"},
    "lifetime": {"non-relevant", "dependent", "site-repairable"},
    "grading": {"non-relevant", "dependent", "unrepaired", "intermittent", "intermittent-again"},
}


@dataclass(frozen=True, slots=True)
class Occurrence:
    """A failure, as far as counting cares. `recovered` means gone after a restart."""

    unit: str
    checks: tuple[str, ...]
    severity: Severity
    classification: Classification = "relevant"
    recovered: bool = False


def failure_weights(failures: Iterable[Occurrence], counting: Counting) -> list[float]:
    """Return what each failure, taken in order, adds to the count."""
    weights = []
    intermittent: set[tuple[str, str]] = set()
    for failure in failures:
        cases = {str(failure.classification)}
        if failure.recovered and not cases & _NOT_COUNTED[counting]:
            symptoms = {(failure.unit, check) for check in failure.checks}
            again = bool(symptoms) and symptoms <= intermittent
            cases.add("intermittent-again" if again else "intermittent")
            intermittent |= symptoms
        if failure.classification == "critical":
            weights.append(1.0)
        elif cases & _NOT_COUNTED[counting]:
            weights.append(0.0)
        else:
            weights.append(_MINOR_WEIGHT[counting] if failure.severity == "minor" else 1.0)
    return weights


def plan_count(weights: Iterable[float]) -> int:
    """Return the count that a plan sees. Rounding up is our rule: it never flatters."""
    return math.ceil(sum(weights))
