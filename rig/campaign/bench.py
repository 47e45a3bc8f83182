"""Whether the rig that a campaign describes can run its test."""

from collections.abc import Iterator

from pydantic import ValidationError

from drivers import Role, driver_info, parse_address
from rig.campaign.channels import MOST_EXTRA_CHANNELS, extra_channels
from rig.campaign.fields import Terminal
from rig.campaign.problems import Location, Problem, explained, likely_fix, repeated
from rig.campaign.schema import Campaign, Check
from rig.campaign.wiring import Wiring, options_of


def instrument_problems(campaign: Campaign) -> Iterator[Problem]:
    for name, section in campaign.instruments.items():
        try:
            info = driver_info(section.driver)
        except ValueError as error:
            yield Problem(("instruments", name, "driver"), str(error))
            continue
        try:
            options_of(section)
        except ValidationError as refusal:
            for error_details in refusal.errors():
                own_keys = tuple(type(section).model_fields)
                location, text = explained(error_details, info.options, own_keys)
                yield Problem(("instruments", name, *location), text)


def address_problems(campaign: Campaign) -> Iterator[Problem]:
    texts: list[tuple[Location, str]] = [
        *((("instruments", n, "address"), i.address) for n, i in campaign.instruments.items()),
        *((("units", n, "port"), u.port) for n, u in enumerate(campaign.units) if u.port),
    ]
    addresses = []
    for location, text in texts:
        try:
            addresses.append((location, parse_address(text)))
        except ValueError as error:
            yield Problem(location, str(error))
    yield from repeated(addresses, "each needs a port of its own")


def relay_problems(campaign: Campaign) -> Iterator[Problem]:
    relays = [(("units", index, "relay"), unit.relay) for index, unit in enumerate(campaign.units)]
    yield from repeated(relays, "two units cannot share a relay, so give this one a free one")


def wiring_problems(campaign: Campaign) -> Iterator[Problem]:
    wiring = Wiring(campaign)
    chambers = wiring.named("chamber")
    if len(chambers) != 1:
        yield Problem(("instruments",), f"a rig has one chamber, and this has {len(chambers)}")
    elif (
        any(s.humidity for s in campaign.profile.steps) and not wiring.abilities(*chambers).humidity
    ):
        yield Problem(("profile",), f'sets humidity, which "{chambers[0]}" cannot control')
    for index, unit in enumerate(campaign.units):
        yield from _terminal(wiring, ("units", index, "relay"), unit.relay, "switch")
        yield from _terminal(wiring, ("units", index, "supply"), unit.supply, "supply")
        if unit.supply is None and len(wiring.supplies) > 1:
            example = f'"{wiring.supplies[0]}:1"'
            yield Problem(("units", index, "supply"), f"is missing: say which, as in {example}")
    yield from _terminal(wiring, ("limits", "probe"), campaign.limits.probe, "meter")
    if wiring.supplies and campaign.voltage is None:
        yield Problem(("voltage",), "is missing: a supply needs at least nominal")
    for name in wiring.supplies if campaign.voltage else ():
        assert campaign.voltage
        alternating = wiring.abilities(name).kind == "ac"
        if alternating != (campaign.voltage.frequency is not None):
            fix = "an AC supply: give it" if alternating else "a DC supply: leave it out"
            yield Problem(("voltage", "frequency"), f'"{name}" is {fix}')


def _terminal(
    wiring: Wiring, location: Location, terminal: Terminal | None, role: Role
) -> Iterator[Problem]:
    if terminal is None:
        return
    name, names = terminal.instrument, wiring.named(role)
    if name not in names:
        yield Problem(location, f'there is no {role} "{name}": {likely_fix(name, names)}')
        return
    can = wiring.abilities(name)
    if role == "meter" and "temperature" not in can.quantities:
        yield Problem(location, f'"{name}" cannot measure temperature')
    elif role != "meter" and terminal.number > (count := can.relays or can.channels):
        yield Problem(location, f'"{name}" has only {count}')


def check_problems(campaign: Campaign) -> Iterator[Problem]:
    if not campaign.checks:
        yield Problem(("checks",), "is missing: only a check that passes confirms a unit's time")
    for index, check in enumerate(campaign.checks):
        for key, text in _faults_of(check):
            yield Problem(("checks", index, *filter(None, [key])), text)
    metered = [check.name for check in campaign.checks if check.meter]
    for index, unit in enumerate(campaign.units):
        for name in unit.channels:
            if name not in metered:
                text = f"there is no such check on a meter: {likely_fix(name, metered)}"
                yield Problem(("units", index, "channels", name), text)
        if unit.port is None and any(check.query for check in campaign.checks):
            yield Problem(("units", index, "port"), "is missing: a query needs the unit's address")


def _faults_of(check: Check) -> Iterator[tuple[str, str]]:
    limited = check.min is not None or check.max is not None
    if len(check.kinds) != 1:
        yield (
            "",
            'needs exactly one of meter, measure = "supply-current", query, program, function, ask',
        )
    elif check.kind == "meter" and check.measure is None:
        yield "measure", 'is missing: say "dc-voltage", "ac-voltage" or "temperature"'
    elif check.kind not in ("meter", "supply-current") and check.measure:
        yield "measure", "belongs to a check on a meter, so name the meter or leave this out"
    elif check.kind in ("meter", "supply-current") and not limited:
        yield "min", "is missing: a reading needs min, max or both"
    elif check.kind == "query" and not (limited or check.expect):
        yield "expect", "is missing: a query needs the reply to expect, or min and max"
    elif check.expect and check.kind not in ("query", "program", "function"):
        yield "expect", "is for a query, a program or a function"
    elif check.kind == "ask" and check.continuous:
        yield "continuous", "a question to the operator cannot be continuous"
    elif check.function and not all(check.function.rpartition(":")):
        yield "function", 'should be a file or module and a name, as in "checks.py:flow_rate"'
    if check.min is not None and check.max is not None and check.min > check.max:
        yield "min", "is above max"


def measuring_problems(campaign: Campaign) -> Iterator[Problem]:
    wiring, units = Wiring(campaign), list(enumerate(campaign.units))
    meters = wiring.named("meter")
    if len(extra_channels(campaign)) > MOST_EXTRA_CHANNELS:
        text = f"continuous checks and supply outputs come to over {MOST_EXTRA_CHANNELS} channels"
        yield Problem(("units",), text)
    for index, check in enumerate(campaign.checks):
        if check.measure == "supply-current" and not all(
            wiring.has_own_output(n) for n, _ in units
        ):
            text = 'needs a supply channel for each unit, as in supply = "psu:1"'
            yield Problem(("checks", index, "measure"), text)
        if check.meter is None:
            continue
        if check.meter not in meters:
            text = f'there is no meter "{check.meter}": {likely_fix(check.meter, meters)}'
            yield Problem(("checks", index, "meter"), text)
            continue
        can = wiring.abilities(check.meter)
        if check.measure and check.measure not in can.quantities:
            text = f'"{check.meter}" measures only {", ".join(can.quantities)}'
            yield Problem(("checks", index, "measure"), text)
        if not can.needs_channel and len(units) > 1:
            text = f'"{check.meter}" has one input, so it cannot tell {len(units)} units apart'
            yield Problem(("checks", index, "meter"), text)
        inputs = [
            (("units", n, "channels", check.name), u.channels.get(check.name)) for n, u in units
        ]
        for location, channel in inputs if can.needs_channel else ():
            if channel is None:
                yield Problem(location, "is missing: give the meter's channel for this check")
        yield from repeated(inputs, "each unit needs a channel of its own")
