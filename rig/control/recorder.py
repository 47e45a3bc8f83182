"""The controller's way into the log: it stamps each record and keeps the alarms."""

import asyncio

from rig.control.alarms import Alarm
from rig.control.surroundings import Surroundings
from rig.durations import format_duration
from rig.journal import Journal
from rig.log import events as ev
from rig.log.records import Stamp

CLOCK_STEP_MS = 2000


def time_text(milliseconds: int) -> str:
    return format_duration(milliseconds / 1000)


class Recorder:
    def __init__(self, journal: Journal, world: Surroundings) -> None:
        self.journal, self.ledger, self.world = journal, journal.ledger, world
        self.changed = asyncio.Event()  # set by every event
        # No monotonic clock outlives a reboot. The wall clock gives the downtime, which earns
        # nothing, so a wrong one can mislabel it but never add to the evidence.
        last = self.ledger.now
        self.down_ms = world.utc_ms() - last.utc_ms
        self._elapsed_at_zero_ms = last.elapsed_ms + max(0, self.down_ms)
        self._zero_s = world.monotonic_s()

    def elapsed_ms(self) -> int:
        return self._elapsed_at_zero_ms + round(1000 * (self.world.monotonic_s() - self._zero_s))

    def stamp(self) -> Stamp:
        """Only the sampler moves the profile's clocks."""
        now = self.ledger.now
        return Stamp(self.world.utc_ms(), self.elapsed_ms(), now.profile_ms, now.powered_ms)

    def record(self, *bodies: ev.Body) -> None:
        self.changed.set()
        self.journal.record(self.stamp(), *bodies)

    def act(self, action: ev.AnyAction) -> None:
        self.changed.set()
        self.journal.act(self.stamp(), action)

    def enter(self, phase: ev.Phase) -> None:
        if self.ledger.phase != phase:
            self.record(ev.PhaseEntered(phase=phase))

    def raise_alarm(self, alarm: Alarm, subject: str = "", **arguments: str | float) -> None:
        """Log the alarm, unless it is up already."""
        if (alarm.code, subject) not in self.ledger.alarms:
            code, text, latched = alarm
            self.record(
                ev.AlarmRaised(
                    code=code, subject=subject, text=text, arguments=arguments, latched=latched
                )
            )

    def clear_alarm(self, alarm: Alarm, subject: str = "") -> None:
        if (alarm.code, subject) in self.ledger.alarms:
            self.record(ev.AlarmCleared(code=alarm.code, subject=subject))

    def subjects(self, alarm: Alarm) -> list[str]:
        return [subject for code, subject in self.ledger.alarms if code == alarm.code]

    def set_subjects(self, alarm: Alarm, subjects: list[str]) -> None:
        """Have the alarm up for exactly these."""
        for subject in self.subjects(alarm):
            if subject not in subjects:
                self.clear_alarm(alarm, subject)
        for subject in subjects:
            self.raise_alarm(alarm, subject)
