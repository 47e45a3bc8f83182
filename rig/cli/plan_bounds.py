"""`durarig plan bounds`: the MTBF from figures, from a table or from a log."""

from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from rig.cli import table_options as table
from rig.cli.common import JsonOption
from rig.cli.evaluating import (
    ClosingDateOption,
    ConfidenceOption,
    HoursPerDayOption,
    LanguageOption,
    PlotOption,
    ResultsArgument,
    calendar_of,
    optional_h,
    positive_h,
    refusing_bad_figures,
    show,
)
from rig.errors import InputError
from rig.i18n import translator

if TYPE_CHECKING:
    from rig.evaluation.bounds import Tally

Theta0Option = Annotated[
    str | None, typer.Option(metavar="DURATION", help='The upper test MTBF, such as "400 h".')
]
Theta1Option = Annotated[
    str | None, typer.Option(metavar="DURATION", help="The lower test MTBF, instead of --theta0.")
]


def theta0_of(theta0: str | None, theta1: str | None, ratio: float) -> float | None:
    if theta1 is None:
        return optional_h(theta0, "--theta0")
    if theta0 is not None:
        raise InputError("give --theta0 or --theta1, not both: the plan's ratio settles the other")
    return ratio * positive_h(theta1, "--theta1")


def bounds(
    file: ResultsArgument = None,
    total: Annotated[
        str | None, typer.Option(metavar="DURATION", help="The time of all units together.")
    ] = None,
    failures: Annotated[
        float | None, typer.Option(metavar="R", help="The counted failures, weighted or not.")
    ] = None,
    ended_on: Annotated[
        Literal["time", "failure"] | None,
        typer.Option(help="What ended the test.  [default: time]"),
    ] = None,
    plan: Annotated[
        str | None, typer.Option(metavar="NAME", help="The plan that ended it, for exact bounds.")
    ] = None,
    theta0: Theta0Option = None,
    theta1: Theta1Option = None,
    confidence: ConfidenceOption = 0.9,
    two_sided: Annotated[bool, typer.Option("--two-sided", help="An upper bound too.")] = False,
    as_json: JsonOption = False,
    plot: PlotOption = None,
    language: LanguageOption = "en",
    hours_per_day: HoursPerDayOption = None,
    closing_date: ClosingDateOption = None,
    sheet: table.SheetOption = None,
    encoding: table.EncodingOption = None,
    decimal: table.DecimalOption = None,
    date_order: table.DateOrderOption = None,
    column: table.ColumnOption = None,
) -> None:
    """Estimate the MTBF, with χ² and exact bounds."""
    from rig.evaluation.bounds import Tally, bounds_readout, tally_of
    from rig.evaluation.sources import ledger_in, read_history
    from rig.tables import ReadOptions, is_log

    _ = translator(language)
    if file and (total, failures) != (None, None):
        raise InputError("give a FILE, or --total and --failures, not both")
    if file and is_log(file):
        if any((ended_on, plan, theta0, theta1, hours_per_day, closing_date)):
            raise InputError(f"{file}: a log has its own plan, hours and end: give none of them")
        tally = tally_of(ledger_in(file), _)
    elif file:
        options = ReadOptions(sheet, encoding, decimal, date_order, column)
        history = read_history(file, None, _, options, calendar_of(hours_per_day, closing_date))
        tally = Tally(history.total_h, history.equivalent_failures, notes=history.notes)
    elif total is not None and failures is not None:
        tally = Tally(positive_h(total, "--total"), failures)
    else:
        raise InputError('give a FILE, or figures such as --total "5000 h" --failures 3')
    with refusing_bad_figures():
        tally = _ended(tally, ended_on, plan, theta0, theta1)
        readout = bounds_readout(tally, _, confidence, two_sided=two_sided)
    if plot:
        from rig.plots.canvas import save_figure
        from rig.plots.plans import bounds_figure

        save_figure(bounds_figure(tally, _, confidence, two_sided=two_sided), plot)
    show(readout, as_json)


def _ended(
    tally: "Tally", ended_on: str | None, name: str | None, theta0: str | None, theta1: str | None
) -> "Tally":
    from analysis.plans import named_plan
    from rig.evaluation.bounds import under_plan

    if name is None:
        if theta0 or theta1:
            raise InputError("--theta0 and --theta1 belong to a plan: give --plan NAME too")
        return replace(tally, ended_on_failure=True) if ended_on == "failure" else tally
    if ended_on:
        raise InputError("--ended-on: the plan's table says how the test ended: leave it out")
    plan = named_plan(name)
    if not (theta0_h := theta0_of(theta0, theta1, plan.ratio)):
        raise InputError("--plan: give --theta0 or --theta1 too")
    return under_plan(tally, plan, theta0_h)
