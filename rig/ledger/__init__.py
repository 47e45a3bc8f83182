"""The one fold over events, from which status, resume, replay and reports get their state."""

from rig.ledger.book import Ledger, WhatIf, fold
from rig.ledger.reading import read_ledger
from rig.ledger.status import status_of

__all__ = ["Ledger", "WhatIf", "fold", "read_ledger", "status_of"]
