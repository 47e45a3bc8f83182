"""What is due while the profile runs, worked out from the ledger alone."""

import math

from analysis.decisions import Decision
from profiles import Conditions
from rig.ledger import Ledger
from rig.log.records import MS_PER_H

_SHORTEST_LOOK_AHEAD_MS = 1000


class Agenda:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger, self._profile = ledger, ledger.profile
        self._line_for: Decision | None = None
        self._line_ms: int | None = None  # on the powered clock
        self._line_reached = False

    def due_round(self, during: Conditions) -> tuple[int, bool] | None:
        """Return the last scheduled round that has fallen due, and whether it is late."""
        now_ms = min(self._ledger.schedule_ms, during.step_end_ms - 1)
        first_ms = due_ms = self._profile.next_round_ms(self._ledger.rounds_done_to_ms)
        if due_ms > now_ms:
            return None
        while (later_ms := self._profile.next_round_ms(due_ms)) <= now_ms:
            due_ms = later_ms
        return due_ms, first_ms < due_ms or due_ms < during.step_start_ms

    def due_power_cycle(self, during: Conditions) -> int | None:
        now_ms = min(self._ledger.schedule_ms, during.step_end_ms - 1)
        after_ms = max(self._ledger.power_cycles_done_to_ms, during.step_start_ms - 1)
        due_ms = None
        while (next_ms := self._profile.next_power_cycle_ms(after_ms)) is not None:
            if next_ms > now_ms:
                break
            due_ms = after_ms = next_ms
        return due_ms

    def line_reached(self) -> bool:
        """Say whether running time has come to where a round could end the test."""
        ledger, now_ms = self._ledger, self._ledger.now.powered_ms
        news = ledger.decision is not self._line_for
        if news or (self._line_ms is not None and now_ms >= self._line_ms):
            to_go_h = ledger.outlook().hours_to_go
            self._line_for, self._line_reached, self._line_ms = ledger.decision, to_go_h == 0, None
            if to_go_h:
                # A unit that is about to earn may never do so; then the line keeps its distance.
                least_ms = 1 if news else _SHORTEST_LOOK_AHEAD_MS
                self._line_ms = now_ms + max(least_ms, math.ceil(to_go_h * MS_PER_H))
        return self._line_reached

    def next_mark_ms(self) -> int:
        """Return the next point of the schedule at which something happens."""
        now_ms, profile = self._ledger.schedule_ms, self._profile
        marks_ms = [profile.next_round_ms(now_ms), profile.next_voltage_ms(now_ms)]
        if (cycle_ms := profile.next_power_cycle_ms(now_ms)) is not None:
            marks_ms.append(cycle_ms)
        if not self.line_reached() and self._line_ms is not None:
            marks_ms.append(now_ms + self._line_ms - self._ledger.now.powered_ms)
        return min(marks_ms)
