"""Where a log is watched from: inside its rig, from another process, or in a replay."""

import time
from dataclasses import dataclass, field

from rig.ledger import WhatIf


@dataclass(slots=True)
class Inside:
    """What only the rig's own process knows."""

    began_seq: int
    began_s: float = field(default_factory=time.monotonic)
    fault: str | None = None  # why the log cannot be written
    ended: bool = False


@dataclass(frozen=True, slots=True)
class Outside:
    pass


@dataclass(frozen=True, slots=True)
class Replay:
    """It stands at record `seq`, or with a `speed` plays on from there."""

    seq: int
    speed: float | None = None
    what_if: WhatIf | None = None
    began_s: float = field(default_factory=time.monotonic)


Vantage = Inside | Outside | Replay
