"""Reads a campaign file, or refuses it with every problem that can be seen."""

import re
import tomllib
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NamedTuple

from profiles import PROFILE_NAMES, builtin_profile_text
from rig.campaign import bench, sense
from rig.campaign.plan import with_frozen_table
from rig.campaign.problems import Location, Problem, likely_fix
from rig.campaign.salvage import salvage
from rig.campaign.schema import Campaign
from rig.encoding import decode
from rig.errors import InputError
from rig.simulation.script import script_problems

MOST_BYTES = 2**20
_MOST_PROBLEMS_SHOWN = 50
_MARGIN_C, _MARGIN_VOLTAGE = 10.0, 1.05


class _Rule(NamedTuple):
    """It is passed over while a section in `sound` has a problem, or one in `present` is lost."""

    problems: Callable[[Campaign], Iterable[Problem]]
    sound: tuple[str, ...] = ()
    present: tuple[str, ...] = ()


_RULES = (
    _Rule(sense.profile_problems, sound=("profile", "schedule")),
    _Rule(sense.acceleration_problems, sound=("acceleration", "profile", "voltage")),
    _Rule(sense.plan_problems, sound=("plan", "acceleration", "profile"), present=("units",)),
    _Rule(sense.limit_problems, sound=("voltage",)),
    _Rule(sense.name_problems),
    _Rule(bench.relay_problems),
)
_BENCH_RULES = (
    _Rule(bench.instrument_problems),
    _Rule(bench.wiring_problems, sound=("instruments", "voltage")),
    _Rule(bench.measuring_problems, sound=("instruments",), present=("units",)),
    _Rule(bench.check_problems, present=("checks",)),
    _Rule(script_problems, present=("units", "checks", "instruments")),
    _Rule(bench.address_problems),
)


class CampaignFile(NamedTuple):
    path: Path
    text: str
    campaign: Campaign


def load_campaign(path: Path, *, for_rig: bool = True) -> Campaign:
    return read_campaign(path, for_rig=for_rig).campaign


def read_campaign(path: Path, *, for_rig: bool = True) -> CampaignFile:
    """Without `for_rig`, as for a test kept by hand, no instruments or checks are asked for."""
    text, given = read_toml(path)
    problems = _write_out_profile(given, path.parent)
    if isinstance(given.get("plan"), dict):
        problems += sense.plan_key_problems(given["plan"])
    campaign, found, dropped = salvage(given)
    problems += found
    for rule in _RULES + _BENCH_RULES * for_rig:
        unsound = any(problem.location[0] in rule.sound for problem in problems)
        if not unsound and not any((section,) in dropped for section in rule.present):
            problems += [p for p in rule.problems(campaign) if not _follows_from(p, dropped)]
    if problems:
        lines = [f"  {problem}" for problem in problems[:_MOST_PROBLEMS_SHOWN]]
        count = "1 problem" if len(problems) == 1 else f"{len(problems)} problems"
        raise InputError("\n".join([f"{path}: {count}", *lines]))
    return CampaignFile(path, text, _with_limits(with_frozen_table(campaign)))


def _follows_from(problem: Problem, dropped: list[Location]) -> bool:
    """Say whether a problem may be only the echo of a bad value in the same table."""
    return any(
        problem.location[: len(location)] == location
        or (len(location) > 2 and problem.location[:2] == location[:2])
        for location in dropped
    )


def read_toml(path: Path) -> tuple[str, dict[str, Any]]:
    try:
        with path.open("rb") as file:
            data = file.read(MOST_BYTES + 1)
        if data.startswith(b"SQLite format 3"):
            raise ValueError("this is a log, and a campaign file (.toml) is wanted here")
        if len(data) > MOST_BYTES:
            raise ValueError("is larger than the 1 MiB that a campaign file may be")
        text = decode(data)
        return text, tomllib.loads(re.sub(r"\r+\n?", "\n", text).rstrip("\x1a"))
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: is not valid TOML: {error}{_hint(text, str(error))}") from None
    except RecursionError:
        raise InputError(f"{path}: is nested too deeply to be a campaign") from None
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None


def _hint(text: str, error: str) -> str:
    place, lines = re.search(r"line (\d+)", error), re.split(r"\r+\n?|\n", text)
    line = lines[int(place[1]) - 1] if place else lines[-1]
    if re.search("[“”‘’＝，［］｛｝＃　\xa0]", line):
        fix = 'Type the signs, spaces and "quotes" on an English keyboard.'
    elif "\\" in line:
        fix = "Put text that has a \\ in 'single quotes'."
    elif re.search(r"=\s*(\d[\d.]*\s*[^\W\d]|[^\W\d])", line):
        fix = 'Text and durations go in quotes, as in "4 h".'
    else:
        fix = ""
    return f"\n  {line.strip()[:200]}\n{fix}".rstrip()


def _write_out_profile(given: dict[str, Any], folder: Path) -> list[Problem]:
    """Put the keys of the profile that `use` names into the campaign, so that the log has them."""
    section = given.get("profile")
    if not isinstance(section, dict) or not isinstance(use := section.get("use"), str):
        return []
    if "steps" in section:
        return [Problem(("profile",), "has both use and steps: keep one")]
    builtin = {name.lower(): name for name in PROFILE_NAMES}.get(use.strip().lower())
    if builtin:
        named = tomllib.loads(builtin_profile_text(builtin))
    elif use.lower().endswith(".toml"):
        try:
            named = read_toml(folder / use)[1]
        except InputError as error:
            return [Problem(("profile", "use"), str(error))]
    else:
        fix = likely_fix(use, PROFILE_NAMES)
        return [Problem(("profile", "use"), f'there is no profile "{use}": {fix}')]
    given["profile"] = named | section | {"use": builtin or use}
    return []


def _with_limits(campaign: Campaign) -> Campaign:
    """No test runs unguarded: limits that are left out lie a little past what it asks for."""
    asked_c = [campaign.schedule.room_temperature, *(s.temperature for s in campaign.profile.steps)]
    limits, voltage = campaign.limits, campaign.voltage
    defaults = {
        "temperature": limits.temperature or (min(asked_c) - _MARGIN_C, max(asked_c) + _MARGIN_C),
        "voltage": limits.voltage
        or (voltage and round(_MARGIN_VOLTAGE * voltage.volts("high"), 2)),
    }
    return campaign.model_copy(update={"limits": limits.model_copy(update=defaults)})
