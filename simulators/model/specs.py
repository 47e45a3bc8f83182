"""How a unit under test is wired, how it behaves and when it is to fail."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True, slots=True)
class Signal:
    """What one check sees of a unit.

    `quantity` is `dc-voltage`, `ac-voltage` or `temperature` at a meter's channel, or `current`,
    which makes this signal the unit's draw from its supply.
    """

    healthy: float
    failed: float
    meter: str | None = None
    channel: int | None = None
    quantity: str = "dc-voltage"
    drift_per_h: float = 0.0


@dataclass(frozen=True, slots=True)
class ScriptedFailure:
    after_s: float  # of the unit's own powered time
    signal: str | None = None  # None fails every signal
    recovers: bool = False  # gone after a power cycle


@dataclass(frozen=True, slots=True)
class UnitSpec:
    serial: str
    relay: tuple[str, int] | None = None  # None: on whenever its supply is
    supply: tuple[str, int] | None = None  # None: on mains
    current_a: float = 0.2
    boot_s: float = 0.0
    signals: Mapping[str, Signal] = field(default_factory=dict)
    failures: Sequence[ScriptedFailure] = ()


@dataclass(frozen=True, slots=True)
class TrueFailure:
    """A failure that really happened, whether or not the rig noticed."""

    at_s: float
    powered_s: float
    signal: str | None
    recovers: bool
    repaired_s: float | None = None  # the moment of its repair or recovery
