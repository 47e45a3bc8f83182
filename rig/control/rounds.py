"""Check rounds, power cycles, and the one restart that a failed unit gets."""

import asyncio
from collections.abc import Sequence

from rig.control import alarms
from rig.control.examiner import Examiner
from rig.control.findings import failure_in, note_errors, worsening
from rig.control.hardware import Hardware
from rig.control.recorder import Recorder, time_text
from rig.control.sampler import Sampler
from rig.log import events as ev


class Rounds:
    def __init__(self, recorder: Recorder, hardware: Hardware, sampler: Sampler) -> None:
        self._recorder, self._ledger = recorder, recorder.ledger
        self._roster = recorder.ledger.roster
        self._power, self._wiring, self._sampler = hardware.power, hardware.wiring, sampler
        self.examiner = Examiner(recorder, hardware, sampler)
        campaign = self._ledger.campaign
        self._schedule, self._automatic = campaign.schedule, campaign.automatic_checks
        self.retry_ms: int | None = None  # when to try again, after a round with errors
        self._tries = 0
        self._recheck_ms = dict.fromkeys((u.serial for u in self._roster.in_state("restarting")), 0)
        self._stuck_since_ms: int | None = None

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
        results = await self.examiner.examine(units, self._automatic, retry=True)
        assert self._roster.open_round is not None
        results = [result for result in results if result.unit in self._roster.open_round.units]
        unanswered = tuple(self._roster.questions)
        missed = [ev.ChecksMissed(questions=unanswered)] if unanswered else []
        failures = [failure_in(self._ledger, u.serial, results) for u in units if u.started]
        # In one transaction: a kill must not leave a failed check without its failure.
        ended = ev.RoundEnded(results=tuple(results))
        self._recorder.record(*missed, ended, *filter(None, failures))
        self._power.follow_roster()
        note_errors(self._recorder, results, clear=True)
        if any(result.result == "error" for result in results):
            wait_ms = min(self._schedule.retry_after << self._tries, self._schedule.checks_every)
            self.retry_ms, self._tries = self._recorder.elapsed_ms() + wait_ms, self._tries + 1
        else:
            self.retry_ms, self._tries = None, 0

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
        results = await self.examiner.examine(units, self._automatic, retry=True)
        for unit in units:
            if unit.state == "restarting":
                own = tuple(result for result in results if result.unit == unit.serial)
                recheck = ev.Rechecked(unit=unit.serial, results=own)
                worse = worsening(self._ledger, recheck)
                self._recorder.record(recheck, *[worse] if worse else [])
            self._recheck_ms[unit.serial] = self._recorder.elapsed_ms() + self._schedule.retry_after
            if unit.state != "restarting":
                del self._recheck_ms[unit.serial]
        self._power.follow_roster()
        note_errors(self._recorder, results, clear=False)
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

    def limit_stuck_time(self, stuck: bool) -> None:
        """Units must not run on for ever while only their checks keep the test from ending."""
        now_ms, limit_ms = (
            self._sampler.last.elapsed_ms,
            self._ledger.campaign.tolerances.interruption,
        )
        if not stuck or self._stuck_since_ms is None:
            self._stuck_since_ms = now_ms if stuck else None
        elif now_ms - self._stuck_since_ms > limit_ms:
            self._recorder.raise_alarm(alarms.UNCONFIRMED, time=time_text(limit_ms))
