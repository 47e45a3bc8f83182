"""`durarig plan`: the MTBF plans. Its other commands are in the modules beside this one."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rig.cli import plan_bounds, plan_units
from rig.cli.common import JsonOption
from rig.cli.evaluating import LanguageOption, PlotOption, refusing_bad_figures, show
from rig.cli.plan_bounds import Theta0Option, Theta1Option, theta0_of
from rig.errors import InputError
from rig.i18n import Language, translator

if TYPE_CHECKING:
    from analysis.plans import Plan

UnitsOption = Annotated[
    int | None,
    typer.Option(metavar="N", min=1, max=10**6, help="Units on test, to give the times in days."),
]


def add_to(app: typer.Typer) -> None:
    plan = typer.Typer(
        help="Choose, design and evaluate test plans, with their true risks.", no_args_is_help=True
    )
    plan.command("list")(list_plans)
    plan.command("show")(show_plan)
    plan.command()(design)
    plan.command()(plan_bounds.bounds)
    plan_units.add_to(plan)
    app.add_typer(plan, name="plan")


def list_plans(as_json: JsonOption = False, language: LanguageOption = "en") -> None:
    """Compare the standards' MTBF plans."""
    from rig.evaluation.mtbf_plans import catalogue_readout

    show(catalogue_readout(translator(language)), as_json)


def show_plan(
    name: Annotated[str, typer.Argument(metavar="NAME", help="A plan such as 4:6, 5:3 or D2.")],
    theta0: Theta0Option = None,
    theta1: Theta1Option = None,
    units: UnitsOption = None,
    as_json: JsonOption = False,
    plot: PlotOption = None,
    language: LanguageOption = "en",
) -> None:
    """Show a plan's table, true risks and times."""
    from analysis.plans import named_plan

    with refusing_bad_figures():
        plan = named_plan(name)
    _present(plan, theta0_of(theta0, theta1, plan.ratio), units, as_json, plot, language)


def design(
    alpha: Annotated[float, typer.Option(metavar="A", help="Producer's risk, such as 0.1.")],
    beta: Annotated[float, typer.Option(metavar="B", help="Consumer's risk, such as 0.1.")],
    ratio: Annotated[float, typer.Option(metavar="D", help="θ0/θ1, above 1.")],
    fixed: Annotated[
        bool, typer.Option("--fixed", help="A fixed-time plan, not a sequential one.")
    ] = False,
    longest: Annotated[
        float | None, typer.Option(metavar="T", help="The longest time, in multiples of θ0.")
    ] = None,
    reject_at: Annotated[
        int | None, typer.Option(metavar="R", help="Reject by this failure at the latest.")
    ] = None,
    theta0: Theta0Option = None,
    theta1: Theta1Option = None,
    units: UnitsOption = None,
    as_json: JsonOption = False,
    plot: PlotOption = None,
    language: LanguageOption = "en",
) -> None:
    """Design the quickest plan within given risks."""
    from analysis.plans.design import design_fixed, design_sequential
    from rig.evaluation.mtbf_plans import campaign_lines

    if fixed and (longest, reject_at) != (None, None):
        raise InputError("--fixed: the risks settle a fixed plan: leave out --longest, --reject-at")
    theta0_h = theta0_of(theta0, theta1, ratio)
    with refusing_bad_figures():
        if fixed:
            plan = design_fixed(alpha, beta, ratio)
        else:
            plan = design_sequential(alpha, beta, ratio, longest, reject_at)
    _present(plan, theta0_h, units, as_json, plot, language)
    if not as_json:
        _ = translator(language)
        advice = _("To run it, put this in the campaign, with theta0 or theta1:")
        print(f"\n{advice}\n\n{campaign_lines(plan)}")


def _present(
    plan: "Plan",
    theta0_h: float | None,
    units: int | None,
    as_json: bool,
    plot: Path | None,
    language: Language,
) -> None:
    from rig.evaluation.mtbf_plans import plan_readout

    if units and not theta0_h:
        raise InputError("--units: days can be given only with --theta0 or --theta1")
    _ = translator(language)
    if plot:
        from rig.plots.canvas import save_figure
        from rig.plots.plans import plan_figure

        save_figure(plan_figure(plan, _, theta0_h), plot)
    show(plan_readout(plan, _, theta0_h, units), as_json)
