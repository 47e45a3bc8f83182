"""Check rounds, continuous checks, and the one restart that a failed unit gets."""

import asyncio
from collections import Counter
from collections.abc import Sequence

from analysis.counting import Severity
from rig.control import alarms
from rig.control.examiner import Examiner
from rig.control.hardware import Hardware
from rig.control.recorder import Recorder
from rig.control.sampler import Sampler
from rig.ledger.actions import line_reached
from rig.log import events as ev

_WORST_FIRST: tuple[Severity, ...] = ("critical", "major", "minor")
_CONTINUOUS_ERRORS_BORNE = 3


class Rounds:
    def __init__(self, recorder: Recorder, hardware: Hardware, sampler: Sampler) -> None:
        self._recorder, self._ledger, self._roster = (
            recorder,
            recorder.ledger,
            recorder.ledger.roster,
        )
        self._power, self._wiring, self._sampler = hardware.power, hardware.wiring, sampler
        self._examiner = Examiner(recorder, hardware, sampler)
        campaign = self._ledger.campaign
        self._schedule, self._automatic = campaign.schedule, campaign.automatic_checks
        self.continuous = [check for check in self._automatic if check.continuous]
        self.retry_ms: int | None = None  # when to try again, after a round with errors
        self._tries = 0
        self._recheck_ms = dict.fromkeys((u.serial for u in self._roster.in_state("restarting")), 0)
        self._last_pass_ms: dict[str, int] = {}  # of all continuous checks, on the powered clock
        self._errors: Counter[str] = Counter()

    @property
    def ready(self) -> bool:
        tick = self._sampler.last
        return tick.power.powered and self._power.all_booted(tick.elapsed_ms)

    @property
    def backing_off(self) -> bool:
        return self.retry_ms is not None and self._sampler.last.elapsed_ms < self.retry_ms

    async def until_ready(self) -> None:
        await self._sampler.fresh()
        while not self.ready:
            await self._sampler.next()

    async def run(self, purpose: ev.Purpose, due_ms: int | None = None, late: bool = False) -> None:
        """Hold a round. The units are `ready`."""
        _, air, power, _ = self._sampler.last
        started = ev.RoundStarted(
            purpose=purpose,
            due_ms=due_ms,
            late=late,
            temperature=air.temperature_c if air else None,
            humidity=air.humidity_pct if air else None,
            voltage=power.voltage,
        )
        self._recorder.record(started)
        units = self._roster.in_state("starting", "on-test")
        results = await self._examiner.examine(units, self._automatic, retry=True)
        assert self._roster.open_round is not None
        results = [result for result in results if result.unit in self._roster.open_round.units]
        unanswered = tuple(self._roster.questions)
        missed = [ev.ChecksMissed(questions=unanswered)] if unanswered else []
        failures = [self._failure(u.serial, results) for u in units if u.started]
        # In one transaction: a kill must not leave a failed check without its failure.
        ended = ev.RoundEnded(results=tuple(results))
        self._recorder.record(*missed, ended, *filter(None, failures))
        self._power.follow_roster()
        erred = self._note_errors(results)
        self._tries = self._tries + 1 if erred else 0
        wait_ms = min(
            self._schedule.retry_after << min(self._tries, 30) >> 1, self._schedule.checks_every
        )
        self.retry_ms = self._recorder.elapsed_ms() + wait_ms if erred else None

    async def restart_failed(self) -> bool:
        """Restart the units that have just failed, and check them again. Say if any were."""
        now_ms = self._sampler.last.elapsed_ms
        restarting = self._roster.in_state("restarting")
        units = [unit for unit in restarting if self._recheck_ms.get(unit.serial, 0) <= now_ms]
        if not units:
            return False
        if first_time := [unit for unit in units if unit.serial not in self._recheck_ms]:
            alone = all(self._wiring.has_own_switch(unit.position) for unit in first_time)
            await self.cycle_power([unit.serial for unit in first_time] if alone else None)
        await self.until_ready()
        results = await self._examiner.examine(units, self._automatic, retry=True)
        for unit in units:
            if unit.state == "restarting":
                own = tuple(result for result in results if result.unit == unit.serial)
                self._recorder.record(ev.Rechecked(unit=unit.serial, results=own))
            self._recheck_ms[unit.serial] = self._recorder.elapsed_ms() + self._schedule.retry_after
            if unit.state != "restarting":
                del self._recheck_ms[unit.serial]
        self._power.follow_roster()
        self._note_errors(results, clear=False)
        return True

    async def cycle_power(self, serials: Sequence[str] | None = None) -> None:
        """Switch some units, or all, off and on. Samples mark both edges, so none of it earns."""
        if not self._power.switchable:
            return
        if serials is None:
            self._power.switch_off(standby=True)
        else:
            self._power.switch_on(resting=serials)
        while (await self._sampler.fresh()).power.causes:
            await self._sampler.next()
        await asyncio.sleep(self._schedule.off_for / 1000)
        self._power.switch_on()
        await self._sampler.fresh()

    async def watch(self) -> None:
        """Make the continuous checks once."""
        now, power = self._sampler.last, self._power
        on_test = self._roster.in_state("on-test") if now.power.powered else []
        units = [unit for unit in on_test if power.booted(unit.serial, now.elapsed_ms)]
        powered_ms = self._ledger.now.powered_ms
        results = await self._examiner.examine(units, self.continuous, retry=False)
        count = len(self.continuous)
        for index, unit in enumerate(units):
            own = results[index * count : (index + 1) * count]
            first = unit.position * count
            self._sampler.watched_values[first : first + count] = map(_channel_value, own)
            last_pass_ms = max(self._last_pass_ms.get(unit.serial, 0), unit.confirmed_to_ms)
            if all(result.result == "pass" for result in own):
                self._last_pass_ms[unit.serial] = powered_ms
            elif unit.state == "on-test" and (
                failed := self._failure(unit.serial, own, last_pass_ms)
            ):
                self._recorder.record(failed)
        erring = {result.check for result in results if result.result == "error"}
        self._errors = Counter({name: self._errors[name] + 1 for name in erring})
        if any(count >= _CONTINUOUS_ERRORS_BORNE for count in self._errors.values()) or not erring:
            self._note_errors(results, clear=self.retry_ms is None)

    def _failure(
        self, serial: str, results: Sequence[ev.Result], at_ms: int | None = None
    ) -> ev.Failed | None:
        failed = {r.check: r for r in results if r.unit == serial and r.result == "fail"}
        if not failed:
            return None
        severities = {check.severity for check in self._automatic if check.name in failed}
        severity = next(severity for severity in _WORST_FIRST if severity in severities)
        seen = (
            f"{name}: {r.note}".removesuffix(": ") if r.value is None else f"{name}: {r.value:g}"
            for name, r in failed.items()
        )
        return ev.Failed(
            unit=serial,
            severity=severity,
            checks=tuple(failed),
            at_powered_ms=at_ms,
            recovered=False if severity == "critical" else None,  # it is never powered again
            closing=line_reached(self._ledger),
            reason="; ".join(seen),
        )

    def _note_errors(self, results: Sequence[ev.Result], *, clear: bool = True) -> bool:
        errors = [result for result in results if result.result == "error"]
        for name in dict.fromkeys(result.check for result in results):
            if own := [result for result in errors if result.check == name]:
                units = ", ".join(result.unit for result in own)
                self._recorder.raise_alarm(alarms.CHECK_ERROR, name, units=units, cause=own[0].note)
            elif clear:
                self._recorder.clear_alarm(alarms.CHECK_ERROR, name)
        return bool(errors)


def _channel_value(result: ev.Result) -> float | None:
    """A check with no number is logged as 1 for a pass and 0 for a fail."""
    if result.result == "error":
        return None
    return float(result.result == "pass") if result.value is None else result.value
