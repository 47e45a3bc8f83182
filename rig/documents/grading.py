"""The report of a reliability grade (grading standard), from field records or from a log."""

from pathlib import Path

from analysis.grading import GRADE_1_FROM, GRADE_2_ABOVE
from rig.documents.criteria import counting_table
from rig.documents.details import (
    approvals,
    assessors,
    cover,
    product_form,
    recommendations,
    references,
    today,
)
from rig.documents.draft import Draft
from rig.documents.model import Paragraph
from rig.documents.provenance import DataFile
from rig.evaluation.history import History
from rig.evaluation.readout import Readout, hours, number
from rig.i18n import Language
from rig.plots.grading import grade_figure

_MOST_ROWS = 300


def write_grading(
    file: Path,
    history: History,
    readout: Readout,
    out: Path,
    language: Language,
    details_file: Path | None,
) -> None:
    draft, source = Draft(language), DataFile(file)
    _, details = draft.translate, source.details(details_file)
    conclusion = _conclusion(draft, history, readout)
    cover(
        draft, details, (_("Conclusion"), conclusion), (_("Date of report"), today(details.report))
    )
    source.stamp(draft)
    approvals(draft)
    if history.origin == "field":
        declaration = _(
            "The units were chosen at random, whether or not they had failed, and their "
            "records are true and complete (annex C of the standard)."
        )
        draft.form([(_("Declaration"), declaration)], joined=True)
        draft.signatures(_("Manufacturer's quality lead"))
    draft.new_page()
    draft.clause(_("Product to be assessed"))
    models = [(_("Models on record"), draft.listing(history.models[:20]))] if history.models else []
    product_form(draft, details.product, *models)
    draft.clause(_("Purpose, date and assessors"))
    assessors(draft, details, (_("Claimed service life"), hours(readout.fields["lifetime_h"])))
    references(draft, "grading")
    draft.clause(_("Data collected"))
    notes = source.describe(draft, readout.notes)
    _method(draft, readout)
    draft.clause(_("Results"))
    draft.fields(readout.facts)
    draft.items(notes)
    draft.figure(_("The grade, and the failures over time"), grade_figure(readout.fields, _))
    if readout.rows:
        draft.readout(_("Failures that count, in order of time"), readout)
    draft.clause(_("Conclusion and recommendations"))
    draft.subclause(_("Conclusion"))
    draft.add(Paragraph(conclusion, "verdict"))
    recommendations(draft, details.report)
    _units(draft, history)
    title = _("Reliability grading report")
    source.save(draft.finish(title, details.product.name, details.report.number), out)


def _method(draft: Draft, readout: Readout) -> None:
    _ = draft.translate
    draft.clause(_("Method of evaluation"))
    draft.fields([(_("Method and clauses"), readout.title)])
    draft.say(
        _(
            "With a total operating time T and r equivalent failures, the lower bound of the "
            "reliable life at confidence c is t(0.8) = 2T · ln(1/0.8) / χ²(c; 2r + 2). Its ratio "
            "to the claimed lifetime gives the grade. After a critical failure there is no grade."
        ),
    )
    ranges = (f"≥ {GRADE_1_FROM}", f"> {GRADE_2_ABOVE}, < {GRADE_1_FROM}", f"≤ {GRADE_2_ABOVE}")
    draft.table(
        _("Limits of the grades"),
        [("", 2), *((_("Grade {grade}").format(grade=grade), 1) for grade in (1, 2, 3))],
        [[_("t(0.8) / claimed lifetime"), *ranges]],
    )
    counting_table(draft, "grading")


def _conclusion(draft: Draft, history: History, readout: Readout) -> str:
    """A grade that the records are too few or too young for is never stated as if it held."""
    _, fields = draft.translate, readout.fields
    if fields["grade"] is None:
        return _("No grade, because of a critical failure")
    if history.simulated:
        text = _("Grade {grade} in a simulation")
    elif history.origin == "field" and fields["eligible"] is None:
        text = _("Grade {grade} by calculation; the records were not checked against table C.2")
    elif history.origin == "field" and fields["grade"] not in fields["eligible"]:
        text = _("Grade {grade} by calculation, but the records do not meet table C.2 for it")
    else:
        text = _("Reliability grade {grade}")
    return text.format(grade=fields["grade"])


def _units(draft: Draft, history: History) -> None:
    _, units = draft.translate, list(history.unit_hours.items())
    weights = dict.fromkeys(history.unit_hours, 0.0)
    for failure in history.failures:
        weights[failure.unit] = weights.get(failure.unit, 0.0) + failure.weight
    draft.annex(_("Operating time of each unit"))
    draft.table(
        "",
        [(_("No."), 1), (_("Serial number"), 3), (_("Time (h)"), 2), (_("Counted as"), 2)],
        (
            [str(place), serial, number(unit_h), number(weights[serial])]
            for place, (serial, unit_h) in enumerate(units[:_MOST_ROWS], 1)
        ),
    )
    draft.note_cut(_MOST_ROWS, len(units))
