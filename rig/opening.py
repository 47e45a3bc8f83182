"""Makes a campaign's log, or checks that an existing one may carry on under the file."""

import time
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

from rig.campaign.changes import changes_between
from rig.campaign.channels import extra_channels
from rig.campaign.loading import CampaignFile
from rig.campaign.schema import Campaign
from rig.errors import InputError
from rig.ledger import Ledger, read_ledger
from rig.log import events as ev
from rig.log.integrity import check_before_writing
from rig.log.reader import LogReader
from rig.log.writer import create_log


class Opening(NamedTuple):
    campaign: Campaign
    change: ev.SettingsChanged | None = None  # to be logged first
    ledger: Ledger | None = None  # of a log that has been checked


def begin_or_resume(
    file: CampaignFile, log: Path, *, simulate: bool, seed: int | None = None
) -> Opening:
    """The caller holds `writing_lock`."""
    origin: ev.Origin = "simulated" if simulate else "real"
    if not log.exists():
        campaign = _seeded(file.campaign, seed)
        if simulate:
            from rig.simulation.lab import build_lab

            build_lab(campaign, time.monotonic)  # what cannot be simulated leaves no log behind
        started = ev.Started(
            origin=origin,
            version=version("durarig"),
            campaign_text=file.text,
            campaign=campaign.as_logged(),
            extra_channels=extra_channels(campaign),
        )
        create_log(log, started, time.time_ns() // 1_000_000)
        return Opening(campaign)
    with LogReader(log) as reader:
        check_before_writing(reader)
        ledger = read_ledger(reader)
    if ledger.origin != origin:
        fix = "add --simulate" if ledger.origin == "simulated" else "give another name with --log"
        raise InputError(f"{log}: holds a test that is {ledger.origin}, and is never mixed: {fix}")
    seed = ledger.campaign.simulation.seed if seed is None else seed
    given = _seeded(file.campaign, seed)
    campaign, taken, refused = changes_between(ledger.campaign, given, simulated=simulate)
    if refused:
        fix = "Put them back to carry on, or start a new test with --log NEW.db."
        lines = [f"{file.path}: differs from the campaign in {log}, in what cannot change:"]
        raise InputError("\n".join([*lines, *(f"  {line}" for line in refused[:50]), fix]))
    logged = campaign.as_logged()
    change = ev.SettingsChanged(campaign_text=file.text, campaign=logged, changes=tuple(taken))
    return Opening(campaign, change if taken else None, ledger)


def _seeded(campaign: Campaign, seed: int | None) -> Campaign:
    script = campaign.simulation.model_copy(update={} if seed is None else {"seed": seed})
    return campaign.model_copy(update={"simulation": script})
