"""Arguments and output that several commands share."""

import json
import sys
from pathlib import Path
from typing import Annotated

import typer

from rig.durations import parse_duration
from rig.errors import InputError

CampaignArgument = Annotated[Path, typer.Argument(metavar="CAMPAIGN", help="The campaign file.")]
LogArgument = Annotated[Path, typer.Argument(metavar="LOG", help="The campaign's log.")]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
ServeOption = Annotated[
    str | None, typer.Option("--serve", metavar="PORT", help="Serve the page; or HOST:PORT.")
]
MqttOption = Annotated[
    str | None, typer.Option("--mqtt", metavar="URL", help="Publish to a broker.")
]
SpeedOption = Annotated[
    float | None, typer.Option("--speed", metavar="N", help="Go at N times real time.")
]


def duration_s(text: str, option: str) -> float:
    """Return the seconds that an option gives, or refuse it by name."""
    try:
        return parse_duration(text)
    except ValueError as error:
        raise InputError(f"{option}: {error}") from None


def print_json(result: object) -> None:
    # ASCII only, so that the bytes are valid JSON in whatever code page a pipe has.
    print(json.dumps(result, indent=2, allow_nan=False))


def print_status(
    log: Path, as_json: bool, files: dict[str, str] | None = None, *notices: str
) -> None:
    """Print the state of a log now, with the files that a command has made."""
    from rig.snapshots import present_status
    from rig.terminal.summary import summary

    status = present_status(log)
    if as_json:
        for notice in notices:
            print(notice, file=sys.stderr)
        print_json(status | (files or {}))
        return
    print(summary(status, *notices))
    if files:
        print("", *(f"{name.capitalize()}: {path}" for name, path in files.items()), sep="\n")
