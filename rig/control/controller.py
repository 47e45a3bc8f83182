"""Decides whether the test may run at all, and ends every run in the safe state."""

import asyncio
from contextlib import suppress
from importlib.metadata import version
from typing import NamedTuple

from rig.campaign.channels import watched_channels
from rig.control import alarms
from rig.control.hardware import Hardware
from rig.control.procedure import carry_on
from rig.control.recorder import CLOCK_STEP_MS, Recorder, time_text
from rig.control.sampler import Sampler
from rig.control.surroundings import Surroundings
from rig.journal import Journal
from rig.ledger.accounts import POWERED_STATES
from rig.log import events as ev
from rig.log.connection import LogWriteError

_INTERRUPTIONS = (alarms.POWER_LOST, alarms.CHAMBER_STOPPED, alarms.LONG_GAP)
_FOUND_AFRESH = (
    alarms.LOST,
    alarms.UNSEEN,
    alarms.WRONG_INSTRUMENT,
    alarms.AWAITS_ANSWER,
    alarms.NOT_SAFE,
    alarms.CRASHED,
    alarms.SUSPECTED_DIP,
)


class Ending(NamedTuple):
    cause: str  # finished, until, stopped, unattended, or what `end` was given
    unsafe: tuple[str, ...]  # steps of the safe state that failed
    error: BaseException | None = None


class Controller:
    def __init__(self, journal: Journal, world: Surroundings, until_ms: int | None = None) -> None:
        self._recorder, self._ledger, self._world = Recorder(journal, world), journal.ledger, world
        self._hardware = Hardware(self._recorder)
        watched = len(watched_channels(self._ledger.campaign))
        self._sampler = Sampler(self._recorder, self._hardware, watched)
        self._until_ms = until_ms
        self._procedure: asyncio.Task[bool] | None = None
        self._end_cause: str | None = None
        ledger, last = self._ledger, journal.last_sample
        standing = ledger.phase == "waiting"
        self._sampler.progress_ms = (
            ledger.phase_since_ms if standing else last.stamp.elapsed_ms if last else 0
        )

    def end(self, cause: str) -> None:
        """Ask for an orderly exit, as on a signal."""
        self._end_cause = self._end_cause or cause
        self._recorder.changed.set()

    async def run(self) -> Ending:
        """Return in the safe state whatever happens, with the error if there was one."""
        error: BaseException | None = None
        try:
            self._begin()
            async with asyncio.TaskGroup() as group:
                self._review(group)
                jobs = [station.run() for station in self._hardware.stations]
                jobs += [self._sampler.run(), self._world.attend(self._ledger, self._recorder.act)]
                tasks = [group.create_task(job) for job in jobs]
                while self._end_cause is None:
                    await self._news()
                    self._review(group)
                for task in filter(None, (*tasks, self._procedure)):
                    task.cancel()
        except BaseException as caught:
            error = caught
            while isinstance(error, BaseExceptionGroup):
                error = error.exceptions[0]
        unsafe = tuple(await self._hardware.make_safe())
        cause = "error" if error else self._end_cause or ""
        try:
            self._close(cause, unsafe, error)
        except LogWriteError as caught:
            error = error or caught
        return Ending(cause, unsafe, error)

    def _begin(self) -> None:
        recorder, down_ms = self._recorder, self._recorder.down_ms
        # Not from the last record, which may be an action taken while the rig was down.
        last = recorder.journal.last_sample
        alive_ms = max(self._ledger.controller_seen_ms, last.stamp.elapsed_ms if last else 0)
        stood_ms = recorder.elapsed_ms() - alive_ms
        recorder.record(ev.ControllerStarted(version=version("durarig"), down_ms=stood_ms))
        if down_ms <= -CLOCK_STEP_MS:
            recorder.record(ev.ClockStepped(step_ms=down_ms))
        for alarm in (*_INTERRUPTIONS, *_FOUND_AFRESH):
            recorder.set_subjects(alarm, [])

    def _close(self, cause: str, unsafe: tuple[str, ...], error: BaseException | None) -> None:
        if cause == "finished":
            self._recorder.set_subjects(alarms.CHECK_ERROR, [])
            self._recorder.enter("finished")
        if error:
            self._recorder.raise_alarm(alarms.CRASHED, cause=f"{error!r:.500}")
        if unsafe:
            self._recorder.raise_alarm(alarms.NOT_SAFE, steps=", ".join(unsafe))
        self._recorder.record(ev.ControllerEnded(cause=cause, unsafe=unsafe))

    async def _news(self) -> None:
        """Wait for an event or, in the safe state, for a tick too."""
        changed = self._recorder.changed
        if self._procedure is None:
            self._sampler.next().add_done_callback(lambda _: changed.set())
        await changed.wait()
        changed.clear()

    def _review(self, group: asyncio.TaskGroup) -> None:
        ledger, recorder, procedure = self._ledger, self._recorder, self._procedure
        if procedure and procedure.done():
            with suppress(Exception, asyncio.CancelledError):  # the group raises these
                self.end("finished" if procedure.result() else "until")
        if ledger.decision.reason == "critical":
            self.end("finished")
        elif ledger.stopped:
            self.end("stopped")
        if self._end_cause:
            return
        needs_person = self._needs_person()
        interrupted = any(recorder.subjects(alarm) for alarm in _INTERRUPTIONS)
        unseen = bool(recorder.subjects(alarms.UNSEEN))
        if not needs_person and (interrupted or unseen or procedure is None):
            self._limit_interruption()
            needs_person = ledger.latched
        if needs_person or unseen:
            self._stand_down()
        elif interrupted or procedure is None:
            self._start_procedure(group)
        for alarm in _INTERRUPTIONS if interrupted else ():
            recorder.set_subjects(alarm, [])
        self._hardware.power.follow_roster()
        unanswered = ledger.roster.questions or ledger.step_question
        asking = unanswered and recorder.subjects(alarms.AWAITS_ANSWER)
        if (needs_person or asking) and not self._world.someone_will_come(ledger):
            self.end("unattended")

    def _needs_person(self) -> bool:
        ledger, set_subjects = self._ledger, self._recorder.set_subjects
        roster, undecided = ledger.roster, ledger.verdict == "undecided"
        empty = undecided and not roster.in_state(*POWERED_STATES)
        if ledger.at_line:  # the post-test round is to see every unit that has not failed
            futile = undecided and bool(roster.in_state("maintenance"))
        else:
            futile = ledger.decision.hours_to_go == 0
        futile = futile and not empty and not roster.in_state("restarting")
        set_subjects(alarms.KEEPS_FAILING, roster.failing_at_once() if undecided else [])
        set_subjects(alarms.NO_UNITS, [""] * empty)
        set_subjects(alarms.UNITS_NEEDED, [""] * futile)
        for alarm, units in (
            (alarms.AWAITS_REPAIR, roster.in_state("repair")),
            (alarms.AWAITS_MAINTENANCE, roster.in_state("maintenance")),
        ):
            set_subjects(alarm, [unit.serial for unit in units if undecided])
        return ledger.paused or ledger.latched or empty or futile

    def _limit_interruption(self) -> None:
        ledger = self._ledger
        stood_ms = self._recorder.elapsed_ms() - max(self._sampler.progress_ms, ledger.released_ms)
        if stood_ms > ledger.campaign.tolerances.interruption:
            self._recorder.raise_alarm(alarms.LONG_INTERRUPTION, time=time_text(stood_ms))

    def _cancel_procedure(self) -> None:
        if self._procedure is not None:
            self._procedure.cancel()
            self._procedure = None
            self._sampler.hurry()
        self._sampler.stop_clock()

    def _stand_down(self) -> None:
        self._cancel_procedure()
        self._hardware.demand_safe_state()
        self._recorder.clear_alarm(alarms.AWAITS_ANSWER)
        self._recorder.enter("waiting")

    def _start_procedure(self, group: asyncio.TaskGroup) -> None:
        self._cancel_procedure()
        hardware = self._hardware
        hardware.power.switch_off()
        hardware.climate.start()
        for supply in hardware.power.supplies if self._ledger.trips_seen_to else ():
            supply.clear_trips()
        procedure = carry_on(self._recorder, hardware, self._sampler, self._until_ms)
        self._procedure = group.create_task(procedure)
        self._procedure.add_done_callback(lambda _: self._recorder.changed.set())
