"""`durarig outline`, `report` and `reassessment-plan`: documents to sign."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from rig.cli.common import CampaignArgument, LogArgument
from rig.cli.document_options import DetailsOption, OutOption
from rig.cli.evaluating import LanguageOption
from rig.i18n import translator

WorksheetOption = Annotated[
    Path | None, typer.Option(metavar="FILE", help="That worksheet, filled in, as an annex.")
]


def add_to(app: typer.Typer) -> None:
    for command in (report, outline, reassessment_plan):
        app.command()(command)


def report(
    log: LogArgument, out: OutOption, language: LanguageOption = "en", details: DetailsOption = None
) -> None:
    """Write the test report from a log."""
    from rig.documents import write_report

    write_report(log, out, language, details)
    print(f"Wrote {out}")


def outline(
    campaign: CampaignArgument,
    out: OutOption,
    language: LanguageOption = "en",
    details: DetailsOption = None,
    key_parts: WorksheetOption = None,
    fmeca: WorksheetOption = None,
    checklist: WorksheetOption = None,
) -> None:
    """Write the test outline from a campaign file."""
    from rig.campaign.loading import load_campaign
    from rig.documents.details import read_details
    from rig.documents.outline import outline_of
    from rig.documents.saving import check_destination, save_document
    from rig.worksheets.kinds import Kind, read_worksheet

    check_destination(out)
    loaded = load_campaign(campaign, for_rig=False)
    if loaded.instruments:  # they are described, so they must be sound
        loaded = load_campaign(campaign)
    paths: dict[Kind, Path | None] = {
        "key-parts": key_parts,
        "fmeca": fmeca,
        "checklist": checklist,
    }
    sheets = [read_worksheet(k, path, translator(language)) for k, path in paths.items() if path]
    save_document(outline_of(loaded, read_details(details, loaded), language, sheets), out)
    for note in (note for sheet in sheets for note in (*sheet.warnings, *sheet.notes)):
        print(f"Note: {note}", file=sys.stderr)
    print(f"Wrote {out}")


def reassessment_plan(
    out: OutOption, language: LanguageOption = "en", details: DetailsOption = None
) -> None:
    """Write the plan for a reassessment of service life."""
    from rig.documents.details import read_details
    from rig.documents.reassessment import plan_of
    from rig.documents.saving import save_document

    save_document(plan_of(read_details(details), language), out)
    print(f"Wrote {out}")
