"""`durarig life accelerated` and `durarig life factor`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from rig.cli import table_options as table
from rig.cli.common import JsonOption
from rig.cli.evaluating import LanguageOption, PlotOption, refusing_bad_figures, show
from rig.cli.life_options import ConfidenceOption, ReliabilityOption, ShapeOption
from rig.errors import InputError
from rig.i18n import N_, translator

Pair = tuple[float, float] | None


def accelerated(
    files: Annotated[
        list[Path],
        typer.Argument(metavar="FILE...", help="A table with columns of stress, or several logs."),
    ],
    temperature: Annotated[float | None, typer.Option(metavar="°C", help="In use.")] = None,
    humidity: Annotated[float | None, typer.Option(metavar="%RH", help="In use.")] = None,
    voltage: Annotated[float | None, typer.Option(metavar="V", help="In use.")] = None,
    distribution: Annotated[
        Literal["weibull", "lognormal", "exponential"],
        typer.Option("--dist", help="The life distribution."),
    ] = "weibull",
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
    """Fit life at several stresses, and give life in use."""
    from analysis import fit_accelerated
    from rig.life.lives import read_stressed_lives
    from rig.life.stress import accelerated_readout
    from rig.tables import ReadOptions

    lives = read_stressed_lives(files, ReadOptions(sheet, encoding, decimal, None, column))
    _, source = translator(language), lives.source
    given = {"temperature_c": temperature, "humidity": humidity, "voltage": voltage}
    use = {name: level for name, level in given.items() if level is not None}
    stresses = {name: levels for name, levels in lives.stresses.items() if len(set(levels)) > 1}
    if not stresses:
        raise InputError(f"{source.name}: none of {', '.join(given)} has two or more levels")
    if use and use.keys() != stresses.keys():
        options = " and ".join(f"--{name.removesuffix('_c')}" for name in stresses)
        raise InputError(f"{source.name}: give what the data varies, and only that: {options}")
    for name in sorted(lives.stresses.keys() - stresses.keys()):
        template = N_("{file}: {stress} is always {level:g}, so the result holds only there.")
        source.note(template, stress=name, level=lives.stresses[name][0])
    with source.refusals():
        result = fit_accelerated(lives.data, stresses, distribution, shape=shape)
        readout = accelerated_readout(
            result, use, source, _, reliability=reliability, confidence=confidence
        )
        if plot:
            from rig.plots.canvas import save_figure
            from rig.plots.probability import accelerated_figure

            save_figure(accelerated_figure(result, use, source.time_unit, _), plot)
    show(readout, as_json)


def factor(
    temperature: Annotated[Pair, typer.Option(metavar="USE TEST", help="In °C.")] = None,
    energy: Annotated[float | None, typer.Option(metavar="EV", help="Activation energy.")] = None,
    humidity: Annotated[Pair, typer.Option(metavar="USE TEST", help="In %RH.")] = None,
    humidity_exponent: Annotated[float | None, typer.Option(metavar="N", help="n of G.4.")] = None,
    voltage: Annotated[Pair, typer.Option(metavar="USE TEST", help="Or another load.")] = None,
    voltage_exponent: Annotated[float | None, typer.Option(metavar="N", help="γ of G.6.")] = None,
    as_json: JsonOption = False,
    language: LanguageOption = "en",
) -> None:
    """Give the acceleration factor of a test, from known constants."""
    from analysis.acceleration import arrhenius_factor, humidity_factor, inverse_power_factor
    from rig.life.stress import factor_readout

    factors = {}
    for name, levels, option, constant, model in (
        ("temperature_c", temperature, "--energy", energy, arrhenius_factor),
        ("humidity", humidity, "--humidity-exponent", humidity_exponent, humidity_factor),
        ("voltage", voltage, "--voltage-exponent", voltage_exponent, inverse_power_factor),
    ):
        if levels is None and constant is None:
            continue
        if levels is None or constant is None or not constant > 0:
            raise InputError(f"--{name.removesuffix('_c')} USE TEST goes with {option}, above 0")
        with refusing_bad_figures():
            factors[name] = model(constant, *levels)
    if not factors:
        raise InputError("give a stress and its constant, such as --temperature 25 55 --energy 0.7")
    show(factor_readout(factors, translator(language)), as_json)
