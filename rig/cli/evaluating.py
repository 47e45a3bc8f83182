"""The options and the output that `plan` and `grade` share."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rig.cli.common import duration_s, print_json
from rig.errors import InputError
from rig.evaluation.readout import Readout
from rig.i18n import Language

if TYPE_CHECKING:
    from rig.field_records import Calendar

LanguageOption = Annotated[Language, typer.Option("--lang", help="The language of the result.")]
PlotOption = Annotated[
    Path | None, typer.Option("--plot", metavar="FILE", help="Draw it, as .png, .svg or .pdf.")
]
ResultsArgument = Annotated[
    Path | None, typer.Argument(metavar="[FILE]", help="A table of the units' records, or a log.")
]
ConfidenceOption = Annotated[float, typer.Option(metavar="C", help="Confidence, such as 0.9.")]
HoursPerDayOption = Annotated[
    float | None,
    typer.Option(metavar="H", help="Daily operating hours, for records that give only dates."),
]
ClosingDateOption = Annotated[
    str | None,
    typer.Option(metavar="DATE", help="The day on which the records close, such as 2025-12-31."),
]


@contextmanager
def refusing_bad_figures(path: Path | None = None) -> Iterator[None]:
    """Turn the ValueError with which `analysis` refuses a figure into bad input."""
    try:
        yield
    except ValueError as error:
        raise InputError(f"{path}: {error}" if path else str(error)) from None


def positive_h(text: str, option: str) -> float:
    if not (seconds := duration_s(text, option)):
        raise InputError(f"{option}: must be longer than zero")
    return seconds / 3600


def optional_h(text: str | None, option: str) -> float | None:
    return None if text is None else positive_h(text, option)


def calendar_of(hours_per_day: float | None, closing_date: str | None) -> "Calendar":
    from rig.field_records import Calendar
    from rig.tables.dates import read_date
    from rig.tables.spelling import Spelling

    if hours_per_day is not None and not 0 < hours_per_day <= 24:
        raise InputError(f"--hours-per-day is {hours_per_day:g}: it must be above 0 and at most 24")
    if closing_date is None:
        return Calendar(hours_per_day)
    try:
        return Calendar(hours_per_day, read_date(closing_date, Spelling()))
    except ValueError:
        raise InputError(f'--closing-date: write "{closing_date}" as in 2025-12-31') from None


def show(readout: Readout, as_json: bool) -> None:
    if as_json:
        print_json(readout.as_json())
    else:
        print(readout.text())
