"""The arguments, options and output that the `life` commands share."""

import math
from pathlib import Path
from typing import Annotated, Literal

import typer

from rig.cli.common import duration_s
from rig.errors import InputError


def _probability(option: typer.CallbackParam, value: float) -> float:
    if not 1e-9 <= value <= 1 - 1e-9:
        raise InputError(f"{option.opts[0]} is {value:g}: give a fraction between 0 and 1")
    return value


LivesArgument = Annotated[
    Path, typer.Argument(metavar="FILE", help="A table of time, status and count, or a log.")
]
DistributionOption = Annotated[
    Literal["weibull", "lognormal", "normal", "exponential"],
    typer.Option("--dist", help="The life distribution."),
]
ShapeOption = Annotated[float | None, typer.Option(metavar="M", help="Fix the Weibull shape.")]
ConfidenceOption = Annotated[
    float, typer.Option(metavar="C", callback=_probability, help="Two-sided confidence.")
]
ReliabilityOption = Annotated[
    float,
    typer.Option(metavar="R", callback=_probability, help="The reliability of the reliable life."),
]
SignificanceOption = Annotated[
    float, typer.Option(metavar="A", callback=_probability, help="Of the test of fit.")
]


def time_in(text: str, option: str, unit: str | None) -> float:
    """Return a bare number as it is, and a duration in the data's unit: hours, if it names none."""
    from rig.tables.numbers import hours_in

    try:
        time = float(text)
    except ValueError:
        if (hours := hours_in(unit or "h")) is None:
            raise InputError(f"{option}: the data is in {unit}, so give a bare number") from None
        return duration_s(text, option) / 3600 / hours
    if not 0 <= time < math.inf:
        raise InputError(f"{option} is {text}: it must be 0 or more")
    return time
