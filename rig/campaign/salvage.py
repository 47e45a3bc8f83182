"""Validates a file as far as it can be, so that one mistake does not hide the next."""

import copy
from typing import Any, NamedTuple

from pydantic import ValidationError

from rig.campaign.problems import Location, Problem, explained, keys_at, nearest
from rig.campaign.schema import Campaign

_STAND_INS: dict[str, object] = {
    "name": "?",
    "plan": {"use": "?"},
    "profile": {},
    "units": [{"serial": "?"}],
}


class Salvage(NamedTuple):
    campaign: Campaign
    problems: list[Problem]
    dropped: list[Location]  # keys and whole sections that the campaign goes without


def salvage(given: dict[str, Any]) -> Salvage:
    tables = copy.deepcopy(given)
    problems: list[Problem] = []
    dropped: list[Location] = []
    while True:
        try:
            return Salvage(Campaign.model_validate(tables), problems, dropped)
        except ValidationError as refusal:
            errors = refusal.errors(include_url=False)
        # Misspelt keys go first, since each may be the cause of a missing one.
        unknown = [error for error in errors if error["type"] == "extra_forbidden"]
        for error in unknown:
            problems.append(explained(error, Campaign))
            _respell(tables, error["loc"])
        if unknown:
            continue
        known = list(dropped)
        for error in errors:
            location = error["loc"]
            follows = any(other["loc"][:-1][: len(location)] == location for other in errors)
            if location not in known and not follows:
                problems.append(explained(error, Campaign))
            if not follows:
                dropped.append(_drop(tables, location, missing=error["type"] == "missing"))


def _table_at(tables: Any, location: Location) -> Any:
    try:
        for part in location:
            tables = tables[part]
    except (LookupError, TypeError):
        return None
    return tables


def _respell(tables: dict[str, Any], location: Location) -> None:
    table, key = _table_at(tables, location[:-1]), location[-1]
    value = table.pop(key)
    if meant := nearest(str(key), keys_at(Campaign, location[:-1])):
        table.setdefault(meant, value)


def _drop(tables: dict[str, Any], location: Location, *, missing: bool) -> Location:
    """Take out a bad key, or else the whole section, and return what went."""
    while isinstance(location[-1], int):
        location, missing = location[:-1], False
    table = _table_at(tables, location[:-1])
    if len(location) > 1 and not missing and isinstance(table, dict) and location[-1] in table:
        del table[location[-1]]
        return location
    section = str(location[0])
    tables.pop(section, None)
    if section in _STAND_INS:
        tables[section] = copy.deepcopy(_STAND_INS[section])
    return (section,)
