"""The test report (lifetime standard, 16.2; mtbf standard, 5.1.6), from a log."""

from pathlib import Path

from rig.documents import findings
from rig.documents.achieved import describe_achieved
from rig.documents.charts import achieved_figure
from rig.documents.check_forms import form_h4
from rig.documents.chronicle import Chronicle, Episode
from rig.documents.criteria import checks_table, equipment_table
from rig.documents.details import (
    approvals,
    campaign_references,
    cover,
    product_form,
    read_details,
    recommendations,
    today,
)
from rig.documents.dossier import Dossier
from rig.documents.draft import Draft
from rig.documents.entries import length_ms, record_of_events
from rig.documents.failure_forms import forms_h5
from rig.documents.formats import hours
from rig.documents.model import Document
from rig.documents.plan_text import describe_plan, kind_of_test, lifetime_requirement
from rig.documents.provenance import describe_log, log_source, refuse_unverified, stamp_log
from rig.documents.saving import check_destination, save_document
from rig.documents.stress_text import describe_stress
from rig.documents.unit_forms import form_h1, form_h3
from rig.i18n import Language
from rig.log import events as ev
from rig.log.connection import DamagedLogError
from rig.log.integrity import Verification, verify_log
from rig.log.reader import LAST, LogReader
from rig.log.records import utc_datetime

_MOST_CYCLES_LEGIBLE = 12  # in one chart


def write_report(log: Path, out: Path, language: Language, details: Path | None = None) -> None:
    """Write a log's report as HTML or DOCX. `details` is a TOML file with [product] and [report].

    Of a log that fails verification the report says so on every page, and RigError is then raised.
    """
    check_destination(out)
    verification = verify_log(log)
    save_document(report_of(log, verification, language, details), out)
    refuse_unverified(log, verification, out)


def report_of(
    log: Path, verification: Verification, language: Language, details: Path | None = None
) -> Document:
    def compose(upto: int) -> Document:
        chronicle = Chronicle(reader, upto)
        known = read_details(details, chronicle.ledger.campaign)
        return _compose(Draft(language), Dossier(chronicle, known, verification))

    with LogReader(log) as reader:
        if verification.problem is None:
            return compose(verification.records)  # a running rig has added more since
        try:
            return compose(LAST)
        except (DamagedLogError, ArithmeticError, LookupError, TypeError, ValueError):
            # An altered record can hold anything. What comes before it can still be reported.
            if not verification.records:
                raise DamagedLogError(log, verification.problem) from None
            return compose(verification.records)


def _compose(draft: Draft, dossier: Dossier) -> Document:
    _, ledger, report = draft.translate, dossier.ledger, dossier.details.report
    cover(
        draft,
        dossier.details,
        (_("Kind of test"), kind_of_test(ledger.rule, _)),
        (_("Result of the test"), findings.verdict_text(draft, ledger)),
        (_("Date of report"), today(report)),
    )
    stamp_log(draft, ledger, dossier.verification)
    approvals(draft)
    draft.new_page()
    _introduce(draft, dossier)
    draft.clause(_("Test plan"))
    describe_plan(draft, ledger.campaign)
    draft.clause(_("Test conditions"))
    _conditions(draft, dossier)
    draft.clause(_("Equipment and checks"))
    identities = {name: "\n".join(seen) for name, seen in dossier.chronicle.identities.items()}
    last_day = utc_datetime(dossier.chronicle.ended_utc_ms).astimezone(dossier.clock.zone).date()
    equipment_table(draft, ledger.campaign, identities, last_day)
    checks_table(draft, ledger.campaign)
    draft.clause(_("Failures and their handling"))
    findings.describe_failures(draft, dossier)
    draft.clause(_("Treatment of the data"))
    findings.describe_data(draft, dossier)
    draft.clause(_("Conclusion and recommendations"))
    draft.subclause(_("Conclusion"))
    findings.conclude(draft, dossier)
    recommendations(draft, report)
    draft.clause(_("People responsible, and the record"))
    recorders = draft.listing(f"durarig {version}" for version in dossier.chronicle.versions)
    people = (_("People responsible"), report.people), (_("Recorded with"), recorders)
    describe_log(draft, dossier.chronicle.log.path, dossier.verification, *people)
    form_h1(draft, dossier)
    form_h3(draft, dossier)
    form_h4(draft, dossier)
    forms_h5(draft, dossier, today(report))
    record_of_events(draft, dossier)
    source = log_source(draft, dossier.verification)
    return draft.finish(_("Lifetime test report"), ledger.campaign.name, report.number, source)


def _introduce(draft: Draft, dossier: Dossier) -> None:
    _, ledger, report = draft.translate, dossier.ledger, dossier.details.report
    draft.clause(_("Product under test"))
    serials = (_("Serial numbers"), draft.listing(ledger.roster.units))
    product_form(draft, dossier.details.product, serials)
    draft.clause(_("Purpose, dates and place"))
    ended = _("Last record") if ledger.verdict == "undecided" else _("Test ended at")
    draft.fields(
        [
            (_("Purpose of the test"), report.purpose),
            (_("Kind of test"), kind_of_test(ledger.rule, _)),
            *lifetime_requirement(ledger.campaign, ledger.rule, _),
            (_("Laboratory"), report.laboratory),
            (_("Place"), report.place),
            (_("Test began"), dossier.clock.minute(ledger.began.utc_ms)),
            (ended, dossier.clock.minute(dossier.chronicle.ended_utc_ms)),
            (_("Time zone"), str(dossier.clock.zone)),
        ]
    )
    campaign_references(draft, ledger.campaign)


def _conditions(draft: Draft, dossier: Dossier) -> None:
    _, ledger, chronicle = draft.translate, dossier.ledger, dossier.chronicle
    draft.subclause(_("As specified"))
    describe_stress(draft, ledger.campaign)
    draft.subclause(_("As achieved"))
    if ledger.origin == "imported":
        draft.say(_("The conditions were not logged. Attach the chamber's own records."))
        return
    describe_achieved(draft, chronicle)
    _charts(draft, chronicle)
    _course(draft, dossier)


def _charts(draft: Draft, chronicle: Chronicle) -> None:
    _, log, ledger = draft.translate, chronicle.log, chronicle.ledger
    last, cycle_ms = log.last_sample(ledger.seq), ledger.profile.cycle_ms
    ends_ms = {
        _("Conditions as measured over the whole test"): last.stamp.elapsed_ms if last else 0
    }
    if ledger.now.profile_ms > _MOST_CYCLES_LEGIBLE * cycle_ms:
        first_cycle = log.head(log.seq_at("profile_ms", ledger.profile.opening_ms + cycle_ms))
        ends_ms[_("Conditions as measured to the end of the first cycle")] = (
            first_cycle.stamp.elapsed_ms
        )
    for title, end_ms in ends_ms.items():
        if figure := achieved_figure(log, ledger.seq, end_ms, _):
            draft.figure(title, figure)


def _course(draft: Draft, dossier: Dossier) -> None:
    _, ledger, chronicle = draft.translate, dossier.ledger, dossier.chronicle
    draft.subclause(_("Course of the test"))

    def summed(episodes: list[Episode]) -> str:
        total = hours(sum(length_ms(dossier, episode) for episode in episodes))
        text = _("{count}, for {hours} h in all").format(count=len(episodes), hours=total)
        return text if episodes else "0"

    outcomes = [readings.outcomes for readings in chronicle.rounds.readings.values()]
    reclassified = sum(isinstance(entry.body, ev.Classified) for entry in chronicle.entries)
    cycles = max(0, ledger.schedule_ms - ledger.profile.opening_ms) / ledger.profile.cycle_ms
    draft.form(
        [(_("Profile time (h)"), hours(ledger.now.profile_ms)), (_("Cycles run"), f"{cycles:.2f}")],
        [
            (_("Rounds of checks"), str(ledger.roster.rounds)),
            (_("Switched off and on"), str(chronicle.power_cycles)),
        ],
        [
            (_("Interruptions"), summed(chronicle.interruptions)),
            (_("Excursions"), summed(chronicle.excursions)),
        ],
        [
            (_("Checks missed"), str(sum(each["missed"] for each in outcomes))),
            (_("Checks not measured"), str(sum(each["error"] for each in outcomes))),
        ],
        [
            (_("Alarms raised"), str(len(chronicle.alarms))),
            (_("Reclassifications"), str(reclassified)),
        ],
    )
    draft.note(
        _(
            "No time is earned in an interruption or an excursion. Each of these, each alarm, each "
            "check missed or not measured and each reclassification is in the record of events."
        )
    )
