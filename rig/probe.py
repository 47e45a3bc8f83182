"""Asks a campaign's instruments who and how they are, changing nothing."""

import asyncio
from dataclasses import dataclass, field
from typing import cast

from drivers import Chamber, Instrument, InstrumentError, Link, Switch, driver_info
from rig.campaign.schema import Campaign
from rig.campaign.wiring import Wiring, options_of

# Links have their own deadlines. This one is for a driver from another package that has none.
_DEADLINE_S = 120.0


@dataclass
class Findings:
    name: str
    driver: str
    address: str
    identity: str | None = None
    details: dict[str, str] = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)


async def probe(campaign: Campaign, name: str, link: Link) -> Findings:
    """Return what one instrument shows. Whatever goes wrong with it is among the problems."""
    section = campaign.instruments[name]
    found = Findings(name, section.driver, section.address)
    try:
        async with asyncio.timeout(_DEADLINE_S):
            instrument = driver_info(section.driver).create(link, options_of(section))
            try:
                await _examine(instrument, campaign, found)
            finally:
                await instrument.close()
    except InstrumentError as error:
        found.problems.append(str(error))
    except TimeoutError:
        found.problems.append(f"its driver did not finish in {_DEADLINE_S:g} s")
    except Exception as error:
        found.problems.append(f"its driver crashed: {error!r}")
    finally:
        await link.close()
    return found


async def _examine(instrument: Instrument, campaign: Campaign, found: Findings) -> None:
    found.identity = await instrument.connect()
    found.details = dict(await instrument.inspect())
    if problem := found.details.pop("problem", None):
        found.problems.append(problem)
    if (alarms := found.details.get("alarms", "none")) != "none":
        found.problems.append(f"it reports {alarms}: clear the cause, then reset it at its panel")
    role = driver_info(found.driver).role
    if role == "chamber":
        found.problems += await _chamber_problems(cast(Chamber, instrument), campaign)
    elif role == "switch":
        found.problems += await _relay_problems(cast(Switch, instrument), campaign, found.name)


async def _chamber_problems(chamber: Chamber, campaign: Campaign) -> list[str]:
    now, problems = await chamber.read(), []
    if campaign.limits.temperature and now.temperature_c is not None:
        low_c, high_c = campaign.limits.temperature
        if not low_c <= now.temperature_c <= high_c:
            problems.append(
                f"{now.temperature_c:g} °C is outside the campaign's limits, {low_c:g} to "
                f"{high_c:g} °C: if its panel shows another temperature, the likely cause is °F, "
                "or a wrong scale, register or number of decimals"
            )
    if now.humidity_pct is None and any(step.humidity for step in campaign.profile.steps):
        problems.append("it gives no humidity reading, and the profile sets humidity")
    return problems


async def _relay_problems(switch: Switch, campaign: Campaign, name: str) -> list[str]:
    wired = [each.number for each in Wiring(campaign).relays if each and each.instrument == name]
    try:
        await switch.closed(wired)
    except InstrumentError as error:
        return [f"the units use relays up to {max(wired)}, which it cannot read: {error}"]
    return []
