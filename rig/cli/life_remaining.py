"""`durarig life remaining` and `durarig life drift`."""

import math
from pathlib import Path
from typing import Annotated, Literal

import typer

from rig.cli import table_options as table
from rig.cli.common import JsonOption
from rig.cli.evaluating import LanguageOption, PlotOption, show
from rig.cli.life_options import (
    ConfidenceOption,
    DistributionOption,
    LivesArgument,
    ShapeOption,
    time_in,
)
from rig.errors import InputError
from rig.i18n import translator

_MOST_AGES = 200


def remaining(
    file: LivesArgument,
    age: Annotated[
        list[str] | None,
        typer.Option(metavar="TIME", help="Repeatable. Default: the age of each survivor."),
    ] = None,
    distribution: DistributionOption = "weibull",
    shape: ShapeOption = None,
    confidence: ConfidenceOption = 0.95,
    as_json: JsonOption = False,
    plot: PlotOption = None,
    language: LanguageOption = "en",
    sheet: table.SheetOption = None,
    encoding: table.EncodingOption = None,
    decimal: table.DecimalOption = None,
    column: table.ColumnOption = None,
) -> None:
    """Give the remaining life at an age, from failure times."""
    from analysis import Survival, fit_life
    from rig.life.lives import read_lives
    from rig.life.remaining import survival_readout
    from rig.tables import ReadOptions

    lives = read_lives(file, ReadOptions(sheet, encoding, decimal, None, column))
    _, source, data = translator(language), lives.source, lives.data
    ages = [time_in(text, "--age", source.time_unit) for text in age or ()]
    ages = sorted(set(ages or data.time[~data.failed].tolist()))
    if not 0 < len(ages) <= _MOST_AGES:
        raise InputError(
            f"{file}: the survivors have {len(ages):,} ages: give --age, 1 to {_MOST_AGES} times"
        )
    with source.refusals():
        result = fit_life(data, distribution, shape=shape)
        survival = Survival(result)
        by_age = {each: survival.remaining(each, confidence) for each in ages}
    if plot:
        from rig.plots.canvas import save_figure
        from rig.plots.remaining import survival_figure

        save_figure(survival_figure(survival, by_age, source.time_unit, _), plot)
    show(survival_readout(result, by_age, source, _, confidence), as_json)


def drift(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A table of unit, time and value, or a log.")
    ],
    method: Annotated[
        Literal["wiener", "fuzzy", "linear", "exponential", "power"],
        typer.Option(help="The model of degradation."),
    ] = "wiener",
    check: Annotated[
        str | None, typer.Option(metavar="NAME", help="A log's check, if several have limits.")
    ] = None,
    low: Annotated[
        float | None, typer.Option("--min", metavar="X", help="Lower limit. Default: the check's.")
    ] = None,
    high: Annotated[
        float | None, typer.Option("--max", metavar="X", help="Upper limit. Default: the check's.")
    ] = None,
    signal: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="For fuzzy: another column or check. Repeatable."),
    ] = None,
    lives: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="For wiener: other units' times to the limit."),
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
    """Say which units will drift out of their limits, and when."""
    from analysis import Limits, forecast_drift
    from rig.life.fleet import read_fleet, read_other_lives
    from rig.life.remaining import drift_readout
    from rig.tables import ReadOptions

    options = ReadOptions(sheet, encoding, decimal, None, column)
    fleet = read_fleet(file, options, check=check, signals=signal or ())
    _, source = translator(language), fleet.source
    others = read_other_lives(lives, source) if lives else None
    low, high = fleet.low if low is None else low, fleet.high if high is None else high
    if math.isinf(low) and math.isinf(high):
        raise InputError(f"{file}: give the limit of {fleet.value_name} as --min or --max")
    with source.refusals():
        limits = Limits(low, high)
        result = forecast_drift(fleet.units, limits, method, confidence=confidence, lives=others)
    if plot:
        from rig.plots.canvas import save_figure
        from rig.plots.remaining import drift_figure

        save_figure(drift_figure(result, fleet.value_name, source.time_unit, _), plot)
    show(drift_readout(result, method, fleet, _, confidence), as_json)
