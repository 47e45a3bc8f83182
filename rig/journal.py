"""A log open for writing, and the ledger that follows it. Every new record goes through here."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from rig.ledger import Ledger, read_ledger
from rig.ledger.actions import events_for
from rig.ledger.wording import reason_text
from rig.log import events as ev
from rig.log.integrity import check_before_writing
from rig.log.reader import LogReader
from rig.log.records import Event, Sample, Stamp
from rig.log.writer import LogWriter


class Journal:
    def __init__(self, writer: LogWriter, ledger: Ledger, last_sample: Sample | None) -> None:
        self.writer, self.ledger, self.last_sample = writer, ledger, last_sample

    def add_sample(self, stamp: Stamp, flags: int, values: Sequence[float | None]) -> None:
        self.last_sample = self.writer.add_sample(stamp, flags, values)
        self.ledger.advance(self.last_sample.seq, stamp)

    def record(self, stamp: Stamp, *bodies: ev.Body) -> None:
        """Log events in one transaction with the change of verdict that they bring, if any."""
        ledger, seq, logged = self.ledger, self.writer.head.seq, list(bodies)
        for seq, body in enumerate(bodies, start=seq + 1):  # noqa: B020
            ledger.apply(Event(seq, stamp, body))
        if ledger.verdict != ledger.recorded_verdict:
            logged.append(ev.VerdictReached(verdict=ledger.verdict, reason=reason_text(ledger)))
            ledger.apply(Event(seq + 1, stamp, logged[-1]))
        self.writer.add_events(stamp, logged)

    def act(self, stamp: Stamp, action: ev.AnyAction) -> None:
        """Log an operator's action, once however often it is delivered. It is on disk on return."""
        if action.request not in self.ledger.requests:
            self.record(stamp, *events_for(self.ledger, action))
            self.writer.flush()


@contextmanager
def open_journal(
    path: Path,
    ledger: Ledger | None = None,
    *,
    batch_s: float = 0.0,
    rehearsal: Callable[[int], object] | None = None,
) -> Iterator[Journal]:
    """Open a sound log to write. The caller holds `writing_lock`, and may have its ledger."""
    with LogReader(path) as log:
        if ledger is None:
            check_before_writing(log)
            ledger = read_ledger(log)
        last_sample = log.last_sample()
    with LogWriter(path, batch_s=batch_s, rehearsal=rehearsal) as writer:
        yield Journal(writer, ledger, last_sample)
