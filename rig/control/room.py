"""The rounds before and after the test, at room temperature and nominal voltage."""

from rig.control import alarms
from rig.control.hardware import Hardware
from rig.control.recorder import Recorder
from rig.control.rounds import Rounds
from rig.control.sampler import Sampler
from rig.ledger.accounts import POWERED_STATES
from rig.log import events as ev


class RoomRounds:
    def __init__(
        self, recorder: Recorder, hardware: Hardware, sampler: Sampler, rounds: Rounds
    ) -> None:
        self._recorder, self._sampler, self._rounds = recorder, sampler, rounds
        self._ledger, self._roster = recorder.ledger, recorder.ledger.roster
        self._climate, self._power = hardware.climate, hardware.power

    async def pre_test(self) -> None:
        await self._go_to_room("pre-test")
        self._power.switch_on()
        while self._roster.in_state("starting"):
            await self._round_or_wait("pre-test", asked=self._roster.only_answers_lack())
        self._recorder.clear_alarm(alarms.AWAITS_ANSWER)

    async def post_test(self) -> None:
        """Return with a verdict, or with a test that a failure has reopened."""
        wanted = not self._settled() and self._roster.in_state(*POWERED_STATES)
        if not wanted:
            self._power.switch_off()
        await self._go_to_room("post-test")
        if wanted:
            self._power.switch_on()
        while wanted:
            await self._rounds.restart_failed()
            if not self._ledger.at_line or self._settled():
                break
            await self._round_or_wait(
                "post-test", asked=self._held() and bool(self._roster.questions)
            )
        self._recorder.clear_alarm(alarms.AWAITS_ANSWER)

    def _held(self) -> bool:
        last, now_ms = self._roster.last_round, self._ledger.now.powered_ms
        return bool(
            last and last.started.purpose == "post-test" and last.stamp.powered_ms == now_ms
        )

    def _settled(self) -> bool:
        """A reject needs no post-test round to be final, but the report is to have one."""
        verdict = self._ledger.verdict
        return self._held() if verdict == "reject" else verdict != "undecided"

    async def _go_to_room(self, phase: ev.Phase) -> None:
        self._sampler.stop_clock()
        self._recorder.enter(phase)
        self._climate.aim(self._ledger.profile.room_c)
        self._power.set_level("nominal")
        await self._sampler.until_arrived()

    async def _round_or_wait(self, purpose: ev.Purpose, *, asked: bool) -> None:
        """Hold the round, or wait a tick for its answers, its retry or a unit's second check."""
        recorder, rounds = self._recorder, self._rounds
        recorder.set_subjects(alarms.AWAITS_ANSWER, [""] * asked)
        rounds.limit_stuck_time(not asked and bool(recorder.subjects(alarms.CHECK_ERROR)))
        accept_waits = self._ledger.at_line and self._ledger.verdict == "undecided"
        if asked or rounds.backing_off or (accept_waits and self._roster.in_state("restarting")):
            await self._sampler.next()
        else:
            await rounds.until_ready()
            await rounds.run(purpose)
