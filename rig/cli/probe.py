"""`durarig probe`."""

import sys
import time
from functools import partial
from typing import TYPE_CHECKING, Annotated

import typer

from rig.cli.common import CampaignArgument, JsonOption, print_json
from rig.errors import RigError

if TYPE_CHECKING:
    from rig.campaign.schema import Campaign
    from rig.probe import Findings

TraceOption = Annotated[
    bool, typer.Option("--trace", help="Show the bytes on the wire, on standard error.")
]


def add_to(app: typer.Typer) -> None:
    app.command()(probe)


def probe(path: CampaignArgument, trace: TraceOption = False, as_json: JsonOption = False) -> None:
    """Talk to a campaign's instruments, changing nothing, and name any problem."""
    import asyncio
    from dataclasses import asdict

    from rig.campaign.loading import load_campaign
    from rig.log.lock import is_being_written

    campaign = load_campaign(path)
    # Some instruments drop their client for a new one, and a serial server mixes up the replies.
    if is_being_written(log := path.with_suffix(".db")):
        raise RigError(
            f"{log} is running, and a probe could disturb its instruments. "
            "See their readings with `durarig status`."
        )
    findings = asyncio.run(_probe_all(campaign, trace, show=not as_json))
    faulty = [found.name for found in findings if found.problems]
    if as_json:
        print_json({"ok": not faulty, "instruments": [asdict(found) for found in findings]})
    elif faulty:
        print(f"Problems with {len(faulty)} of {len(findings)} instruments: {', '.join(faulty)}.")
    else:
        print("No problem found.")
    if faulty:
        raise typer.Exit(1)


async def _probe_all(campaign: "Campaign", trace: bool, show: bool) -> "list[Findings]":
    from drivers import driver_info, open_link
    from rig.probe import probe

    findings, began_s = [], time.monotonic()
    for name, section in campaign.instruments.items():
        link = open_link(
            section.address,
            driver_info(section.driver),
            section.timeout / 1000 if section.timeout else None,
            partial(_trace, began_s, name) if trace else None,
        )
        findings.append(await probe(campaign, name, link))
        if show:
            print(_text(findings[-1]), end="\n\n", flush=True)
    return findings


def _trace(began_s: float, name: str, direction: str, data: bytes) -> None:
    is_text = all(0x20 <= byte < 0x7F or byte in b"\x02\r\n\xb6" for byte in data)
    shown = repr(data)[1:] if is_text else data.hex(" ").upper()
    arrow = ">" if direction == "sent" else "<"
    print(f"{time.monotonic() - began_s:7.3f} {name} {arrow} {shown}", file=sys.stderr)


def _text(found: "Findings") -> str:
    rows = [("identity", found.identity)] if found.identity else []
    rows += [*found.details.items(), *(("PROBLEM", problem) for problem in found.problems)]
    width = max((len(label) for label, _ in rows), default=0)
    lines = [f"  {label:{width}}  {value}" for label, value in rows]
    return "\n".join([f"{found.name}: {found.driver} at {found.address}", *lines])
