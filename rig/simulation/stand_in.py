"""A simulated operator, who repairs and answers after the times that [simulation] gives."""

from collections.abc import Iterator

from rig.campaign.schema import Check
from rig.checks.judging import Seen, judge
from rig.control.surroundings import Act
from rig.ledger import Ledger
from rig.ledger.wording import STAND_IN, STAND_IN_REASON
from rig.log import events as ev
from simulators import Lab


def seen_in(lab: Lab, check: Check, serial: str) -> Seen:
    """Return what a check that needs no instrument would see."""
    value = lab.signal(serial, check.name)
    if value is None or (check.min is None and check.max is None):
        return value is not None and value > 0.5
    return value


class StandIn:
    def __init__(self, lab: Lab, ledger: Ledger) -> None:
        self._lab, self._ledger = lab, ledger
        self._noticed_s: dict[object, float] = {}

    def jobs(self) -> Iterator[tuple[ev.AnyAction, int]]:
        """Yield each job that waits, with the time in ms that it takes."""
        ledger, script = self._ledger, self._ledger.campaign.simulation
        if script.repair_takes is not None and ledger.verdict == "undecided":
            for unit in ledger.roster.in_state("repair", "maintenance"):
                yield (
                    ev.UnitReturned(unit=unit.serial, author=STAND_IN, reason=STAND_IN_REASON),
                    script.repair_takes,
                )
        if script.answer_takes is not None:
            for serial, check in ledger.roster.questions:
                yield (
                    ev.Answered(unit=serial, check=check, passed=True, author=STAND_IN),
                    script.answer_takes,
                )
            if ledger.step_question:
                yield ev.StepDone(author=STAND_IN), script.answer_takes

    def work(self, now_s: float, act: Act) -> None:
        jobs = dict(self.jobs())
        self._noticed_s = {job: self._noticed_s.get(job, now_s) for job in jobs}
        for job, takes_ms in jobs.items():
            # An earlier job may have settled this one, as when a unit fails its first question.
            if now_s - self._noticed_s[job] >= takes_ms / 1000 and job in dict(self.jobs()):
                del self._noticed_s[job]
                act(self._answer(job) if isinstance(job, ev.Answered) else job)

    def _answer(self, job: ev.Answered) -> ev.Answered:
        check = next(c for c in self._ledger.campaign.checks if c.name == job.check)
        if self._lab.signal(job.unit, job.check) is None:  # it is off just now
            passed, value = not self._lab.is_broken(job.unit), None
        else:
            result = judge(check, job.unit, seen_in(self._lab, check, job.unit))
            passed, value = result.result == "pass", result.value
        return ev.Answered(
            unit=job.unit, check=job.check, passed=passed, value=value, author=STAND_IN
        )
