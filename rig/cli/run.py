"""`demo` and `run`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rig.cli.common import (
    CampaignArgument,
    JsonOption,
    MqttOption,
    ServeOption,
    SpeedOption,
    duration_s,
    print_status,
)
from rig.errors import InputError
from rig.i18n import Language

if TYPE_CHECKING:
    from rig.running import RunOptions

_WATCHABLE_DEMO_SPEED = 15_000.0
_ENDINGS = {
    "until": "It has reached --until. The same command without it carries on.",
    "stopped": "It was stopped. To carry on, use `durarig resume`, then `durarig run`.",
    "unattended": (
        "The rehearsal ends here, where a real test would wait for a person. Act on the log and "
        "run again, or give [simulation] a stand-in with repair_takes or answer_takes."
    ),
}


def add_to(app: typer.Typer) -> None:
    app.command()(demo)
    app.command()(run)


def demo(
    out: Annotated[Path, typer.Option(metavar="FOLDER", help="Where its files go.")] = Path(
        "durarig-demo"
    ),
    serve: ServeOption = None,
    speed: SpeedOption = None,
    language: Annotated[Language, typer.Option("--lang", help="The report's language.")] = "en",
    as_json: JsonOption = False,
) -> None:
    """Rehearse a built-in campaign to its verdict, and write its report."""
    from itertools import count

    from rig.campaign.starter import write_demo
    from rig.live.crew import say
    from rig.running import RunOptions

    names = (f"demo-{number}".removesuffix("-1") for number in count(1))
    free = next(name for name in names if not any(out.glob(f"{name}.*")))
    campaign, log, report = (out / f"{free}.{ending}" for ending in ("toml", "db", "html"))
    write_demo(campaign)
    speed = speed or (_WATCHABLE_DEMO_SPEED if serve else None)
    _run(campaign, log, RunOptions(simulate=True, speed=speed, serve=serve))

    from rig.documents import write_report

    write_report(log, report, language)
    files = {"campaign": str(campaign), "log": str(log), "report": str(report)}
    print_status(log, as_json, files)
    if serve:
        from rig.live.watching import serve_log

        say("The page stays up, read-only.")
        serve_log(log, serve)


def run(
    campaign: CampaignArgument,
    log: Annotated[
        Path | None,
        typer.Option(
            "--log", metavar="LOG", help="By default CAMPAIGN.db, or CAMPAIGN.rehearsal.db."
        ),
    ] = None,
    until: Annotated[
        str | None, typer.Option(metavar="DURATION", help="End at this profile time, such as 48h.")
    ] = None,
    serve: ServeOption = None,
    mqtt: MqttOption = None,
    simulate: Annotated[bool, typer.Option("--simulate", help="Rehearse in virtual time.")] = False,
    speed: SpeedOption = None,
    seed: Annotated[int | None, typer.Option(metavar="N", help="Seed of a rehearsal.")] = None,
    as_json: JsonOption = False,
) -> None:
    """Start a campaign, or resume it if its log exists."""
    from rig.running import RunOptions

    until_ms = None if until is None else round(1000 * duration_s(until, "--until"))
    if not campaign.name:
        raise InputError(f"{campaign}: is a folder, and a campaign file is wanted here")
    log = log or campaign.with_suffix(".rehearsal.db" if simulate else ".db")
    options = RunOptions(
        simulate=simulate, speed=speed, seed=seed, until_ms=until_ms, serve=serve, mqtt=mqtt
    )
    cause = _run(campaign, log, options)
    signalled = f"Ended on {cause}, in the safe state. The same command carries on."
    ending = () if cause == "finished" else (_ENDINGS.get(cause, signalled),)
    print_status(log, as_json, {"log": str(log)}, *ending)


def _run(campaign: Path, log: Path, options: "RunOptions") -> str:
    from datetime import UTC, datetime

    from rig import running
    from rig.campaign.forecast import warnings_of
    from rig.campaign.loading import read_campaign
    from rig.live.crew import say
    from rig.terminal.view import showing

    file = read_campaign(campaign)
    for warning in warnings_of(file.campaign, datetime.now(UTC).date()):
        say(f"Warning: {warning}")
    return running.run(file, log, options, showing)
