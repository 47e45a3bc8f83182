"""The test from where the ledger says it stands to its end.

It keeps nothing that matters, so any interruption simply cancels it, and a new one takes over.
"""

from profiles import Conditions
from rig.control import alarms
from rig.control.agenda import Agenda
from rig.control.hardware import Hardware
from rig.control.recorder import Recorder, time_text
from rig.control.rounds import Rounds
from rig.control.sampler import Sampler
from rig.ledger.wording import step_instruction
from rig.log import events as ev


class Procedure:
    def __init__(
        self, recorder: Recorder, hardware: Hardware, sampler: Sampler, until_ms: int | None
    ) -> None:
        self._recorder, self._ledger, self._roster = (
            recorder,
            recorder.ledger,
            recorder.ledger.roster,
        )
        self._climate, self._power, self._sampler = hardware.climate, hardware.power, sampler
        self._campaign, self._profile = self._ledger.campaign, self._ledger.profile
        self._rounds, self._agenda = Rounds(recorder, hardware, sampler), Agenda(self._ledger)
        self._until_ms = until_ms
        self._stuck_since_ms: int | None = None

    @property
    def _undecided(self) -> bool:
        return self._ledger.decision.verdict == "undecided"

    @property
    def _out_of_time(self) -> bool:
        return self._until_ms is not None and self._ledger.now.profile_ms >= self._until_ms

    async def run(self) -> bool:
        """Return True at the end of the test, or False at the profile time to stop at."""
        interrupted = True
        if (
            self._undecided
            and not self._ledger.now.profile_ms
            and self._roster.in_state("starting")
        ):
            await self._pre_test()
            interrupted = False
        elif self._undecided and self._campaign.schedule.after_interruption == "restart-cycle":
            now_ms = self._ledger.schedule_ms
            if back_ms := now_ms - self._profile.cycle_start_ms(now_ms):
                self._recorder.record(ev.CycleRestarted(back_ms=back_ms))
        while True:
            if self._undecided and interrupted:
                await self._recover()
            while self._undecided:
                if self._out_of_time:
                    return False
                await self._step(self._profile.conditions(self._ledger.schedule_ms))
            await self._post_test()
            if self._ledger.verdict != "undecided":
                return True
            interrupted = True

    async def _go_to_room(self, phase: ev.Phase) -> None:
        self._sampler.stop_clock()
        self._recorder.enter(phase)
        self._climate.aim(self._profile.room_c)
        self._power.set_level("nominal")
        await self._arrive()

    async def _arrive(self) -> None:
        """Wait until the air itself is at the target."""
        climate, now = self._climate, await self._sampler.fresh()
        while not now.in_band or (
            climate.judged
            and not (climate.arrived and climate.near(now.air, climate.target_c or 0))
        ):
            await self._sampler.next()
            now = self._sampler.last

    async def _pre_test(self) -> None:
        await self._go_to_room("pre-test")
        self._power.switch_on()
        while self._roster.in_state("starting"):
            await self._room_round("pre-test", asked=self._only_answers_lack())
        self._recorder.clear_alarm(alarms.AWAITS_ANSWER)

    async def _post_test(self) -> None:
        ledger, roster = self._ledger, self._roster
        if ledger.verdict in ("accept", "complete") or not roster.in_state(
            "on-test", "restarting", "starting"
        ):
            self._power.switch_off()
            await self._go_to_room("post-test")
            return
        await self._go_to_room("post-test")
        self._power.switch_on()
        while not self._undecided:
            await self._rounds.restart_failed()
            last = roster.last_round
            held = last is not None and last.started.purpose == "post-test"
            held = held and last is not None and last.stamp.powered_ms == ledger.now.powered_ms
            if self._undecided or (
                ledger.verdict != "undecided" and (held or ledger.verdict != "reject")
            ):
                break
            await self._room_round("post-test", asked=held and bool(roster.questions))
        self._recorder.clear_alarm(alarms.AWAITS_ANSWER)

    async def _room_round(self, purpose: ev.Purpose, *, asked: bool) -> None:
        """Hold a round at room temperature, or wait a tick for its answers or its retry."""
        rounds = self._rounds
        self._recorder.set_subjects(alarms.AWAITS_ANSWER, [""] * asked)
        self._limit_stuck_time(not asked and bool(self._recorder.subjects(alarms.CHECK_ERROR)))
        if asked or rounds.backing_off or self._only_restarts_lack():
            await self._sampler.next()
        else:
            await rounds.until_ready()
            await rounds.run(purpose)

    def _only_restarts_lack(self) -> bool:
        return self._ledger.verdict == "undecided" and bool(self._roster.in_state("restarting"))

    def _only_answers_lack(self) -> bool:
        """Say whether every unit that has yet to start is waiting for a person's answer."""
        asked = {serial for serial, _ in self._roster.questions}
        starting = {unit.serial for unit in self._roster.in_state("starting")}
        return not self._campaign.automatic_checks and starting <= asked

    async def _recover(self) -> None:
        self._recorder.enter("recovering")
        now = self._profile.conditions(self._ledger.schedule_ms)
        if self._awaits_operator(now):
            return
        self._sampler.target(now)
        await self._arrive()
        if now.step.powered:
            self._power.switch_on()
            await self._rounds.until_ready()
            due = self._agenda.due_round(now) if self._at_temperature(now) else None
            await self._rounds.run("recovery", due[0] if due else None, late=bool(due))

    def _awaits_operator(self, now: Conditions) -> bool:
        return now.step.ask is not None and self._ledger.step_done_ms != now.step_start_ms

    def _at_temperature(self, now: Conditions) -> bool:
        tick, step = self._sampler.last, now.step
        if not step.in_chamber:
            return tick.in_band
        return tick.in_band and self._climate.near(tick.air, step.temperature_c)

    async def _step(self, now: Conditions) -> None:
        """Run a step to its end, to the time to stop at, or until the plan's line is confirmed."""
        ledger, sampler, rounds = self._ledger, self._sampler, self._rounds
        if self._awaits_operator(now):
            await self._ask(now)
        self._recorder.enter("running")
        gate_ms = now.step_end_ms
        if self._until_ms is not None:
            gate_ms = min(gate_ms, ledger.schedule_ms + self._until_ms - ledger.now.profile_ms)
        was_running = sampler.gate_ms is not None
        sampler.target(now)
        sampler.run_clock(gate_ms, self._agenda.next_mark_ms())
        if now.step.powered != sampler.last.power.powered or not was_running:
            if now.step.powered:
                self._power.switch_on()
            else:
                self._power.switch_off()
            await sampler.fresh()
        while self._undecided:
            owed = now.step.powered and await self._do_what_is_due(now)
            if not self._undecided:
                break
            if ledger.schedule_ms >= gate_ms and (not owed or self._out_of_time):
                return
            sampler.run_clock(gate_ms, self._agenda.next_mark_ms())
            await self._idle(min(gate_ms, sampler.mark_ms), briefly=owed)
            if rounds.continuous and now.step.powered:
                await rounds.watch()
        if now.step.powered:
            await rounds.restart_failed()

    async def _idle(self, until_ms: int, *, briefly: bool) -> None:
        """Wait for a tick at which there may be something to do."""
        ledger, rounds = self._ledger, self._rounds
        decision = ledger.decision  # any event makes a new one
        briefly = briefly or bool(rounds.continuous or self._recorder.subjects(alarms.CHECK_ERROR))
        await self._sampler.next()
        while not briefly and ledger.schedule_ms < until_ms and ledger.decision is decision:
            await self._sampler.next()

    async def _do_what_is_due(self, now: Conditions) -> bool:
        """Return whether a round is still owed."""
        rounds, agenda = self._rounds, self._agenda
        while self._undecided:
            if await rounds.restart_failed():
                continue
            if due := self._roster.maintenance_due():
                self._recorder.record(*due)
            owed = self._owed_round(now)
            if owed and rounds.ready:
                await rounds.run(*owed)
            elif (due_ms := agenda.due_power_cycle(now)) is not None and self._power.switchable:
                self._recorder.record(ev.PowerCycled(due_ms=due_ms))
                await rounds.cycle_power()
            else:
                return bool(owed or agenda.due_round(now))
        return False

    def _owed_round(self, now: Conditions) -> tuple[ev.Purpose, int | None, bool] | None:
        ledger, rounds = self._ledger, self._rounds
        at_line = self._agenda.line_reached()
        erring = bool(self._recorder.subjects(alarms.CHECK_ERROR))
        self._limit_stuck_time(at_line or (erring and ledger.decision.hours_to_go is None))
        if now.step.check and ledger.step_checked_ms != now.step_start_ms:
            return "step", now.step_start_ms, False
        if (due := self._agenda.due_round(now)) and self._at_temperature(now):
            return "scheduled", *due
        if rounds.retry_ms is not None:
            return None if rounds.backing_off else ("confirm", None, False)
        if self._roster.in_state("starting") and not self._only_answers_lack():
            return "entry", None, False
        unanswered = self._roster.questions and not self._campaign.automatic_checks
        on_test = self._roster.in_state("on-test")
        unconfirmed = any(unit.confirmed_to_ms < ledger.now.powered_ms for unit in on_test)
        return ("confirm", None, False) if at_line and unconfirmed and not unanswered else None

    def _limit_stuck_time(self, stuck: bool) -> None:
        """Units must not run on for ever while only their checks keep the test from ending."""
        now_ms, limit_ms = self._sampler.last.elapsed_ms, self._campaign.tolerances.interruption
        if not stuck or self._stuck_since_ms is None:
            self._stuck_since_ms = now_ms if stuck else None
        elif now_ms - self._stuck_since_ms > limit_ms:
            self._recorder.raise_alarm(alarms.UNCONFIRMED, time=time_text(limit_ms))

    async def _ask(self, now: Conditions) -> None:
        """The units are off while a person handles them."""
        ledger, step, recorder = self._ledger, now.step, self._recorder
        self._sampler.stop_clock()
        self._power.switch_off()
        if step.in_chamber:
            self._sampler.target(now)
        elif self._climate.target_c is None:
            self._sampler.target(self._profile.conditions(max(0, now.step_start_ms - 1)))
        await self._arrive()
        if ledger.step_question is None and self._awaits_operator(now):
            recorder.record(
                ev.StepAsked(step_start_ms=now.step_start_ms, text=step_instruction(step))
            )
        while question := ledger.step_question:
            recorder.raise_alarm(alarms.AWAITS_ANSWER)
            waited_ms = self._sampler.last.elapsed_ms - question.stamp.elapsed_ms
            if step.within_ms and waited_ms > step.within_ms:
                recorder.raise_alarm(alarms.STEP_LATE, time=time_text(step.within_ms))
            await self._sampler.next()
        recorder.clear_alarm(alarms.AWAITS_ANSWER)
        recorder.clear_alarm(alarms.STEP_LATE)
