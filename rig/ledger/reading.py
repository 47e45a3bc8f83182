"""Feeds the ledger from a log."""

from collections.abc import Iterator

from rig.ledger.book import Ledger, WhatIf
from rig.log.connection import DamagedLogError
from rig.log.reader import LAST, LogReader
from rig.log.records import Event


def read_ledger(log: LogReader, upto: int = LAST, what_if: WhatIf | None = None) -> Ledger:
    """Return what was known when record `upto` was the newest."""
    ledger = Ledger(next(log.events(upto=1)), what_if)
    for _ in catch_up(ledger, log, upto):
        pass
    return ledger


def catch_up(ledger: Ledger, log: LogReader, upto: int = LAST) -> Iterator[Event]:
    """Apply the events that the ledger has not seen, yielding each once it is applied."""
    head = log.head(upto)
    for event in log.events(after=ledger.seq, upto=head.seq):
        try:
            ledger.apply(event)
        except (AssertionError, LookupError, ValueError):
            cause = f"record {event.seq} does not follow from those before it"
            raise DamagedLogError(log.path, cause) from None
        yield event
    ledger.advance(head.seq, head.stamp)
