"""Arguments and output that several commands share."""

import json
from pathlib import Path
from typing import Annotated

import typer

from rig.durations import parse_duration
from rig.errors import InputError

CampaignArgument = Annotated[Path, typer.Argument(metavar="CAMPAIGN", help="The campaign file.")]
LogArgument = Annotated[Path, typer.Argument(metavar="LOG", help="The campaign's log.")]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]


def duration_s(text: str, option: str) -> float:
    """Return the seconds that an option gives, or refuse it by name."""
    try:
        return parse_duration(text)
    except ValueError as error:
        raise InputError(f"{option}: {error}") from None


def print_json(result: object) -> None:
    # ASCII only, so that the bytes are valid JSON in whatever code page a pipe has.
    print(json.dumps(result, indent=2, allow_nan=False))
