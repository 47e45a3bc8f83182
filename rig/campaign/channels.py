"""The channels that a campaign's samples have besides the usual ones."""

from rig.campaign.schema import Campaign
from rig.campaign.wiring import Wiring

MOST_EXTRA_CHANNELS = 900  # SQLite has 2,000 columns, and the table of ranges takes two for each


def watched_channels(campaign: Campaign) -> list[str]:
    """A channel goes by the unit's place in the file, which a replacement takes over."""
    continuous = [check.name for check in campaign.checks if check.continuous]
    return [f"unit {n + 1}: {name}" for n in range(len(campaign.units)) for name in continuous]


def extra_channels(campaign: Campaign) -> tuple[str, ...]:
    outputs = Wiring(campaign).distinct_outputs
    own = [f"{output} {what}" for output in outputs for what in ("voltage", "current")]
    return (*(own if len(outputs) > 1 else ()), *watched_channels(campaign))
