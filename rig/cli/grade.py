"""`durarig grade`: the reliability grade from field records or a log."""

import math
from pathlib import Path
from typing import Annotated

import typer

from rig.cli import table_options as table
from rig.cli.common import JsonOption
from rig.cli.document_options import DetailsOption, ReportOption
from rig.cli.evaluating import (
    ClosingDateOption,
    ConfidenceOption,
    HoursPerDayOption,
    LanguageOption,
    PlotOption,
    calendar_of,
    positive_h,
    refusing_bad_figures,
    show,
)
from rig.errors import InputError
from rig.i18n import translator


def add_to(app: typer.Typer) -> None:
    app.command()(grade)


def grade(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Field records, or a log.")],
    lifetime: Annotated[
        str, typer.Option(metavar="DURATION", help="The claimed lifetime, in operating time.")
    ],
    population: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, help="Units of this model in service, for table C.2."),
    ] = None,
    years: Annotated[
        float | None,
        typer.Option(metavar="Y", help="Years on record, if more than the dates show."),
    ] = None,
    confidence: ConfidenceOption = 0.9,
    hours_per_day: HoursPerDayOption = None,
    closing_date: ClosingDateOption = None,
    as_json: JsonOption = False,
    plot: PlotOption = None,
    report: ReportOption = None,
    details: DetailsOption = None,
    language: LanguageOption = "en",
    sheet: table.SheetOption = None,
    encoding: table.EncodingOption = None,
    decimal: table.DecimalOption = None,
    date_order: table.DateOrderOption = None,
    column: table.ColumnOption = None,
) -> None:
    """Grade reliability from field records or a log."""
    from rig.evaluation.grade import grade_readout
    from rig.evaluation.sources import read_history
    from rig.tables import ReadOptions

    _, lifetime_h = translator(language), positive_h(lifetime, "--lifetime")
    if years is not None and not 0 < years < math.inf:
        raise InputError(f"--years is {years:g}: it must be above 0")
    options = ReadOptions(sheet, encoding, decimal, date_order, column)
    history = read_history(file, "grading", _, options, calendar_of(hours_per_day, closing_date))
    with refusing_bad_figures(file):
        readout = grade_readout(
            history, _, lifetime_h, confidence=confidence, population=population, years=years
        )
    if plot:
        from rig.plots.canvas import save_figure
        from rig.plots.grading import grade_figure

        save_figure(grade_figure(readout.fields, _), plot)
    if report:
        from rig.documents.grading import write_grading

        write_grading(file, history, readout, report, language, details)
    show(readout, as_json)
