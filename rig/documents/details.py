"""The product and the people that a document names, and the pages that all documents share."""

from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from pydantic import Field as Default
from pydantic import ValidationError

from rig.campaign.fields import Section
from rig.campaign.loading import read_toml
from rig.campaign.paperwork import Product, Report
from rig.campaign.problems import explained
from rig.campaign.schema import Campaign
from rig.documents.draft import BLANK, Draft, Field, in_pairs
from rig.errors import InputError
from rig.i18n import N_

_STANDARDS = {
    "lifetime": (
        N_("lifetime standard"),
        N_("YY/T (draft), Test method for lifetime evaluation of active medical devices"),
    ),
    "mtbf": (
        N_("mtbf standard"),
        N_(
            "DB44 (draft), Reliability evaluation methods for medical electrical equipment, "
            "part 1: General requirement"
        ),
    ),
    "grading": (
        N_("grading standard"),
        N_("Reliability evaluation and grading of active medical devices (draft)"),
    ),
    "reassessment": (
        N_("reassessment guide"),
        N_(
            "YY/T (draft), Guide to the reliability reassessment of the expected service life of "
            "active medical devices"
        ),
    ),
}


class Details(Section):
    product: Product = Default(default_factory=Product)
    report: Report = Default(default_factory=Report)


def read_details(path: Path | None, campaign: Campaign | None = None) -> Details:
    """Return a campaign's [product] and [report], with the keys of a TOML file laid over them."""
    given = read_toml(path)[1] if path else {}
    if path and not given.keys() & Details.model_fields:
        raise InputError(f"{path}: has neither a [product] nor a [report] table")
    tables: dict[str, Any] = {}
    for name in Details.model_fields:
        known, new = getattr(campaign, name).model_dump() if campaign else {}, given.get(name, {})
        tables[name] = known | new if isinstance(new, dict) else new
    try:
        return Details.model_validate(tables)
    except ValidationError as refusal:
        problems = (f"  {explained(error, Details)}" for error in refusal.errors())
        raise InputError("\n".join([f"{path}:", *problems])) from None


def cover(draft: Draft, details: Details, *more: Field) -> None:
    _, product, report = draft.translate, details.product, details.report
    draft.fields(
        [
            (_("Document number"), report.number),
            (_("Product name"), product.name),
            (_("Product model"), product.model),
            (_("Manufacturer"), product.maker),
            (_("Laboratory"), report.laboratory),
            *more,
        ]
    )


def approvals(draft: Draft) -> None:
    _ = draft.translate
    draft.signatures(_("Prepared by"), _("Reviewed by"), _("Approved by"))


def product_form(draft: Draft, product: Product, *more: Field) -> None:
    _ = draft.translate
    names = [
        (_("Product name"), product.name),
        (_("Product model"), product.model),
        (_("Manufacturer"), product.maker),
        (_("Software version"), product.software),
    ]
    described = (_("Description"), product.description or BLANK * 4)
    draft.form(*in_pairs(names), *([field] for field in (*more, described)))


def references(draft: Draft, *standards: str) -> None:
    _ = draft.translate
    draft.clause(_("Referenced documents"))
    rows = ([_(text) for text in _STANDARDS[name]] for name in standards)
    draft.table("", [(_("Cited here as"), 24), (_("Title of the document"), 76)], rows)


def assessors(draft: Draft, details: Details, *more: Field) -> None:
    _, report = draft.translate, details.report
    draft.fields(
        [
            (_("Purpose of the evaluation"), report.purpose),
            *more,
            (_("Date of the evaluation"), today(report)),
            (_("Place"), report.place),
            (_("Laboratory"), report.laboratory),
            (_("People responsible"), report.people),
        ]
    )


def recommendations(draft: Draft, report: Report) -> None:
    _ = draft.translate
    draft.subclause(_("Recommended measures"))
    draft.supplied(report.recommendations)
    if report.remarks:
        draft.subclause(_("Other remarks"))
        draft.supplied(report.remarks)


def today(report: Report) -> str:
    now = datetime.now(UTC)
    return f"{now.astimezone(report.zone(now)):%Y-%m-%d}"


def campaign_references(draft: Draft, campaign: Campaign) -> None:
    references(draft, "lifetime", "mtbf", *["grading"] * (campaign.plan.counting == "grading"))
