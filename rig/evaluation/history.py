"""How long each unit ran and what failed, from field records or from a campaign's log."""

from dataclasses import dataclass, field
from itertools import accumulate
from typing import TYPE_CHECKING, Literal, NamedTuple

from analysis.counting import Counting, Occurrence, Severity, failure_weights, plan_count
from rig.evaluation.readout import Translate, hours, number
from rig.log.records import MS_PER_H

if TYPE_CHECKING:
    from rig.ledger import Ledger


class CountedFailure(NamedTuple):
    unit: str
    unit_h: float
    severity: Severity
    weight: float  # above 0
    critical: bool
    description: str


@dataclass
class History:
    origin: Literal["field", "log"]
    unit_hours: dict[str, float]
    failures: list[CountedFailure]  # by their unit's hours
    notes: list[str] = field(default_factory=list)  # what was assumed or left out: show them
    years: float | None = None  # that field records are seen to span
    models: list[str] = field(default_factory=list)
    simulated: bool = False

    @property
    def total_h(self) -> float:
        return sum(self.unit_hours.values())

    @property
    def equivalent_failures(self) -> float:
        return float(sum(failure.weight for failure in self.failures))

    def lives_h(self) -> dict[str, float]:
        """Return each unit's time to its first counted failure, or all its time if it had none."""
        return self.unit_hours | {each.unit: each.unit_h for each in reversed(self.failures)}

    def count(
        self, found: list[tuple[Occurrence, float, str]], counting: Counting, _: Translate
    ) -> None:
        """Weigh the failures, each with its unit's hours and description, and keep what counts."""
        weights = failure_weights((failure for failure, *__ in found), counting)
        self.failures = sorted(
            (
                CountedFailure(
                    each.unit, at_h, each.severity, weight, each.classification == "critical", text
                )
                for (each, at_h, text), weight in zip(found, weights, strict=True)
                if weight
            ),
            key=lambda failure: failure.unit_h,
        )
        if uncounted := len(found) - len(self.failures):
            self.notes.append(
                _("Failures on record that do not count: {count}.").format(count=uncounted)
            )


def history_of(ledger: "Ledger", _: Translate, counting: Counting | None = None) -> History:
    """Return a campaign's confirmed time, in the kind of hours that its plan is stated in."""
    factor, units = hours_factor(ledger), ledger.roster.units
    history = History(
        "log",
        {u.serial: factor * u.confirmed_ms() / MS_PER_H for u in units.values() if u.started},
        [],
        simulated=ledger.origin == "simulated",
    )
    if history.simulated:
        history.notes.append(_("This log is of a simulation, and is no evidence about a product."))
    if ledger.verdict == "undecided":
        history.notes.append(_("The campaign has not reached its verdict, so figures may change."))
    if ledger.factor:
        kind = (
            _("Hours here are equivalent hours: {test} of test times a factor of {factor}.")
            if ledger.campaign.plan.hours == "equivalent"
            else _("Hours here are test hours: {test}, without the factor of {factor}.")
        )
        history.notes.append(
            kind.format(test=hours(ledger.confirmed_h), factor=number(ledger.factor))
        )
    found = [
        (
            failure.occurrence(recovered_if_unknown=False),
            factor * units[failure.unit].running_ms(failure.at_powered_ms) / MS_PER_H,
            failure.description,
        )
        for failure in ledger.roster.failures
    ]
    history.count(found, counting or ledger.counting, _)
    return history


def hours_factor(ledger: "Ledger") -> float:
    """Return the hours, as the campaign's plan means them, in one test hour."""
    return (ledger.campaign.plan.hours == "equivalent" and ledger.factor) or 1.0


def failure_steps(ledger: "Ledger") -> list[tuple[float, int]]:
    """Return the test hours of all units at each counted failure, and the plan's count after it."""
    units, moments = ledger.roster.units.values(), (f.at_powered_ms for f in ledger.roster.failures)
    dated = sorted(each for each in zip(moments, ledger.weights, strict=True) if each[1])
    totals = accumulate(weight for __, weight in dated)
    return [
        (sum(unit.running_ms(at_ms) for unit in units) / MS_PER_H, plan_count([total]))
        for (at_ms, __), total in zip(dated, totals, strict=True)
    ]
