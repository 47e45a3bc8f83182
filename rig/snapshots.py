"""The status of a log: now, or as it was, or as it would have been under other terms."""

from pathlib import Path
from typing import Any

from rig.errors import InputError
from rig.ledger import WhatIf, read_ledger, status_of
from rig.log.lock import is_being_written
from rig.log.reader import LogReader


def present_status(path: Path) -> dict[str, Any]:
    with LogReader(path) as log:
        ledger = read_ledger(log)
        head = log.head(ledger.seq)
    # A controller that was killed could not say so, but the system has let go of its lock.
    ledger.controller_runs = ledger.controller_runs and is_being_written(path)
    return status_of(ledger) | {"head": head.hash.hex()}


def replayed_status(path: Path, at_ms: int | None, what_if: WhatIf | None) -> dict[str, Any]:
    """`at_ms` is a profile time. The verdict is worked out anew, whatever was recorded."""
    with LogReader(path) as log:
        upto = log.head().seq if at_ms is None else log.seq_at("profile_ms", at_ms)
        try:
            ledger = read_ledger(log, upto, what_if)
        except ValueError as error:
            raise InputError(f"{path}: {error}") from None
        return status_of(ledger) | {"head": log.head(upto).hash.hex()}
