"""`durarig life`: life distributions, the reassessment and reliability growth."""

from pathlib import Path
from typing import Annotated

import typer

from rig.cli import table_options as table
from rig.cli.common import JsonOption
from rig.cli.document_options import DetailsOption, ReportOption
from rig.cli.evaluating import LanguageOption, PlotOption, show
from rig.cli.life_options import (
    ConfidenceOption,
    DistributionOption,
    LivesArgument,
    ReliabilityOption,
    ShapeOption,
    SignificanceOption,
    time_in,
)
from rig.cli.life_remaining import drift, remaining
from rig.cli.life_stress import accelerated, factor
from rig.errors import InputError
from rig.i18n import translator


def add_to(app: typer.Typer) -> None:
    life = typer.Typer(help="Life analysis of a table or a log.", no_args_is_help=True)
    for command in (fit, reassess, accelerated, factor, growth, remaining, drift):
        life.command()(command)
    app.add_typer(life, name="life")


def fit(
    file: LivesArgument,
    distribution: DistributionOption = "weibull",
    shape: ShapeOption = None,
    reliability: ReliabilityOption = 0.8,
    confidence: ConfidenceOption = 0.95,
    as_json: JsonOption = False,
    plot: PlotOption = None,
    language: LanguageOption = "en",
    sheet: table.SheetOption = None,
    encoding: table.EncodingOption = None,
    decimal: table.DecimalOption = None,
    column: table.ColumnOption = None,
) -> None:
    """Fit a life distribution by maximum likelihood."""
    from analysis import fit_life
    from rig.life.distributions import fit_readout
    from rig.life.lives import read_lives
    from rig.tables import ReadOptions

    lives = read_lives(file, ReadOptions(sheet, encoding, decimal, None, column))
    _, source = translator(language), lives.source
    with source.refusals():
        result = fit_life(lives.data, distribution, shape=shape)
        readout = fit_readout(result, source, _, reliability=reliability, confidence=confidence)
        if plot:
            from rig.plots.canvas import save_figure
            from rig.plots.probability import probability_figure

            save_figure(
                probability_figure(result, source.time_unit, _, confidence=confidence), plot
            )
    show(readout, as_json)


def reassess(
    file: LivesArgument,
    reliability: ReliabilityOption = 0.8,
    significance: SignificanceOption = 0.05,
    as_json: JsonOption = False,
    plot: PlotOption = None,
    report: ReportOption = None,
    details: DetailsOption = None,
    language: LanguageOption = "en",
    sheet: table.SheetOption = None,
    encoding: table.EncodingOption = None,
    decimal: table.DecimalOption = None,
    column: table.ColumnOption = None,
) -> None:
    """Reassess service life by the best of four models."""
    import analysis
    from rig.life.distributions import reassessment_readout
    from rig.life.lives import read_lives
    from rig.tables import ReadOptions

    lives = read_lives(file, ReadOptions(sheet, encoding, decimal, None, column))
    _, source = translator(language), lives.source
    with source.refusals():
        result = analysis.reassess(lives.data, significance=significance)
    if plot:
        from rig.plots.canvas import save_figure
        from rig.plots.probability import reassessment_figure

        save_figure(reassessment_figure(result, source.time_unit, _), plot)
    readout = reassessment_readout(result, source, _, reliability=reliability)
    if report:
        from rig.documents.reassessment import write_reassessment

        write_reassessment(file, lives, result, readout, report, language, details)
    show(readout, as_json)


def growth(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="The total test time at each failure, or a log.")
    ],
    end: Annotated[
        str | None,
        typer.Option(metavar="TIME", help="When the test ended, if not at its last failure."),
    ] = None,
    confidence: ConfidenceOption = 0.95,
    as_json: JsonOption = False,
    plot: PlotOption = None,
    language: LanguageOption = "en",
    sheet: table.SheetOption = None,
    encoding: table.EncodingOption = None,
    decimal: table.DecimalOption = None,
    column: table.ColumnOption = None,
) -> None:
    """Measure reliability growth by the Crow-AMSAA model."""
    from analysis import fit_growth
    from rig.life.growth import growth_readout
    from rig.life.lives import read_failure_times
    from rig.tables import ReadOptions

    failures = read_failure_times(file, ReadOptions(sheet, encoding, decimal, None, column))
    _, source = translator(language), failures.source
    if end is not None and failures.end is not None:
        raise InputError(f"{file}: a log knows its own total time, so leave out --end")
    ended = failures.end if end is None else time_in(end, "--end", source.time_unit)
    with source.refusals():
        result = fit_growth(failures.times, ended, confidence=confidence)
    if plot:
        from rig.plots.canvas import save_figure
        from rig.plots.growth import growth_figure

        save_figure(growth_figure(result, source.time_unit, _), plot)
    show(growth_readout(result, source, _, confidence=confidence), as_json)
