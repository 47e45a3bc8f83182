"""Picks from a growing log what people must hear of."""

import threading
import time
from collections.abc import Iterator
from pathlib import Path

from rig.campaign.publishing import Occasion
from rig.campaign.schema import Campaign
from rig.i18n import translator
from rig.ledger import Ledger
from rig.ledger.wording import reason_text, step_instruction
from rig.live.alerts.courier import Courier
from rig.live.alerts.outbox import Notice
from rig.live.bookmark import Bookmark
from rig.live.crew import POLL_S
from rig.live.follower import LOG_FAULT, Follower
from rig.live.narration import MEANT_ENDS, sentence
from rig.live.vantage import Inside
from rig.log import events as ev
from rig.log.reader import LogReader
from rig.log.records import MS_PER_H, Event

_AlarmKey = tuple[str, str]
_STALE: _AlarmKey = ("", "stale")


class Sentry:
    def __init__(self, log: Path, campaign: Campaign, inside: Inside, courier: Courier) -> None:
        self._path, self._inside, self._courier = log, inside, courier
        self._settings, self._source = campaign.alerts, campaign.name
        self._translate = _ = translator(campaign.alerts.language)
        with LogReader(log) as reader:
            self._place = Bookmark(reader, ".alerted", "", default=reader.head().seq)
            if reader.started.origin == "simulated":
                self._source = f"[{_('Rehearsal')}] {campaign.name}"
        self._place.save()
        self._told_s: dict[_AlarmKey, float] = {}
        self._held: dict[_AlarmKey, str] = {}  # alarms that are on, and have yet to be told
        self._stale = False

    def watch(self, stop: threading.Event) -> None:
        _ = self._translate
        with Follower(self._path, self._inside, upto=max(1, self._place.seq)) as follower:
            parting = False
            while not parting:
                parting = stop.wait(POLL_S)
                texts: list[str] = []
                seen_seq = self._place.seq
                for event in follower.news():
                    texts += self._texts(event, follower.ledger)
                    seen_seq = event.seq
                stale = follower.beat().health == "stale"
                if stale and not self._stale:
                    self._held[_STALE] = _("The rig has stopped logging samples. Go and see.")
                elif not stale:
                    self._held.pop(_STALE, None)
                self._stale = stale
                self._post([*texts, *self._released()])
                self._place.seq = seen_seq
                self.save_place()

    def report_fault(self, cause: str) -> None:
        self._post([self._translate(LOG_FAULT).format(cause=cause)])

    def save_place(self) -> None:
        """What has not reached every address by now is sent again at the next start."""
        if self._courier.is_idle:
            self._place.save()

    def _post(self, texts: list[str]) -> None:
        if texts:
            self._courier.post([Notice(self._source, text) for text in texts])

    def _texts(self, event: Event, ledger: Ledger) -> Iterator[str]:
        body = event.body
        if isinstance(body, ev.AlarmCleared):
            self._held.pop((body.code, body.subject), None)
        if (found := self._occasion(body, ledger)) and found[0] in self._settings.on:
            text = f"[{event.stamp.profile_ms / MS_PER_H:.1f} h] {found[1]}"
            # A latched alarm cannot flap, since only a person clears it.
            if isinstance(body, ev.AlarmRaised) and not body.latched:
                self._held[body.code, body.subject] = text
                yield from self._released()
            else:
                yield text

    def _released(self) -> Iterator[str]:
        """Yield the alarms that are on, but for those that were told too lately."""
        if "alarm" not in self._settings.on:
            return
        now_s, quiet_s = time.monotonic(), self._settings.repeat_after / 1000
        for key in list(self._held):
            if key not in self._told_s or now_s - self._told_s[key] >= quiet_s:
                self._told_s[key] = now_s
                yield self._held.pop(key)

    def _occasion(self, body: ev.Body, ledger: Ledger) -> tuple[Occasion, str] | None:
        _ = self._translate
        match body:
            case ev.Failed():
                return "failure", sentence(body, _)
            case ev.AlarmRaised():
                return "alarm", sentence(body, _)
            case ev.ControllerEnded() if body.cause not in MEANT_ENDS:
                return "alarm", sentence(body, _)
            case ev.VerdictReached():
                return "verdict", f"{sentence(body, _)} {reason_text(ledger, _)}"
            case ev.RoundEnded() if questions := ledger.roster.questions:
                checks = ", ".join(dict.fromkeys(check for __, check in questions))
                text = _("Manual checks are waiting: {count} ({checks}).")
                return "question", text.format(count=len(questions), checks=checks)
            case ev.StepAsked():
                step = ledger.profile.conditions(body.step_start_ms).step
                text = _("The operator is asked: {text}")
                return "question", text.format(text=step_instruction(step, _))
            case ev.MaintenanceDue():
                return "question", sentence(body, _)
        return None
