"""Runs the profile's steps, with their rounds and power cycles, until the plan's line."""

from profiles import Conditions
from rig.control import alarms
from rig.control.agenda import Agenda
from rig.control.hardware import Hardware
from rig.control.recorder import Recorder, time_text
from rig.control.rounds import Rounds
from rig.control.sampler import Sampler
from rig.ledger.wording import step_instruction
from rig.log import events as ev


class Cycling:
    def __init__(
        self,
        recorder: Recorder,
        hardware: Hardware,
        sampler: Sampler,
        rounds: Rounds,
        until_ms: int | None,
    ) -> None:
        self._recorder, self._sampler, self._rounds = recorder, sampler, rounds
        self._ledger, self._roster = recorder.ledger, recorder.ledger.roster
        self._climate, self._power = hardware.climate, hardware.power
        self._campaign, self._profile = self._ledger.campaign, self._ledger.profile
        self._agenda, self._until_ms = Agenda(self._ledger), until_ms

    async def recover(self, *, interrupted: bool) -> None:
        """Return to the profile's conditions, power the units and hold a round."""
        ledger = self._ledger
        if interrupted and self._campaign.schedule.after_interruption == "restart-cycle":
            back_ms = ledger.schedule_ms - self._profile.cycle_start_ms(ledger.schedule_ms)
            if back_ms:
                self._recorder.record(ev.CycleRestarted(back_ms=back_ms))
        self._recorder.enter("recovering")
        now = self._profile.conditions(ledger.schedule_ms)
        if self._awaits_operator(now):
            return
        if not now.step.powered:
            self._power.switch_off()
        self._sampler.target(now)
        await self._sampler.until_arrived()
        if self._may_power(now):
            self._power.switch_on()
            await self._rounds.until_ready()
            due = self._agenda.due_round(now) if self._at_temperature(now) else None
            await self._rounds.run("recovery", due[0] if due else None, late=bool(due))

    async def run_to_line(self) -> bool:
        """Return False if the profile time to stop at comes first."""
        while not self._ledger.at_line:
            if self._out_of_time():
                return False
            await self._step(self._profile.conditions(self._ledger.schedule_ms))
        return True

    def _out_of_time(self) -> bool:
        return self._until_ms is not None and self._ledger.now.profile_ms >= self._until_ms

    def _awaits_operator(self, now: Conditions) -> bool:
        return now.step.ask is not None and self._ledger.step_done_ms != now.step_start_ms

    def _at_temperature(self, now: Conditions) -> bool:
        tick, step = self._sampler.last, now.step
        return tick.in_band and (
            not step.in_chamber or self._climate.near(tick.air, step.temperature_c)
        )

    def _may_power(self, now: Conditions) -> bool:
        """On the way back from storage, units stay off until the air is as in some powered step."""
        air, (lowest_c, highest_c) = self._sampler.last.air, self._profile.powered_range_c
        if not (now.step.powered and now.step.in_chamber) or self._power.on:
            return now.step.powered
        air_c = air.temperature_c if air else None
        return air_c is not None and self._climate.near(air, min(max(air_c, lowest_c), highest_c))

    async def _step(self, now: Conditions) -> None:
        """Run a step to its end, to the time to stop at, or until the plan's line is confirmed."""
        ledger, sampler, power = self._ledger, self._sampler, self._power
        if self._awaits_operator(now):
            await self._ask(now)
        self._recorder.enter("running")
        gate_ms = now.step_end_ms
        if self._until_ms is not None:
            gate_ms = min(gate_ms, ledger.schedule_ms + self._until_ms - ledger.now.profile_ms)
        starting = sampler.gate_ms is None
        sampler.target(now)
        sampler.run_clock(gate_ms, self._agenda.next_mark_ms())
        while not ledger.at_line:
            if (wanted := self._may_power(now)) != power.on or starting:
                (power.switch_on if wanted else power.switch_off)()
                await sampler.fresh()
                starting = False
            owed = await self._do_what_is_due(now) if power.on else now.step.powered
            if ledger.at_line:
                break
            if ledger.schedule_ms >= gate_ms and (not owed or self._out_of_time()):
                return
            sampler.run_clock(gate_ms, self._agenda.next_mark_ms())
            await self._idle(min(gate_ms, sampler.mark_ms), briefly=owed)
        if power.on:
            await self._rounds.restart_failed()

    async def _idle(self, until_ms: int, *, briefly: bool) -> None:
        """Wait for a tick at which there may be something to do."""
        ledger = self._ledger
        decision = ledger.decision  # any event makes a new one
        briefly = briefly or bool(ledger.alarms)
        await self._sampler.next()
        while not briefly and ledger.schedule_ms < until_ms and ledger.decision is decision:
            await self._sampler.next()

    async def _do_what_is_due(self, now: Conditions) -> bool:
        """Return whether a round is still owed."""
        rounds, agenda = self._rounds, self._agenda
        while not self._ledger.at_line:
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
        ledger, rounds, roster = self._ledger, self._rounds, self._roster
        line_reached, decision, raised = (
            self._agenda.line_reached(),
            ledger.decision,
            self._recorder.subjects,
        )
        blind = decision.hours_to_go is None and raised(alarms.CHECK_ERROR)
        barred = decision.reason == "uneven" and raised(alarms.KEEPS_FAILING)
        rounds.limit_stuck_time(bool(line_reached or blind or barred))
        if now.step.check and ledger.step_checked_ms != now.step_start_ms:
            return "step", now.step_start_ms, False
        if (due := self._agenda.due_round(now)) and self._at_temperature(now):
            return "scheduled", *due
        if rounds.retry_ms is not None:
            return None if rounds.backing_off else ("confirm", None, False)
        if roster.in_state("starting") and not roster.only_answers_lack():
            return "entry", None, False
        unanswered = roster.questions and not self._campaign.automatic_checks
        unconfirmed = any(
            u.confirmed_to_ms < ledger.now.powered_ms for u in roster.in_state("on-test")
        )
        return ("confirm", None, False) if line_reached and unconfirmed and not unanswered else None

    async def _ask(self, now: Conditions) -> None:
        """The units are off while a person handles them."""
        ledger, step, recorder, sampler = self._ledger, now.step, self._recorder, self._sampler
        sampler.stop_clock()
        self._power.switch_off()
        if step.in_chamber:
            sampler.target(now)
        elif self._climate.target_c is None:
            sampler.target(self._profile.conditions(max(0, now.step_start_ms - 1)))
        await sampler.until_arrived()
        if ledger.step_question is None and self._awaits_operator(now):
            recorder.record(
                ev.StepAsked(step_start_ms=now.step_start_ms, text=step_instruction(step))
            )
        began_ms, longest_ms = sampler.last.elapsed_ms, self._campaign.tolerances.interruption
        while question := ledger.step_question:
            recorder.raise_alarm(alarms.AWAITS_ANSWER)
            now_ms = sampler.last.elapsed_ms
            if step.within_ms and now_ms - question.stamp.elapsed_ms > step.within_ms:
                recorder.raise_alarm(alarms.STEP_LATE, time=time_text(step.within_ms))
            if now_ms - began_ms > longest_ms:  # the units may be sitting at 70 °C
                recorder.raise_alarm(alarms.LONG_INTERRUPTION, time=time_text(longest_ms))
            await sampler.next()
        recorder.clear_alarm(alarms.AWAITS_ANSWER)
        recorder.clear_alarm(alarms.STEP_LATE)
