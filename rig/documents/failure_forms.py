"""Form H.5 of the lifetime standard: one for each failure, with all that its clause 15 asks for."""

from collections.abc import Iterable

from rig.documents.check_forms import OUTCOMES, countersignatures, result_text
from rig.documents.dossier import Dossier
from rig.documents.draft import Draft, label
from rig.documents.entries import classification_text
from rig.documents.formats import CLASSIFICATIONS, SEVERITIES, both_hours, reading, requirement
from rig.documents.model import Cell, Heading
from rig.ledger.accounts import Failure
from rig.ledger.wording import author_text
from rig.log import events as ev
from rig.log.records import CHANNELS, MS_PER_H

_STRESSES = {"temperature": "°C", "humidity": "%RH", "voltage": "V"}


def forms_h5(draft: Draft, dossier: Dossier, today: str) -> None:
    _, ledger = draft.translate, dossier.ledger
    for failure, weight in zip(ledger.roster.failures, ledger.weights, strict=True):
        if failure.number == 1:
            draft.annex(_("Form H.5: failure analysis"))
        else:
            draft.new_page()
        draft.add(Heading(_("Failure no. {number}").format(number=failure.number), 2))
        _form(draft, dossier, failure, weight, today)
        draft.signatures(
            _("Test operator"), _("Repair technician"), _("Test lead"), _("Technical lead")
        )


def dated_utc_ms(dossier: Dossier, failure: Failure) -> int:
    if failure.at_powered_ms == failure.found.powered_ms:
        return failure.found.utc_ms
    return dossier.chronicle.utc_ms_at(failure.at_powered_ms)[0]


def symptom(draft: Draft, dossier: Dossier, failure: Failure) -> str:
    """The rig's own description is in English, so its readings stand in for it."""
    results = _results(draft, dossier, dossier.chronicle.stories[failure.number].results)
    own_words = failure.description if failure.author or not results else ""
    return "\n".join(filter(None, [own_words, *results])) or draft.listing(failure.checks)


def _form(draft: Draft, dossier: Dossier, failure: Failure, weight: float, today: str) -> None:
    _, ledger, clock = draft.translate, dossier.ledger, dossier.clock
    story, product = dossier.chronicle.stories[failure.number], dossier.details.product
    unit_h = ledger.roster.units[failure.unit].running_ms(failure.at_powered_ms) / MS_PER_H
    restart = {
        True: _("The failure was gone after a restart."),
        False: _("The unit still failed after a restart.") if story.recheck else "",
        None: _("The unit has not been checked again."),
    }[failure.recovered]
    analysts = (e.body.author for e in story.assessments if isinstance(e.body, ev.Analysed))
    history = [
        f"{clock.minute(stamp.utc_ms)} {body.author}: {classification_text(draft, body)}"
        for __, stamp, body in story.assessments
        if isinstance(body, ev.Classified)
    ]
    conclusion = _("{classification}, {severity}. It counts as {weight:g}.").format(
        classification=_(CLASSIFICATIONS[failure.classification]),
        severity=_(SEVERITIES[failure.severity]),
        weight=weight,
    )
    draft.form(
        [(_("Manufacturer"), product.maker), (_("Product name"), product.name)],
        [(_("Product model"), product.model), (_("Serial number"), failure.unit)],
        [(_("Test began"), clock.minute(ledger.began.utc_ms)), (_("Date of report"), today)],
        [
            (_("Failure dated at"), clock.minute(dated_utc_ms(dossier, failure))),
            (_("Failure found at"), clock.minute(failure.found.utc_ms)),
        ],
        [
            (_("Unit's time by then"), both_hours(unit_h, ledger.factor, _)),
            (_("Site of the failure"), failure.part),
        ],
        [label(_("Discovery"), 4)],
        _room(_("Form of failure"), symptom(draft, dossier, failure)),
        [(_("Stress when found"), _stress(draft, dossier, failure))],
        _room(_("First conclusion"), restart, *_results(draft, dossier, story.recheck)),
        [(_("Recorder"), author_text(failure.author, _) or _("Found and recorded by the rig"))],
        [label(_("Review and repair"), 4)],
        _room(_("Cause of failure"), failure.cause),
        _room(_("Verification")),
        _room(_("Corrective action"), failure.corrective_action),
        [(_("Recorder"), draft.listing(dict.fromkeys(analysts)))],
        _room(_("Conclusion"), conclusion, *history),
        _room(_("Disposition")),
        countersignatures(_),
        joined=True,
    )


def _room(name: str, *lines: str) -> list[Cell]:
    return [label(name), Cell("\n".join(filter(None, lines)), span=3, lines=3)]


def _results(draft: Draft, dossier: Dossier, results: Iterable[ev.Result]) -> list[str]:
    _, checks = draft.translate, {check.name: check for check in dossier.ledger.campaign.checks}
    return [
        _("{check}: {value}, {outcome} (requirement: {requirement})").format(
            check=result.check,
            value=result_text(checks[result.check], result),
            outcome=_(OUTCOMES[result.result]),
            requirement=" ".join(requirement(checks[result.check], _).splitlines()),
        )
        for result in results
    ]


def _stress(draft: Draft, dossier: Dossier, failure: Failure) -> str:
    """A person may report a failure days later, so theirs is read at the moment they give."""
    log, seq = dossier.chronicle.log, failure.seq
    if failure.author:
        seq = min(seq, log.seq_at("powered_ms", failure.at_powered_ms))
    sample = log.last_sample(seq)
    values = dict(zip(CHANNELS, sample.values, strict=False)) if sample else {}
    read = ((values.get(channel), unit) for channel, unit in _STRESSES.items())
    return draft.listing(f"{reading(value)} {unit}" for value, unit in read if value is not None)
