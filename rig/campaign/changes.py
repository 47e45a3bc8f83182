"""What may change between two runs of one campaign, and what may not."""

import json
from collections.abc import Iterator
from typing import Any, NamedTuple

from rig.campaign.channels import extra_channels
from rig.campaign.problems import Location, Problem
from rig.campaign.schema import Campaign
from rig.campaign.wiring import Wiring

# The evidence so far was gathered under these.
_FROZEN = (
    "plan",
    "acceleration",
    "profile",
    "voltage",
    "tolerances",
    "schedule",
    "checks",
    "units",
    "maintenance",
)
_FREE_KEYS = {("units", "port"), ("checks", "timeout")}
_TABLE_KEYS = ("accept", "reject", "reject_at")


class Changes(NamedTuple):
    campaign: Campaign  # to go on with
    taken: list[str]
    refused: list[str]


def changes_between(logged: Campaign, given: Campaign, *, simulated: bool) -> Changes:
    if given.plan.use == logged.plan.use != "table":
        # The table in the log stands, even if a later release would design another.
        frozen = {key: getattr(logged.plan, key) for key in _TABLE_KEYS}
        given = given.model_copy(update={"plan": given.plan.model_copy(update=frozen)})
    changes = Changes(given, [], [])
    for location, text in _differences((), logged.as_logged(), given.as_logged()):
        fixed = location[0] in _FROZEN and (location[0], location[-1]) not in _FREE_KEYS
        # A simulated lab's saved state is that of its own instruments.
        fixed |= simulated and location[0] == "instruments" and location[2:] in ((), ("driver",))
        (changes.refused if fixed else changes.taken).append(str(Problem(location, text)))
    if not changes.refused and _supply_shape(logged) != _supply_shape(given):
        changes.refused.append(
            "instruments: a supply or its outputs were added, renamed or removed"
        )
    return changes


def _supply_shape(campaign: Campaign) -> object:
    return bool(Wiring(campaign).supplies), extra_channels(campaign)


def _differences(location: Location, old: Any, new: Any) -> Iterator[Problem]:
    if isinstance(old, dict) and isinstance(new, dict):
        for key in old | new:
            yield from _differences((*location, key), old.get(key), new.get(key))
    elif all(isinstance(side, list) and side and isinstance(side[0], dict) for side in (old, new)):
        for index in range(max(len(old), len(new))):
            sides = (next(iter(side[index : index + 1]), None) for side in (old, new))
            yield from _differences((*location, index), *sides)
    elif old != new:
        yield Problem(location, f"was {_shown(old)}, is now {_shown(new)}")


def _shown(value: object) -> str:
    return "absent" if value is None else f"{json.dumps(value, ensure_ascii=False):.200}"
