"""The test outline (lifetime standard, clause 9), from a campaign file."""

from collections.abc import Iterable

from analysis.decisions import MtbfRule
from rig.campaign.fields import duration_text
from rig.campaign.forecast import forecast
from rig.campaign.plan import rule_of
from rig.campaign.schema import Campaign
from rig.documents.charts import lines_figure, profile_figure
from rig.documents.criteria import checks_table, equipment_table, plan_counting, time_rules
from rig.documents.details import Details, approvals, campaign_references, cover, product_form
from rig.documents.draft import BLANK, Draft, boxes
from rig.documents.model import Document
from rig.documents.plan_text import describe_plan, kind_of_test, lifetime_requirement, verifies
from rig.documents.stress_text import describe_stress
from rig.i18n import Language
from rig.worksheets import Worksheet


def outline_of(
    campaign: Campaign, details: Details, language: Language, worksheets: Iterable[Worksheet] = ()
) -> Document:
    draft, rule = Draft(language), rule_of(campaign)
    _ = draft.translate
    cover(
        draft,
        details,
        (_("Kind of test"), kind_of_test(rule, _)),
        (_("Place"), details.report.place),
    )
    approvals(draft)
    draft.new_page()
    draft.clause(_("Purpose and scope"))
    draft.supplied(details.report.purpose)
    draft.say(_("This outline governs the test of the product and the units named in clause 3."))
    campaign_references(draft, campaign)
    draft.clause(_("Product under test"))
    serials = draft.listing(unit.serial for unit in campaign.units)
    product_form(draft, details.product, (_("Serial numbers"), serials))
    draft.say(
        _(
            "The units shall be of the final design, and be installed as they are in use. Their "
            "state is entered on form H.1 before the test."
        )
    )
    draft.clause(_("Status of the lifetime"))
    status = boxes(
        _("Stated, and to be verified"), _("To be determined"), ticked=not verifies(rule)
    )
    draft.fields([(_("The lifetime is"), status), *lifetime_requirement(campaign, rule, _)])
    draft.clause(_("Test plan"))
    describe_plan(draft, campaign)
    if isinstance(rule, MtbfRule):
        draft.figure(_("The plan's lines, in test hours"), lines_figure(rule, _))
    _length(draft, campaign)
    draft.clause(_("Test conditions"))
    describe_stress(draft, campaign)
    draft.figure(_("The profile, to the end of its first cycle"), profile_figure(campaign, _))
    _equipment(draft, campaign)
    draft.clause(_("Checks and their criteria"))
    checks_table(draft, campaign)
    _failure_criteria(draft, campaign)
    _maintenance(draft, campaign)
    _records(draft, campaign)
    _failure_handling(draft)
    draft.clause(_("Other remarks"))
    draft.supplied(details.report.remarks)
    for worksheet in worksheets:
        _annex(draft, worksheet)
    return draft.finish(_("Lifetime test outline"), campaign.name, details.report.number)


def _length(draft: Draft, campaign: Campaign) -> None:
    _, expected = draft.translate, forecast(campaign)
    if expected.shortest_d and expected.longest_d:
        text = _(
            "With no failure the test runs for {shortest:.1f} days, and at the most for about "
            "{longest:.1f} days, not counting interruptions and repairs."
        )
        draft.say(text.format(shortest=expected.shortest_d, longest=expected.longest_d))


def _equipment(draft: Draft, campaign: Campaign) -> None:
    _, limits = draft.translate, campaign.limits
    draft.clause(_("Facilities and test equipment"))
    draft.say(
        _(
            "All equipment shall be within its calibration for the whole test. An instrument's "
            "largest error shall not exceed a third of the tolerance that it measures. The chamber "
            "shall have an over-temperature cut-out of its own."
        )
    )
    equipment_table(draft, campaign)
    if campaign.instruments and limits.temperature:
        low, high = (f"{celsius:g} °C" for celsius in limits.temperature)
        guarded = [_("{low} to {high}").format(low=low, high=high)]
        guarded += [
            f"{v:g} {unit}" for v, unit in ((limits.voltage, "V"), (limits.current, "A")) if v
        ]
        text = _("At a reading beyond these limits the rig goes to its safe state: {limits}.")
        draft.say(text.format(limits=draft.listing(guarded)))


def _failure_criteria(draft: Draft, campaign: Campaign) -> None:
    _ = draft.translate
    draft.clause(_("Failure criteria, classes and counting"))
    draft.say(_("A unit has failed in any of these cases (lifetime standard, 12.1):"))
    draft.items(
        [
            _("It stops working, in whole or in part."),
            _("A check gives a result outside its requirement."),
            _("A part of it comes loose, cracks, breaks or is damaged."),
            _("It can no longer be used safely and effectively."),
        ]
    )
    draft.say(
        _(
            "A failure that endangers a patient or an operator, or that breaches electrical or "
            "mechanical safety, is critical. A failure is non-relevant only on a ground that the "
            "standard lists, such as misuse or a fault of the test equipment."
        )
    )
    plan_counting(draft, campaign.plan.counting)


def _maintenance(draft: Draft, campaign: Campaign) -> None:
    _ = draft.translate
    draft.clause(_("Maintenance of the units"))
    if not campaign.maintenance:
        draft.say(_("No maintenance is planned, and none may be done during the test."))
        return
    draft.table(
        _("Planned maintenance"),
        [(_("Task"), 40), (_("Interval, in the unit's own time"), 25), (_("Procedure"), 35)],
        ([task.name, duration_text(task.every), BLANK] for task in campaign.maintenance),
    )
    draft.say(_("Planned maintenance is not a failure. No other may be done during the test."))


def _records(draft: Draft, campaign: Campaign) -> None:
    _ = draft.translate
    draft.clause(_("Checks and records during the test"))
    room = _(
        "Every unit is checked before and after the test at {celsius:g} °C and nominal voltage, "
        "and in between in the rounds that clause 6 gives. A unit that fails before the test does "
        "not start. Results go on form H.4, and operating time on form H.3."
    )
    draft.say(room.format(celsius=campaign.schedule.room_temperature))
    time_rules(draft)
    if campaign.instruments:
        logged = _(
            "The conditions are logged every {period}, together with every check, interruption "
            "and intervention. Nothing in the log is changed or deleted: a correction is a new "
            "entry, with its author and its reason."
        )
        draft.say(logged.format(period=duration_text(campaign.logging.every)))


def _failure_handling(draft: Draft) -> None:
    _ = draft.translate
    draft.clause(_("Reporting and handling of failures"))
    draft.items(
        [
            _("The failed unit is restarted once and checked again. Both results are recorded."),
            _("A unit that still fails is switched off, and dealt with as clause 5 says."),
            _("Each failure is analysed on a form H.5, with its cause and its corrective action."),
            _("The operator, the repair technician and the test and technical leads sign it."),
        ]
    )


def _annex(draft: Draft, worksheet: Worksheet) -> None:
    draft.annex(worksheet.title, landscape=worksheet.wide)
    for sentence in worksheet.summary:
        draft.say(sentence)
    for listing in worksheet.listings:
        draft.table(listing.title, listing.columns, listing.rows)
    for warning in worksheet.warnings:
        draft.warn(warning)
