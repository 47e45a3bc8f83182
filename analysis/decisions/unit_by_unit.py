"""Rules that ask something of each unit."""

from collections.abc import Mapping
from dataclasses import dataclass

from analysis.decisions.evidence import ROUNDING_H, Counted, Decision, Evidence


def _unfinished(evidence: Evidence, owed_h: Mapping[str, float], needed: int) -> Decision | None:
    """Return what is left to do, or None once enough units, and all that run, owe nothing."""
    owing = [unit for unit in evidence.units if owed_h[unit.serial] > ROUNDING_H]
    figures = {"done": len(evidence.units) - len(owing), "needed": needed}
    if running_h := [owed_h[unit.serial] for unit in owing if unit.running]:
        return Decision("undecided", "units-running", figures, max(running_h))
    if figures["done"] < needed:
        idle = tuple(unit.serial for unit in owing)
        return Decision("undecided", "too-few-units", figures, 0.0, idle)
    return None


def _within(evidence: Evidence, each_h: float) -> Evidence:
    """Leave out failures of units that had been confirmed to the end, and ran on only while others
    caught up. One in the post-test round stays."""
    kept = [f for f in evidence.failures if f.unit_h < each_h - ROUNDING_H or f.closing]
    return Evidence(evidence.units, kept)


def _owed_until_failure(evidence: Evidence, each_h: float) -> dict[str, float]:
    failed = {failure.unit for failure in evidence.failures}
    return {u.serial: 0.0 if u.serial in failed else each_h - u.hours for u in evidence.units}


@dataclass(frozen=True, slots=True)
class SurvivalRule:
    """Each of `units` runs a set time: Weibull mean life (lifetime D.2) and success run (E)."""

    units: int
    each_h: float
    allowed: int

    def assess(self, evidence: Evidence) -> Decision:
        evidence = _within(evidence, self.each_h)
        if evidence.count > self.allowed:
            return Decision("reject", "too-many", {"count": evidence.count})
        figures = {"count": evidence.count, "each_h": self.each_h}
        owed_h = _owed_until_failure(evidence, self.each_h)
        return _unfinished(evidence, owed_h, self.units) or Decision("accept", "survived", figures)


@dataclass(frozen=True, slots=True)
class FirstFailureRule:
    """The time of the first failure among `units` bounds the reliable life (lifetime C)."""

    units: int

    def assess(self, evidence: Evidence) -> Decision:
        hours = sorted((unit.hours for unit in evidence.units), reverse=True)
        if len(hours) < self.units:
            return Decision(
                "undecided", "too-few-units", {"done": len(hours), "needed": self.units}
            )
        if not evidence.failures:
            return Decision("undecided", "measuring", {"count": 0, "total_h": sum(hours)}, None)
        # The bound holds only as far as that many units have really been seen to run.
        life_h = min(hours[self.units - 1], *(failure.unit_h for failure in evidence.failures))
        return Decision("complete", "first-failure", {"life_h": life_h})


@dataclass(frozen=True, slots=True)
class AssuranceRule:
    """Each unit needs a failure-free stretch within twice that time (mtbf 5.2.2)."""

    units: int
    stretch_h: float

    def assess(self, evidence: Evidence) -> Decision:
        owed_h = {}
        for unit in evidence.units:
            start_h = self._stretch_start_h([f for f in evidence.failures if f.unit == unit.serial])
            if start_h > self.stretch_h + ROUNDING_H:
                return Decision(
                    "reject", "no-stretch", {"units": unit.serial, "each_h": self.stretch_h}
                )
            owed_h[unit.serial] = start_h + self.stretch_h - unit.hours
        # A unit that has failed cannot be made up for by another.
        failed = {failure.unit for failure in evidence.failures}
        spare = sum(owed <= ROUNDING_H or serial in failed for serial, owed in owed_h.items())
        return _unfinished(evidence, owed_h, max(self.units, spare)) or Decision(
            "accept", "assured", {"each_h": self.stretch_h}
        )

    def _stretch_start_h(self, failures: list[Counted]) -> float:
        start_h = 0.0
        for failure in failures:
            if failure.unit_h - start_h > self.stretch_h + ROUNDING_H and not failure.closing:
                break
            start_h = failure.unit_h
        return start_h


@dataclass(frozen=True, slots=True, kw_only=True)
class DurabilityRule:
    """Life is the mean time over K, K0 or K1, for no, some or all units failed (mtbf annex C)."""

    units: int
    claim_h: float
    each_h: float
    k: float
    k0: float
    k1: float

    def assess(self, evidence: Evidence) -> Decision:
        evidence = _within(evidence, self.each_h)
        owed_h = _owed_until_failure(evidence, self.each_h)
        if unfinished := _unfinished(evidence, owed_h, self.units):
            return unfinished
        failed_h = {failure.unit: failure.unit_h for failure in reversed(evidence.failures)}
        lives_h = [
            min(failed_h.get(unit.serial, unit.hours), self.each_h)
            for unit in evidence.units
            if owed_h[unit.serial] <= ROUNDING_H
        ]
        factor = self.k if not failed_h else self.k0 if len(failed_h) < len(lives_h) else self.k1
        life_h = sum(lives_h) / len(lives_h) / factor
        figures = {"life_h": life_h, "claim_h": self.claim_h, "factor": factor}
        enough = life_h >= self.claim_h - ROUNDING_H
        return Decision("accept" if enough else "reject", "durability", figures)
