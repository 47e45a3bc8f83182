"""The plan and the report of a reassessment of service life (reassessment guide, 5.1 and 5.3)."""

from pathlib import Path

from analysis.life.reassessment import Reassessment
from rig.documents.details import (
    Details,
    approvals,
    assessors,
    cover,
    product_form,
    recommendations,
    references,
    today,
)
from rig.documents.draft import Draft
from rig.documents.model import Document, Paragraph
from rig.documents.provenance import DataFile
from rig.evaluation.readout import Readout, number
from rig.i18n import Language
from rig.life.lives import Lives
from rig.life.wording import parameters_text
from rig.plots.probability import reassessment_figure

_MOST_ROWS = 300


def plan_of(details: Details, language: Language) -> Document:
    draft = Draft(language)
    _, report = draft.translate, details.report
    cover(draft, details, (_("Place"), report.place))
    approvals(draft)
    draft.new_page()
    draft.clause(_("Purpose and scope"))
    draft.supplied(report.purpose)
    draft.say(
        _(
            "The expected service life of the product is to be assessed anew from the records of "
            "units in use. The guide does not cover devices that treat life-threatening conditions "
            "and whose performance degrades readily, such as pacemakers."
        )
    )
    references(draft, "reassessment")
    draft.clause(_("Product to be assessed"))
    product_form(draft, details.product, (_("Claimed service life"), ""), (_("Units in use"), ""))
    draft.clause(_("Collection of the data"))
    draft.fields([(_("Sources of the data"), ""), (_("Period covered"), "")])
    draft.items(
        [
            _("The units are of one model, and are chosen whether or not they have failed."),
            _("For a unit that has failed, its operating time to the first failure is recorded."),
            _("For every other unit, its operating time so far is recorded, as a suspension."),
            _("All times are in one unit. Failures at three or more different times are needed."),
        ]
    )
    _method(draft)
    draft.clause(_("Other remarks"))
    draft.supplied(report.remarks)
    return draft.finish(_("Service life reassessment plan"), details.product.name, report.number)


def write_reassessment(
    file: Path,
    lives: Lives,
    result: Reassessment,
    readout: Readout,
    out: Path,
    language: Language,
    details_file: Path | None,
) -> None:
    draft, source = Draft(language), DataFile(file)
    _, details, unit = draft.translate, source.details(details_file), lives.source.time_unit
    cover(draft, details, (_("Date of report"), today(details.report)))
    source.stamp(draft)
    approvals(draft)
    draft.new_page()
    draft.clause(_("Product to be assessed"))
    product_form(draft, details.product)
    draft.clause(_("Purpose, date and assessors"))
    assessors(draft, details, (_("Claimed service life"), ""))
    references(draft, "reassessment")
    draft.clause(_("Data collected"))
    notes = source.describe(draft, readout.notes, readout.facts[0], (_("Unit of time"), unit or ""))
    _method(draft)
    draft.clause(_("Course of the evaluation"))
    _ranks(draft, result)
    models = (each.distribution for each in result.candidates)
    draft.table(
        _("Parameters, by least squares"),
        [(_("Reliability model"), 2), (_("Fitted parameters"), 3)],
        ([_(model.family.title), parameters_text(model.parameters)] for model in models),
    )
    draft.figure(_("The four models on probability paper"), reassessment_figure(result, unit, _))
    draft.readout(_("Test of fit, squared error and lives"), readout)
    draft.clause(_("Results"))
    draft.fields(readout.facts[1:])
    draft.items(notes)
    draft.clause(_("Conclusion and recommendations"))
    draft.subclause(_("Conclusion"))
    draft.add(Paragraph(_conclusion(draft, readout, unit), "verdict"))
    recommendations(draft, details.report)
    _data(draft, lives)
    title = _("Service life reassessment report")
    source.save(draft.finish(title, details.product.name, details.report.number), out)


def _method(draft: Draft) -> None:
    _ = draft.translate
    draft.clause(_("Method of evaluation"))
    draft.items(
        [
            _(
                "The failures are put in order of time, and failure i among N units is given "
                "F = (i − 0.3)/(N + 0.4). Where a suspension comes before a failure, i is "
                "Johnson's adjusted rank (5.2.2)."
            ),
            _(
                "The two-parameter exponential, Weibull, normal and lognormal models are each "
                "fitted by least squares on their probability paper (5.2.3)."
            ),
            _(
                "Each is put to the Kolmogorov-Smirnov test (5.2.4). That test passes most models "
                "that were fitted to the same data, so a bootstrap p-value is given beside it."
            ),
            _("Of those that pass, the one with the least squared error SSE is chosen (5.2.5)."),
            _("Its mean life and reliable life stand for the expected service life (5.2.7)."),
        ]
    )


def _ranks(draft: Draft, result: Reassessment) -> None:
    _, ranks = draft.translate, result.ranks
    columns = [_("No."), _("Time to failure"), _("Rank i"), "R(t)", "F(t)"]
    found = zip(ranks.time[:_MOST_ROWS], ranks.rank, ranks.probability, strict=False)
    draft.table(
        _("Reliability and cumulative probability of failure"),
        [(name, 1) for name in columns],
        (
            [str(place), number(time), number(rank), f"{1 - share:.4f}", f"{share:.4f}"]
            for place, (time, rank, share) in enumerate(found, 1)
        ),
    )
    draft.note_cut(_MOST_ROWS, len(ranks.time))


def _conclusion(draft: Draft, readout: Readout, unit: str | None) -> str:
    _, fields = draft.translate, readout.fields
    if fields["chosen"] is None:
        return _("No model fits the data, so no service life can be given.")
    mean, reliable = (
        f"{number(fields[name])}\xa0{unit or ''}".strip() for name in ("mean_life", "reliable_life")
    )
    text = _("The mean life is {mean}, and the reliable life at R = {reliability:g} is {reliable}.")
    return text.format(mean=mean, reliability=fields["reliability"], reliable=reliable)


def _data(draft: Draft, lives: Lives) -> None:
    _, data = draft.translate, lives.data
    draft.annex(_("Data collected"))
    columns = [_("No."), _("Serial number"), _("Operating time"), _("Failed or not"), _("Quantity")]
    states = {True: _("has failed"), False: _("has not failed")}
    found = zip(lives.serials[:_MOST_ROWS], data.time, data.failed, data.count, strict=False)
    draft.table(
        "",
        [(name, 1) for name in columns],
        (
            [str(place), serial or "—", number(time), states[bool(failed)], number(count)]
            for place, (serial, time, failed, count) in enumerate(found, 1)
        ),
    )
    draft.note_cut(_MOST_ROWS, len(data.time))
