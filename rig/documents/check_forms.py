"""Form H.4 of the lifetime standard: in full before and after the test, and summed up between."""

from collections.abc import Sequence

from rig.campaign.schema import Check
from rig.documents.dossier import Dossier
from rig.documents.draft import BLANK, NOTHING, Draft, boxes, label
from rig.documents.formats import check_value, hours, reading, requirement
from rig.documents.model import Cell, Heading
from rig.documents.rounds import Round
from rig.evaluation.readout import Translate
from rig.i18n import N_
from rig.log.events import Result

OUTCOMES = {"pass": N_("passed"), "fail": N_("not passed"), "error": N_("not measured")}


def form_h4(draft: Draft, dossier: Dossier) -> None:
    _, rounds = draft.translate, dossier.chronicle.rounds
    draft.annex(_("Form H.4: checks of function and performance"))
    if dossier.ledger.origin == "imported":
        draft.say(_("The checks were recorded by hand. Attach the signed forms here."))
        return
    _full_forms(draft, dossier, _("Before the test"), rounds.before, ticked=0)
    draft.add(Heading(_("During the test"), 2))
    _cycle_table(draft, dossier, _("Rounds of the first cycle"), rounds.first_cycle)
    _cycle_table(draft, dossier, _("Rounds of the last whole cycle"), rounds.last_whole_cycle)
    if rounds.by_temperature:
        draft.table(
            _("Rounds at each temperature of the profile"),
            [(_("Temperature (°C)"), 1), (_("Number of rounds"), 1)],
            ([f"{c:g}", str(count)] for c, count in sorted(rounds.by_temperature.items())),
        )
    _summary_table(draft, dossier)
    draft.note(_("Every single result is in the log, and can be exported from it."))
    _full_forms(draft, dossier, _("After the test"), rounds.after, ticked=2)


def countersignatures(_: Translate) -> list[Cell]:
    blank = Cell("", lines=3)
    return [
        label(_("Signed for the manufacturer")),
        blank,
        label(_("Signed for the laboratory")),
        blank,
    ]


def result_text(check: Check, result: Result) -> str:
    """A note is the reply of a unit or the word of a person, where there is no number."""
    if result.value is None and result.note and result.result != "error":
        return result.note
    return check_value(check, result.value)


def _full_forms(
    draft: Draft, dossier: Dossier, title: str, by_unit: dict[str, Round], *, ticked: int
) -> None:
    _, checks = draft.translate, dossier.ledger.campaign.checks
    draft.add(Heading(title, 2))
    if not by_unit:
        draft.say(_("No such round has been held."))
    for number, held in sorted({held.number: held for held in by_unit.values()}.items()):
        started = held.started
        conditions = [
            f"{reading(value)} {unit}"
            for value, unit in ((started.temperature, "°C"), (started.voltage, "V"))
            if value is not None
        ]
        humidity = BLANK[:6] if started.humidity is None else reading(started.humidity)
        occasions = boxes(
            _("Before the test"), _("During the test"), _("After the test"), ticked=ticked
        )
        draft.form(
            dossier.product_line(_),
            [(_("Occasion"), occasions)],
            [
                (_("Date and time"), dossier.clock.minute(held.stamp.utc_ms)),
                (_("Conditions"), draft.listing([*conditions, f"{humidity} %RH"])),
            ],
            joined=True,
        )
        serials = [s for s in dossier.ledger.roster.units if s in by_unit]
        items = [(s, check) for s in serials if by_unit[s].number == number for check in checks]
        draft.table(
            "",
            [
                (_("No."), 6),
                (_("Serial number"), 16),
                (_("Test item"), 20),
                (_("Requirement"), 29),
                (_("Test result"), 15),
                (_("Judgement"), 14),
            ],
            ([str(n), *_item_row(draft, held, *item)] for n, item in enumerate(items, 1)),
            joined=True,
        )
        draft.form(countersignatures(_))


def _item_row(draft: Draft, held: Round, serial: str, check: Check) -> list[str]:
    _, result = draft.translate, held.results.get((serial, check.name))
    value = result_text(check, result) if result else NOTHING
    judgement = _(OUTCOMES[result.result]) if result else _("not answered")
    return [serial, check.name, requirement(check, _), value, judgement]


def _cycle_table(draft: Draft, dossier: Dossier, title: str, rounds: Sequence[Round]) -> None:
    _ = draft.translate
    if not rounds:
        return
    columns = [
        (_("Round no."), 9),
        (_("Date and time"), 19),
        (_("Cycle"), 9),
        (_("Hour of the cycle"), 12),
        (_("Temperature (°C)"), 15),
        (_("Voltage (V)"), 11),
        (_("Checks passed"), 12),
        (_("Checks not passed"), 13),
    ]
    rows = []
    for held in rounds:
        outcomes = [result.result for result in held.results.values()]
        rows.append(
            [
                str(held.number),
                dossier.clock.minute(held.stamp.utc_ms),
                str(held.cycle),
                hours(held.into_cycle_ms),
                reading(held.started.temperature),
                reading(held.started.voltage),
                *(str(outcomes.count(outcome)) for outcome in ("pass", "fail")),
            ]
        )
    draft.table(title, columns, rows)
    if rounds[-1].number - rounds[0].number >= len(rounds):
        draft.note(_("The rounds are many, so only some of them are listed."))


def _summary_table(draft: Draft, dossier: Dossier) -> None:
    _, ledger, rows = draft.translate, dossier.ledger, []
    for serial in ledger.roster.units:
        for check in ledger.campaign.checks:
            if found := dossier.chronicle.rounds.readings.get((serial, check.name)):
                extremes = (found.lowest, found.highest) if found.lowest <= found.highest else ()
                counts = (str(found.outcomes[o]) for o in ("pass", "fail", "error", "missed"))
                values = (check_value(check, value) for value in extremes or (None, None))
                rows.append([serial, check.name, *counts, *values])
    columns = [
        (_("Serial number"), 15),
        (_("Test item"), 19),
        (_("Times passed"), 9),
        (_("Times not passed"), 9),
        (_("Times not measured"), 11.5),
        (_("Times missed"), 9),
        (_("Lowest reading"), 14),
        (_("Highest reading"), 14),
    ]
    if rows:
        draft.table(_("All rounds together"), columns, rows)
