"""`durarig import`: a test that was kept by hand, as a log."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from rig.cli import table_options as table
from rig.cli.actions import Author
from rig.cli.common import CampaignArgument, JsonOption, print_json


def add_to(app: typer.Typer) -> None:
    app.command("import")(import_test)


def import_test(
    campaign: CampaignArgument,
    hours: Annotated[
        list[str],
        typer.Option(metavar="[UNIT=]FILE", help="Form H.3, of all units or of one. Repeatable."),
    ],
    log: Annotated[Path, typer.Option("--log", metavar="LOG", help="The log to make.")],
    author: Author,
    failures: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Form H.5, with a row for each failure.")
    ] = None,
    as_json: JsonOption = False,
    sheet: table.SheetOption = None,
    encoding: table.EncodingOption = None,
    decimal: table.DecimalOption = None,
    date_order: table.DateOrderOption = None,
    column: table.ColumnOption = None,
) -> None:
    """Make a log from the forms of a test that was kept by hand."""
    from rig.importing import import_forms
    from rig.ledger import status_of
    from rig.tables import ReadOptions

    options = ReadOptions(sheet, encoding, decimal, date_order, column)
    ledger, notes = import_forms(campaign, hours, failures, log, author, options)
    for note in dict.fromkeys(notes):
        print(f"Note: {note}", file=sys.stderr)
    status = status_of(ledger)
    if as_json:
        print_json(status)
    else:
        print(
            f"Wrote {log}: {ledger.confirmed_h:.2f} test hours, counted failures: "
            f"{status['counted_failures']}.\nVerdict: {status['verdict']}. {status['reason']}"
        )
