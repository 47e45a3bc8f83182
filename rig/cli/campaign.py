"""`init`, `validate` and `simulate`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rig.cli.common import CampaignArgument, JsonOption, print_json
from rig.errors import InputError

if TYPE_CHECKING:
    from rig.campaign.schema import Campaign
    from rig.evaluation.readout import Readout


def add_to(app: typer.Typer) -> None:
    app.command()(init)
    app.command()(validate)
    app.command()(simulate)


def init(
    campaign: Annotated[
        Path, typer.Argument(metavar="[CAMPAIGN]", help="The file to write.")
    ] = Path("campaign.toml"),
) -> None:
    """Write a commented campaign file to start from."""
    from rig.campaign.starter import write_starter

    write_starter(campaign)
    print(f"Wrote {campaign}. Edit it, then check it with `durarig validate`.")


def validate(campaign: CampaignArgument, as_json: JsonOption = False) -> None:
    """Check a campaign file, and say what will happen. No instrument is touched."""
    from rig.campaign.loading import load_campaign

    readout = _readout(load_campaign(campaign))
    if as_json:
        print_json(readout.fields)
    else:
        print(readout.text())


def _readout(campaign: "Campaign") -> "Readout":
    from datetime import UTC, datetime

    from rig.campaign.forecast import forecast, warnings_of
    from rig.campaign.stress import acceleration_factor, profile_of
    from rig.durations import format_duration
    from rig.evaluation.readout import Readout, percent

    ahead, limits, factor = forecast(campaign), campaign.limits, acceleration_factor(campaign)
    warnings = warnings_of(campaign, datetime.now(UTC).date())
    temperatures = [step.temperature for step in campaign.profile.steps]
    cycle = format_duration(profile_of(campaign).cycle_ms / 1000)
    lowest_c, highest_c = limits.temperature or (0, 0)
    guards = [f"{lowest_c:g} to {highest_c:g} °C"]
    guards += [f"{v:g} {unit}" for v, unit in ((limits.voltage, "V"), (limits.current, "A")) if v]
    facts = [
        ("Plan", f"{campaign.plan.use}, with {len(campaign.units)} units"),
        ("Profile", f"{min(temperatures):g} to {max(temperatures):g} °C, in cycles of {cycle}"),
        ("Shuts down past", ", ".join(guards)),
    ]
    if factor:
        facts.append(("Acceleration", f"one test hour stands for {factor:.4g} h of use"))
    if ahead.risks and ahead.expected_d:
        risks, (good_d, bad_d) = ahead.risks, ahead.expected_d
        facts += [
            (
                "True risks",
                f"α {percent(risks.alpha)} (producer), β {percent(risks.beta)} (consumer)",
            ),
            ("Expected", f"{good_d:.3g} days at θ0, {bad_d:.3g} at θ1, with every unit running"),
        ]
    if ahead.shortest_d and ahead.longest_d:
        facts += [
            ("Shortest", f"{ahead.shortest_d:.3g} days with no failure; a reject can come sooner"),
            ("Longest", f"{ahead.longest_d:.3g} days, not counting holds and repairs"),
        ]
    else:
        facts.append(("Duration", "until the failures that the plan waits for"))
    fields = {
        "name": campaign.name,
        "plan": campaign.plan.use,
        "alpha": ahead.risks and ahead.risks.alpha,
        "beta": ahead.risks and ahead.risks.beta,
        "shortest_d": ahead.shortest_d,
        "expected_d": ahead.expected_d,
        "longest_d": ahead.longest_d,
        "acceleration_factor": factor,
        "warnings": warnings,
    }
    notes = [f"Warning: {warning}" for warning in warnings]
    return Readout(f"{campaign.name}: the file is sound", fields, facts, notes=notes)


def simulate(
    campaign: Annotated[
        Path | None, typer.Argument(metavar="[CAMPAIGN]", help="Serve all of its instruments.")
    ] = None,
    driver: Annotated[str | None, typer.Option(metavar="NAME", help="Or one instrument.")] = None,
    port: Annotated[
        int | None, typer.Option(metavar="N", min=0, max=65535, help="On this loopback port.")
    ] = None,
    pty: Annotated[bool, typer.Option("--pty", help="On a pseudo-terminal.")] = False,
) -> None:
    """Serve simulated instruments in real time, on loopback only."""
    from functools import partial

    from rig.campaign.loading import read_campaign
    from rig.simulation.serving import serve_campaign, serve_driver

    say = partial(print, flush=True)
    if campaign is not None and driver is None and port is None and not pty:
        serve_campaign(read_campaign(campaign), say)
    elif campaign is None and driver is not None and pty != (port is not None):
        serve_driver(driver, port, say)
    else:
        raise InputError("give either CAMPAIGN, or --driver NAME with one of --port N and --pty")
