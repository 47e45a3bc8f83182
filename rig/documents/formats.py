"""How the documents of a campaign write moments, hours and readings."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timezone

from rig.campaign.schema import Check
from rig.documents.draft import NOTHING
from rig.evaluation.readout import Translate
from rig.i18n import N_
from rig.log.records import MS_PER_H, utc_datetime

MS_PER_CENT = MS_PER_H // 100  # a hundredth of an hour, which the forms go down to

SEVERITIES = {
    "critical": N_("critical severity"),
    "major": N_("major severity"),
    "minor": N_("minor severity"),
}
CLASSIFICATIONS = {
    "critical": N_("Critical failure"),
    "relevant": N_("Relevant failure"),
    "non-relevant": N_("Non-relevant failure"),
    "dependent": N_("Dependent failure"),
    "unrepaired": N_("Back after a repair that did not cure it"),
    "site-repairable": N_("Repairable on site, and harmless"),
}
_UNITS = {"dc-voltage": "V", "ac-voltage": "V", "temperature": "°C", "supply-current": "A"}


@dataclass(frozen=True)
class Clock:
    zone: timezone

    def minute(self, utc_ms: int) -> str:
        return f"{utc_datetime(utc_ms).astimezone(self.zone):%Y-%m-%d %H:%M}"

    def day(self, utc_ms: int) -> str:
        return self.minute(utc_ms).split()[0]


def hours(milliseconds: float) -> str:
    return f"{round(milliseconds / MS_PER_CENT) / 100:.2f}"


def short(value: float) -> str:
    return f"{round(value, 2):.12g}"


def both_hours(test_h: float, factor: float | None, _: Translate) -> str:
    """Where a test is accelerated, no figure stands without saying which hours it is in."""
    if factor is None:
        return f"{short(test_h)} h"
    text = _("{test} test hours ({equivalent} equivalent hours)")
    return text.format(test=short(test_h), equivalent=short(test_h * factor))


def rounded_to_add_up(lengths_ms: Sequence[int], total_ms: int) -> list[int]:
    """Round each length to 0.01 h, up or down, so that the printed column has the printed total."""
    cents = [length // MS_PER_CENT for length in lengths_ms]
    by_remainder = sorted(range(len(cents)), key=lambda n: -(lengths_ms[n] % MS_PER_CENT))
    for n in by_remainder[: round(total_ms / MS_PER_CENT) - sum(cents)]:
        cents[n] += 1
    return [count * MS_PER_CENT for count in cents]


def reading(value: float | None, decimals: int = 1) -> str:
    return NOTHING if value is None else f"{value:z.{decimals}f}"


def check_value(check: Check, value: float | None) -> str:
    unit = _UNITS.get(check.measure or "", "") if check.scale == 1 else ""
    return NOTHING if value is None else f"{value:.6g}\xa0{unit}".strip()


def requirement(check: Check, _: Translate) -> str:
    low, high = (check_value(check, limit) for limit in (check.min, check.max))
    parts = [check.ask] if check.ask else []
    if check.expect:
        parts.append(_("The reply is: {reply}").format(reply=check.expect))
    if check.min is not None and check.max is not None:
        parts.append(_("{low} to {high}").format(low=low, high=high))
    elif check.min is not None or check.max is not None:
        parts.append(f"≤ {high}" if check.min is None else f"≥ {low}")
    return "\n".join(parts) or _("The test program passes it")
