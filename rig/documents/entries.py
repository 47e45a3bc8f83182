"""The annex that lists every interruption, excursion, alarm, lapsed check and intervention."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from msgspec.structs import replace

from rig.documents.chronicle import Episode
from rig.documents.dossier import Dossier
from rig.documents.draft import NOTHING, Draft
from rig.documents.formats import CLASSIFICATIONS, SEVERITIES
from rig.documents.rounds import Item
from rig.i18n import N_
from rig.ledger.wording import action_reason, alarm_text, author_text
from rig.live.narration import hold_text, sentence
from rig.log import events as ev

_LAPSES = {
    "missed": N_("Question not answered"),
    "error": N_("Could not be measured"),
    "late": N_("Round held late"),
}
# Their causes are a driver's advice to the technician, and in English only.
_DIAGNOSED = ("instrument-lost", "check-error", "crashed", "log-unwritable")


def record_of_events(draft: Draft, dossier: Dossier) -> None:
    _, chronicle, clock = draft.translate, dossier.chronicle, dossier.clock
    lists = (chronicle.interruptions, chronicle.excursions, chronicle.alarms)
    if not (any(lists) or chronicle.rounds.lapses or chronicle.entries):
        return
    draft.annex(_("Record of events"))
    titles = (_("Interruptions"), _("Excursions from the tolerance band"), _("Alarms raised"))
    for title, episodes in zip(titles, lists, strict=True):
        if episodes:
            _episode_table(draft, dossier, title, episodes)
    if lapses := chronicle.rounds.lapses:
        draft.table(
            _("Checks that were missed, late or not measured"),
            [
                (_("First round"), 17),
                (_("Last round"), 17),
                (_("Number of rounds"), 10),
                (_("What happened"), 20),
                (_("Checks and units"), 36),
            ],
            (
                [
                    *(clock.minute(held.stamp.utc_ms) for held in (lapse.first, lapse.last)),
                    str(lapse.rounds),
                    _(_LAPSES[lapse.kind]),
                    _items_text(draft, lapse.items),
                ]
                for lapse in lapses
            ),
        )
    if chronicle.entries:
        draft.table(
            _("Interventions, reclassifications and changes"),
            [(_("Date and time"), 17), (_("By whom"), 15), (_("What happened"), 68)],
            (
                [
                    clock.minute(stamp.utc_ms),
                    author_text(getattr(body, "author", NOTHING), _),
                    event_text(draft, body),
                ]
                for __, stamp, body in chronicle.entries
            ),
        )


def length_ms(dossier: Dossier, episode: Episode) -> int:
    end_utc_ms = episode.end_utc_ms or dossier.chronicle.ended_utc_ms
    return max(0, end_utc_ms - episode.start_utc_ms)


def classification_text(draft: Draft, body: ev.Classified) -> str:
    _ = draft.translate
    names = [CLASSIFICATIONS[body.classification], body.severity and SEVERITIES[body.severity]]
    text = _("Failure no. {number} was classified: {classification}.").format(
        number=body.failure, classification=draft.listing(_(name) for name in names if name)
    )
    return draft.sentences(text, body.reason)


def event_text(draft: Draft, body: ev.Body) -> str:
    _ = draft.translate
    match body:
        case ev.Classified():
            return classification_text(draft, body)
        case ev.AlarmRaised() if body.code in _DIAGNOSED:
            arguments = body.arguments | {"cause": _("the log has the details.")}
            return alarm_text(replace(body, arguments=arguments), _)
        case ev.AlarmRaised():
            return alarm_text(body, _)
        case ev.HoldStarted():
            return hold_text(body.causes, _)
        case ev.ControllerStarted():
            return _("The controller ended with no warning, as in a crash or a power cut.")
        case ev.Noted():
            return body.reason
        case ev.Action():
            # The author has a column of its own.
            return sentence(replace(body, author="", reason=action_reason(body, _)), _)
    return sentence(body, _)


def _episode_table(draft: Draft, dossier: Dossier, title: str, episodes: Sequence[Episode]) -> None:
    _, clock = draft.translate, dossier.clock
    columns = [
        (_("No."), 6),
        (_("Began at"), 17),
        (_("Ended at"), 17),
        (_("Lasted (min)"), 10),
        (_("What happened"), 50),
    ]
    rows = (
        [
            str(number),
            clock.minute(episode.start_utc_ms),
            clock.minute(episode.end_utc_ms) if episode.end_utc_ms else _("not ended"),
            f"{length_ms(dossier, episode) / 60_000:.1f}" if episode.end_utc_ms else NOTHING,
            _causes_text(draft, episode)
            or _("The rig waited, or returned to the profile's conditions."),
        ]
        for number, episode in enumerate(episodes, 1)
    )
    draft.table(title, columns, rows)


def _causes_text(draft: Draft, episode: Episode) -> str:
    counts = Counter(event_text(draft, cause) for cause in episode.causes)
    return "\n".join(text + f" (×{count})" * (count > 1) for text, count in counts.items())


def _items_text(draft: Draft, items: Sequence[Item]) -> str:
    units = defaultdict(list)
    for unit, check in items:
        units[check].append(unit)
    return "\n".join(f"{check}: {draft.listing(each)}" for check, each in units.items()) or NOTHING
