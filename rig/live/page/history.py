"""Any moment of a log, as it was known then and under any terms."""

from collections import deque
from typing import Literal, NamedTuple

from analysis.decisions import Verdict
from rig.errors import InputError
from rig.ledger import Ledger, WhatIf
from rig.ledger.reading import catch_up
from rig.live.narration import AlarmMemory, is_notable
from rig.log import events as ev
from rig.log.reader import LogReader
from rig.log.records import Event

_MOMENTS_KEPT = 4
_EVENTS_SHOWN = 200


class Entry(NamedTuple):
    event: Event
    cleared: ev.AlarmRaised | None = None


class Moment:
    """A ledger, and what the page shows besides."""

    def __init__(self, log: LogReader, what_if: WhatIf | None) -> None:
        first = next(log.events(upto=1))
        try:
            self.ledger = Ledger(first, what_if)
        except ValueError as error:
            raise InputError(str(error)) from None
        self.results: dict[tuple[str, str], ev.Result] = {}  # the latest, by unit and check
        self.results_seq = 0
        self.entries = deque([Entry(first)], maxlen=_EVENTS_SHOWN)
        self._alarms = AlarmMemory()

    def advance(self, log: LogReader, upto: int) -> None:
        for event in catch_up(self.ledger, log, upto):
            if results := results_in(event.body):
                self.results.update(((each.unit, each.check), each) for each in results)
                self.results_seq = event.seq
            if is_notable(event.body):
                self.entries.append(Entry(event, self._alarms.note(event.body)))


class History:
    """Keeps the last few moments, so that playing on folds only the events in between."""

    def __init__(self, log: LogReader) -> None:
        self.log = log
        self._moments: deque[Moment] = deque(maxlen=_MOMENTS_KEPT)

    def at(self, seq: int, what_if: WhatIf | None = None) -> Moment:
        earlier = [m for m in self._moments if m.ledger.what_if == what_if and m.ledger.seq <= seq]
        if earlier:
            moment = max(earlier, key=lambda each: each.ledger.seq)
            self._moments.remove(moment)  # if the fold fails, it is not kept half done
        else:
            moment = Moment(self.log, what_if)
        moment.advance(self.log, seq)
        self._moments.append(moment)
        return moment

    def recorded_verdict(self, ledger: Ledger) -> Verdict:
        """Return the log's own verdict, which is written just after the event that brings it."""
        if ledger.recorded_verdict != ledger.verdict:
            for event in self.log.events(after=ledger.seq):
                if event.stamp != ledger.now:
                    break
                if (
                    isinstance(event.body, ev.VerdictReached)
                    and event.body.verdict == ledger.verdict
                ):
                    return ledger.verdict
        return ledger.recorded_verdict

    def jump(self, seq: int, to: Literal["previous", "next"]) -> int:
        """Return the record of the nearest notable event, or that end of the log."""
        if to == "next":
            later = (event.seq for event in self.log.events(after=seq) if is_notable(event.body))
            return next(later, None) or self.log.head().seq
        return self.at(max(1, seq - 1)).entries[-1].event.seq


def results_in(body: ev.Body) -> tuple[ev.Result, ...]:
    if isinstance(body, ev.Answered):
        return (ev.Result(body.unit, body.check, "pass" if body.passed else "fail", body.value),)
    return body.results if isinstance(body, ev.RoundEnded | ev.Rechecked) else ()
