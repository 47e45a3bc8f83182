"""Rules that look at the time of all units together."""

from dataclasses import dataclass

from analysis.counting import plan_count
from analysis.decisions.evidence import ROUNDING_H, Decision, Evidence, short_units
from analysis.plans.table import Plan


@dataclass(frozen=True, slots=True)
class MtbfRule:
    """A sequential or fixed-time plan. The first line crossed decides."""

    plan: Plan
    theta0_h: float

    def accept_h(self, count: int) -> float:
        return self.plan.accept[count] * self.theta0_h

    def assess(self, evidence: Evidence) -> Decision:
        weights: list[float] = []
        for index, failure in enumerate(evidence.failures):
            # A failure exactly on the accept line comes first, and one in the post-test round
            # takes back the accept that the round was to make final.
            if (
                failure.confirmed_h > self.accept_h(plan_count(weights)) + ROUNDING_H
                and failure.even
                and not any(later.closing for later in evidence.failures[index:])
            ):
                return self._accepted(plan_count(weights))
            weights.append(failure.weight)
            count = plan_count(weights)
            if count >= self.plan.reject_at:
                return Decision("reject", "too-many", {"count": count})
            # Time that only waits for a round must not be missed in a reject.
            line = self.plan.reject[count]
            if line is not None and failure.running_h <= line * self.theta0_h + ROUNDING_H:
                figures = {"total_h": failure.running_h, "line_h": line * self.theta0_h}
                return Decision("reject", "reject-line", {"count": count, **figures})
        return self._towards_accept(evidence)

    def _accepted(self, count: int) -> Decision:
        return Decision("accept", "accept-line", {"count": count, "line_h": self.accept_h(count)})

    def _towards_accept(self, evidence: Evidence) -> Decision:
        line_h = self.accept_h(evidence.count)
        figures = {"count": evidence.count, "line_h": line_h}
        to_line_h = evidence.hours_until(line_h)
        short = short_units(evidence.units)
        if to_line_h == 0 and not short:
            return self._accepted(evidence.count)
        if to_line_h is None:
            return Decision("undecided", "below-line", figures, None)
        to_go_h = max(to_line_h, _hours_to_catch_up(evidence))
        if to_line_h:
            return Decision("undecided", "below-line", figures, to_go_h)
        names = ", ".join(unit.serial for unit in short)
        idle = tuple(unit.serial for unit in short if not unit.running)
        return Decision("undecided", "uneven", {"units": names}, to_go_h, idle)


def _hours_to_catch_up(evidence: Evidence) -> float:
    """Return how long it takes until every running unit has half the mean time."""
    behind = [unit.hours for unit in short_units(evidence.units) if unit.running]
    if not behind:
        return 0.0
    compared = [unit for unit in evidence.units if not unit.excused]
    half_mean_h = sum(unit.hours for unit in compared) / len(compared) / 2
    half_mean_rate = sum(unit.running for unit in compared) / len(compared) / 2
    return (half_mean_h - min(behind)) / (1 - half_mean_rate)


@dataclass(frozen=True, slots=True)
class MeasureRule:
    """A test that only measures, and ends on total time or on a count, whichever it has."""

    total_h: float | None = None
    failures: int | None = None

    def assess(self, evidence: Evidence) -> Decision:
        figures = {"count": evidence.count, "total_h": evidence.total_h}
        to_go_h = None if self.total_h is None else evidence.hours_until(self.total_h)
        failed = {failure.unit for failure in evidence.failures}
        all_failed = bool(failed) and all(u.excused and u.serial in failed for u in evidence.units)
        if self.failures is not None and evidence.count >= self.failures:
            return Decision("complete", "count-reached", figures)
        if to_go_h == 0:
            return Decision("complete", "time-reached", figures)
        if all_failed:
            return Decision("complete", "all-failed", figures)
        return Decision("undecided", "measuring", figures, to_go_h)
