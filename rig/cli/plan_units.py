"""The commands of `durarig plan` for plans that ask something of each unit."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rig.cli import table_options as table
from rig.cli.common import JsonOption
from rig.cli.evaluating import (
    ConfidenceOption,
    LanguageOption,
    PlotOption,
    ResultsArgument,
    optional_h,
    positive_h,
    refusing_bad_figures,
    show,
)
from rig.errors import InputError
from rig.evaluation.readout import Translate
from rig.i18n import translator

if TYPE_CHECKING:
    from rig.evaluation.history import History

_LIFE = typer.Option(metavar="DURATION", help='The life to be shown, such as "5000 h".')
_UNITS = typer.Option(metavar="N", help="Units on test.")
_SHAPE = typer.Option(metavar="M", help="The Weibull shape.")
_RELIABILITY = typer.Option(metavar="R", help="The share that must survive, such as 0.9.")
FactorOption = Annotated[float | None, typer.Option(metavar="K", help="An agreed factor.")]


def add_to(plan: typer.Typer) -> None:
    for command in (weibull_mean_life, success_run, first_failure, assurance, durability, lot):
        plan.command()(command)


def weibull_mean_life(
    shape: Annotated[float, _SHAPE],
    beta: Annotated[float, typer.Option(metavar="B", help="Consumer's risk, such as 0.1.")],
    units: Annotated[int, _UNITS],
    allowed: Annotated[int, typer.Option(metavar="N", help="Units that may fail.")] = 0,
    life: Annotated[str | None, _LIFE] = None,
    as_json: JsonOption = False,
    plot: PlotOption = None,
    language: LanguageOption = "en",
) -> None:
    """Find how long to run to show a Weibull mean life."""
    from analysis.plans.samples import weibull_pass_probability
    from rig.evaluation.unit_plans import weibull_readout

    _ = translator(language)
    with refusing_bad_figures():
        readout = weibull_readout(_, shape, beta, units, allowed, optional_h(life, "--life"))
    multiple = readout.fields["multiple"]
    _draw_chance(
        plot,
        _,
        lambda mean: weibull_pass_probability(shape, multiple / mean, units, allowed),
        _("True mean life over the one to be shown"),
        (0.5, 1, 1 + min(10 / shape**1.5, 20)),
    )
    show(readout, as_json)


def success_run(
    reliability: Annotated[float, _RELIABILITY],
    confidence: ConfidenceOption,
    life: Annotated[str | None, _LIFE] = None,
    as_json: JsonOption = False,
    plot: PlotOption = None,
    language: LanguageOption = "en",
) -> None:
    """Find how many units must all survive a life."""
    from rig.evaluation.unit_plans import success_run_readout

    _ = translator(language)
    with refusing_bad_figures():
        readout = success_run_readout(_, reliability, confidence, optional_h(life, "--life"))
    _draw_chance(
        plot,
        _,
        lambda true: math.pow(true, readout.fields["units"]),
        _("True reliability"),
        (reliability**2, reliability, 1),
    )
    show(readout, as_json)


def first_failure(
    reliability: Annotated[float, _RELIABILITY],
    confidence: ConfidenceOption,
    file: ResultsArgument = None,
    as_json: JsonOption = False,
    plot: PlotOption = None,
    language: LanguageOption = "en",
    sheet: table.SheetOption = None,
    encoding: table.EncodingOption = None,
    decimal: table.DecimalOption = None,
    date_order: table.DateOrderOption = None,
    column: table.ColumnOption = None,
) -> None:
    """Bound the reliable life by the first failure."""
    from rig.evaluation.sources import read_history
    from rig.evaluation.unit_plans import first_failure_readout
    from rig.tables import ReadOptions

    _, options = translator(language), ReadOptions(sheet, encoding, decimal, date_order, column)
    history = read_history(file, None, _, options) if file else None
    with refusing_bad_figures():
        readout = first_failure_readout(_, reliability, confidence, history)
    _draw_lives(plot, _, history, readout.fields["life_h"])
    show(readout, as_json)


def assurance(
    mtbf: Annotated[str, typer.Option(metavar="DURATION", help="The least acceptable MTBF.")],
    multiple: Annotated[
        float | None,
        typer.Option(metavar="X", help="The failure-free stretch, in MTBFs.  [default: 0.212]"),
    ] = None,
    units: Annotated[int, _UNITS] = 1,
    as_json: JsonOption = False,
    plot: PlotOption = None,
    language: LanguageOption = "en",
) -> None:
    """Find the failure-free time of an assurance test."""
    from analysis.plans.samples import ASSURANCE_FRACTION, assurance_probability
    from rig.evaluation.unit_plans import assurance_readout

    _, stretch = translator(language), ASSURANCE_FRACTION if multiple is None else multiple
    with refusing_bad_figures():
        readout = assurance_readout(_, positive_h(mtbf, "--mtbf"), stretch, units)
    _draw_chance(
        plot,
        _,
        lambda true: math.pow(assurance_probability(stretch / true), units),
        _("True MTBF over the stated one"),
        (0.02, 1, 1.5),
    )
    show(readout, as_json)


def durability(
    life: Annotated[str, _LIFE],
    file: ResultsArgument = None,
    units: Annotated[int | None, _UNITS] = None,
    shape: Annotated[float | None, _SHAPE] = None,
    reliability: Annotated[float | None, _RELIABILITY] = None,
    alpha: Annotated[float | None, typer.Option(metavar="A", help="The significance.")] = None,
    k: FactorOption = None,
    k0: FactorOption = None,
    k1: FactorOption = None,
    as_json: JsonOption = False,
    plot: PlotOption = None,
    language: LanguageOption = "en",
    sheet: table.SheetOption = None,
    encoding: table.EncodingOption = None,
    decimal: table.DecimalOption = None,
    date_order: table.DateOrderOption = None,
    column: table.ColumnOption = None,
) -> None:
    """Find the K factors, and the life that a test shows."""
    from analysis.plans.durability import agreed_factors
    from rig.evaluation.sources import read_history
    from rig.evaluation.unit_plans import durability_readout
    from rig.tables import ReadOptions

    if (file is None) == (units is None):
        raise InputError("give --units to plan a test, or a FILE to evaluate one")
    _, options = translator(language), ReadOptions(sheet, encoding, decimal, date_order, column)
    history = read_history(file, None, _, options) if file else None
    units = len(history.unit_hours) if history else units or 0
    with refusing_bad_figures():
        factors = agreed_factors(units, (shape, reliability, alpha), (k, k0, k1))
        readout = durability_readout(_, positive_h(life, "--life"), units, factors, history)
    _draw_lives(plot, _, history, readout.fields["life_h"])
    show(readout, as_json)


def lot(
    size: Annotated[int, typer.Argument(metavar="SIZE", help="Units in the lot.")],
    as_json: JsonOption = False,
    language: LanguageOption = "en",
) -> None:
    """Find how many units of a lot to test."""
    from rig.evaluation.unit_plans import lot_readout

    with refusing_bad_figures():
        readout = lot_readout(translator(language), size)
    show(readout, as_json)


def _draw_chance(
    plot: Path | None,
    _: Translate,
    chance: Callable[[float], float],
    label: str,
    span: tuple[float, float, float],
) -> None:
    if plot:
        from rig.plots.canvas import save_figure
        from rig.plots.plans import chance_figure

        save_figure(chance_figure(chance, _, label, span), plot)


def _draw_lives(
    plot: Path | None, _: Translate, history: "History | None", life_h: float | None
) -> None:
    if not plot:
        return
    if history is None or life_h is None:
        raise InputError("--plot: draws the units of a finished test: give its FILE")
    from rig.plots.canvas import save_figure
    from rig.plots.plans import lives_figure

    save_figure(lives_figure(history, _, life_h), plot)
