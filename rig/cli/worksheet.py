"""`durarig worksheet`: key parts, FMECA and the qualitative checklists."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from rig.cli import table_options as table
from rig.cli.common import JsonOption
from rig.cli.evaluating import LanguageOption, show
from rig.i18n import translator

KindArgument = Annotated[
    Literal["key-parts", "fmeca", "checklist"],
    typer.Argument(metavar="KIND", help="key-parts, fmeca or checklist."),
]


def add_to(app: typer.Typer) -> None:
    worksheet = typer.Typer(help="Worksheets for the test outline.", no_args_is_help=True)
    for command in (new, check):
        worksheet.command()(command)
    app.add_typer(worksheet, name="worksheet")


def new(
    kind: KindArgument,
    out: Annotated[Path, typer.Option(metavar="FILE", help="A new .xlsx or .csv file.")],
    language: LanguageOption = "en",
) -> None:
    """Write an empty worksheet to fill in."""
    from rig.worksheets import write_template

    write_template(kind, out, translator(language))
    print(f"Wrote {out}")


def check(
    kind: KindArgument,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The worksheet, filled in.")],
    as_json: JsonOption = False,
    language: LanguageOption = "en",
    sheet: table.SheetOption = None,
    encoding: table.EncodingOption = None,
    decimal: table.DecimalOption = None,
    column: table.ColumnOption = None,
) -> None:
    """Check a worksheet that has been filled in, and rank its rows."""
    from rig.tables import ReadOptions
    from rig.worksheets import read_worksheet

    options = ReadOptions(sheet, encoding, decimal, None, column)
    show(read_worksheet(kind, file, translator(language), options).readout(), as_json)
