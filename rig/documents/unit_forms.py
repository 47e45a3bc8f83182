"""Forms H.1 and H.3 of the lifetime standard: the units, and the time that each worked."""

from collections.abc import Sequence

from rig.documents.dossier import Dossier
from rig.documents.draft import NOTHING, Draft, Row, boxes, label
from rig.documents.formats import hours
from rig.documents.model import Cell
from rig.documents.periods import Period
from rig.documents.rounds import Round


def form_h1(draft: Draft, dossier: Dossier) -> None:
    _, ledger = draft.translate, dossier.ledger
    draft.annex(_("Form H.1: technical state of the units under test"))
    units, before = list(ledger.roster.units), dossier.chronicle.rounds.before
    entry = {serial: _entry_result(dossier, before.get(serial), serial) for serial in units}
    checked = {dossier.clock.day(first.stamp.utc_ms): None for first in before.values()}
    normal = (_("normal"), _("not normal"))
    overall = None if None in entry.values() else int(any(entry.values()))
    draft.form(
        [(_("Date of inspection"), draft.listing(checked))],
        dossier.product_line(_),
        [(_("Quantity"), str(len(units))), (_("Appearance"), boxes(_("passed"), _("not passed")))],
        [(_("Mass"), ""), (_("Factory inspection"), boxes(_("released"), _("not released")))],
        [(_("Size (L × W × H)"), ""), (_("Software version"), dossier.details.product.software)],
        [(_("Test on arrival"), boxes(*normal, ticked=overall))],
    )
    replaces = {unit.replaced_by: unit.serial for unit in ledger.roster.units.values()}
    draft.table(
        "",
        [(_("No."), 8), (_("Serial number"), 30), (_("Test on arrival"), 32), (_("Remarks"), 30)],
        (
            [
                str(number),
                serial,
                boxes(*normal, ticked=entry[serial]),
                _("Replaces {serial}").format(serial=replaces[serial])
                if serial in replaces
                else "",
            ]
            for number, serial in enumerate(units, 1)
        ),
    )
    parts = [_("Component"), _("Component number"), _("Quantity"), _("Software version")]
    draft.table("", [(name, 1) for name in (*parts, _("Remarks"))], [[""] * 5] * 4, joined=True)
    draft.signatures(_("Recorder"), _("Test staff"), _("Reviewed by"))


def _entry_result(dossier: Dossier, first: Round | None, serial: str) -> int | None:
    """Return which box to tick: none, unless every check has a result or one has failed."""
    checks = dossier.ledger.campaign.checks
    results = (first.results.get((serial, check.name)) for check in checks) if first else ()
    outcomes = {result and result.result for result in results}
    return 1 if "fail" in outcomes else 0 if outcomes == {"pass"} else None


def form_h3(draft: Draft, dossier: Dossier) -> None:
    _, clock = draft.translate, dossier.clock
    draft.annex(_("Form H.3: operating time"), landscape=True)
    draft.note(
        _(
            "Effective time is confirmed time in test hours, rounded so that the rows add up. "
            "Relevant failures are those that the plan counts."
        )
    )
    draft.form(
        dossier.product_line(_),
        [(_("Manufacturer"), dossier.details.product.maker), (_("Time zone"), str(clock.zone))],
    )
    rows: list[Row] = []
    number = 0
    for serial, periods in dossier.periods.items():
        for period in periods:
            number += 1
            times = map(clock.minute, (period.start_utc_ms, period.end_utc_ms))
            rows.append([str(number), serial, *times, *_sums([period]), period.recorder, ""])
        if len(periods) > 1:
            rows.append(_total(_("Sum for {serial}").format(serial=serial), periods))
    rows.append(_total(_("All units"), [p for own in dossier.periods.values() for p in own]))
    columns = [
        (_("No."), 5.5),
        (_("Serial number"), 13),
        (_("Start of work"), 16),
        (_("End of work"), 16),
        (_("Effective time (h)"), 10),
        (_("Tests made"), 7),
        (_("Failures found"), 9),
        (_("Relevant failures"), 9.5),
        (_("Recorder"), 10),
        (_("Witness"), 9),
    ]
    draft.table("", columns, rows, joined=True)
    draft.signatures(
        _("Manufacturer's technical lead"),
        _("Manufacturer's quality lead"),
        _("Laboratory's test lead"),
    )


def _sums(periods: Sequence[Period]) -> list[str]:
    checks = [period.checks for period in periods if period.checks is not None]
    return [
        hours(sum(period.earned_ms for period in periods)),
        str(sum(checks)) if checks else NOTHING,
        str(sum(period.failures for period in periods)),
        str(sum(period.counted for period in periods)),
    ]


def _total(name: str, periods: Sequence[Period]) -> Row:
    return [label(name, 4), *(Cell(text, 1, "number") for text in _sums(periods)), Cell("", 2)]
