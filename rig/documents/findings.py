"""The failures, the figures and the verdict of a test (lifetime standard, 16.2 e to g)."""

from analysis.counting import plan_count
from analysis.decisions import MeasureRule, MtbfRule
from rig.documents.criteria import plan_counting, time_rules
from rig.documents.dossier import Dossier
from rig.documents.draft import NOTHING, Draft, Row, label
from rig.documents.failure_forms import dated_utc_ms, symptom
from rig.documents.formats import CLASSIFICATIONS, both_hours, hours, short
from rig.documents.model import Cell, Paragraph
from rig.evaluation.bounds import tally_of
from rig.evaluation.history import hours_factor
from rig.evaluation.readout import percent
from rig.i18n import N_
from rig.ledger import Ledger
from rig.ledger.accounts import UnitAccount
from rig.ledger.wording import reason_text
from rig.plots.plans import sequential_figure

_CONFIDENCE = 0.9  # the grading standard's, B.4.1; the others name none
_VERDICTS = {
    "accept": N_("Accepted: the requirement is met"),
    "reject": N_("Rejected: the requirement is not met"),
    "complete": N_("Measurement complete"),
    "undecided": N_("No verdict: the test is not finished"),
}
_STATES = {
    "starting": N_("Awaiting its checks"),
    "on-test": N_("On test"),
    "restarting": N_("Failed, awaiting a restart"),
    "repair": N_("Awaiting repair"),
    "maintenance": N_("In maintenance"),
    "withdrawn": N_("Withdrawn from the test"),
    "not-started": N_("Did not start"),
}


def verdict_text(draft: Draft, ledger: Ledger) -> str:
    _ = draft.translate
    verdict = _(_VERDICTS[ledger.verdict])
    if ledger.origin == "simulated":
        return _("{verdict} (in a simulation)").format(verdict=verdict)
    return verdict


def describe_failures(draft: Draft, dossier: Dossier) -> None:
    _, ledger = draft.translate, dossier.ledger
    if not ledger.roster.failures:
        draft.say(_("No failure was recorded."))
        return
    units = ledger.roster.units
    columns = [
        (_("No."), 6),
        (_("Serial number"), 14),
        (_("Failure dated at"), 17),
        (_("Unit's time (h)"), 10),
        (_("Form of failure"), 25),
        (_("Classification"), 18),
        (_("Counted as"), 10),
    ]
    rows = (
        [
            str(failure.number),
            failure.unit,
            dossier.clock.minute(dated_utc_ms(dossier, failure)),
            hours(units[failure.unit].running_ms(failure.at_powered_ms)),
            symptom(draft, dossier, failure),
            _(CLASSIFICATIONS[failure.classification]),
            f"{weight:g}",
        ]
        for failure, weight in zip(ledger.roster.failures, ledger.weights, strict=True)
    )
    draft.table(_("Failures in the test"), columns, rows)
    draft.note(_("Each has its own form H.5 in the annexes, with its handling and its history."))
    plan_counting(draft, ledger.counting)


def describe_data(draft: Draft, dossier: Dossier) -> None:
    _, ledger = draft.translate, dossier.ledger
    draft.subclause(_("Time on test"))
    if ledger.origin != "imported":
        time_rules(draft)
    _unit_table(draft, dossier)
    excused = [unit.serial for unit in ledger.roster.units.values() if unit.excused]
    if excused and isinstance(ledger.rule, MtbfRule):
        text = _(
            "Withdrawn after a failure, and so left out of the rule that every unit needs half "
            "the mean time: {units}. Their hours and failures do count."
        )
        draft.say(text.format(units=draft.listing(excused)))
    if figure := sequential_figure(ledger, _):
        draft.figure(_("The test against the plan's lines"), figure)
    if isinstance(ledger.rule, MtbfRule | MeasureRule) and ledger.confirmed_h:
        draft.subclause(_("MTBF and its confidence bounds"))
        _bounds(draft, ledger)


def conclude(draft: Draft, dossier: Dossier) -> None:
    _, ledger = draft.translate, dossier.ledger
    draft.add(Paragraph(verdict_text(draft, ledger), "verdict"))
    draft.say(reason_text(ledger, _), _("These are test hours.") if ledger.factor else "")
    decided_at = ledger.decision.figures.get("count")
    if isinstance(decided_at, int) and decided_at < plan_count(ledger.weights):
        draft.say(_("Further failures came after the verdict was reached, and do not change it."))
    results = [
        (_("Cumulative confirmed time"), both_hours(ledger.confirmed_h, ledger.factor, _)),
        (_("Failures recorded"), str(len(ledger.roster.failures))),
        (_("Failures counted"), str(plan_count(ledger.weights))),
    ]
    if isinstance(life_h := ledger.decision.figures.get("life_h"), float):
        plan = ledger.campaign.plan
        name = _("Assessed service life")
        if plan.reliability and plan.confidence:
            name = _("Reliable life t({reliability:g}), lower {level} bound").format(
                reliability=plan.reliability, level=percent(plan.confidence)
            )
        results.append((name, both_hours(life_h, ledger.factor, _)))
    draft.fields(results)


def _state(ledger: Ledger, unit: UnitAccount) -> str:
    if unit.excused:
        return N_("Withdrawn after a failure")
    ended = unit.state == "on-test" and ledger.verdict != "undecided"
    return N_("In working order") if ended else _STATES[unit.state]


def _unit_table(draft: Draft, dossier: Dossier) -> None:
    _, ledger = draft.translate, dossier.ledger
    columns = [(_("Serial number"), 24), (_("State at the end"), 30), (_("Test hours"), 15)]
    columns += [(_("Equivalent hours"), 16)] if ledger.factor else []
    columns += [(_("Failures recorded"), 14), (_("Counted as"), 14)]
    weighed = list(zip(ledger.roster.failures, ledger.weights, strict=True))

    def figures(*serials: str) -> list[str]:
        periods = (period for serial in serials for period in dossier.periods.get(serial, ()))
        exact_ms = sum(ledger.roster.units[serial].confirmed_ms() for serial in serials)
        weights = [weight for failure, weight in weighed if failure.unit in serials]
        return [
            hours(sum(period.earned_ms for period in periods)),
            *([hours(exact_ms * ledger.factor)] if ledger.factor else []),
            str(len(weights)),
            f"{sum(weights):g}",
        ]

    rows: list[Row] = [
        [
            unit.serial,
            _(_state(ledger, unit)),
            *figures(unit.serial),
        ]
        for unit in ledger.roster.units.values()
    ]
    totals = (Cell(text, style="number") for text in figures(*ledger.roster.units))
    draft.table(
        _("Confirmed time of each unit"), columns, [*rows, [label(_("All units"), 2), *totals]]
    )


def _bounds(draft: Draft, ledger: Ledger) -> None:
    _, tally = draft.translate, tally_of(ledger, draft.translate)
    level = percent(_CONFIDENCE)
    found: list[tuple[str, float | None]] = [
        (_("Point estimate T/r"), tally.total_h / tally.failures if tally.failures else None)
    ]
    methods = [(_("χ² method"), tally.bounds)]
    if tally.stop and not tally.stop.plan.is_fixed:
        methods.append((_("exact for the plan's stopping rule"), tally.stop.bounds))
    for method, bounds in methods:
        both = bounds(_CONFIDENCE, two_sided=True)
        for name, value_h in (
            (_("One-sided {level} lower bound, {method}"), bounds(_CONFIDENCE).lower),
            (_("Two-sided {level} interval, lower end, {method}"), both.lower),
            (_("Two-sided {level} interval, upper end, {method}"), both.upper),
        ):
            found.append((name.format(level=level, method=method), value_h))
    scales = {_("Test hours"): 1 / hours_factor(ledger)}
    if ledger.factor:
        scales[_("Equivalent hours")] = ledger.factor / hours_factor(ledger)
    draft.table(
        _("MTBF, assuming a constant failure rate"),
        [(_("Estimate"), 68), *((name, 16) for name in scales)],
        (
            [name, *(f"{value * scale:.1f}" if value else NOTHING for scale in scales.values())]
            for name, value in found
        ),
    )
    ended = _("at a failure") if tally.ended_on_failure else _("at a set time")
    draft.note(
        _(
            "T = {total} test hours and r = {count:g}. The χ² bounds take the test as ended "
            "{ended}."
        ).format(total=short(ledger.confirmed_h), count=tally.failures, ended=ended),
        _(
            "They ignore that a sequential test may stop early, so the exact bounds are to be "
            "quoted."
        )
        if len(methods) > 1
        else "",
    )
