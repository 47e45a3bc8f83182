"""The controller's surroundings in a rehearsal: memory links, and the event loop's own clock."""

import asyncio
import time
from functools import partial
from pathlib import Path
from typing import Any

from drivers import Link, MemoryLink, parse_address
from rig.campaign.schema import Campaign, Check
from rig.checks.judging import Seen
from rig.control.surroundings import INBOX_POLL_S, Act, RealWorld
from rig.inbox import Inbox
from rig.ledger import Ledger
from rig.log import events as ev
from rig.log.reader import LogReader
from rig.simulation.lab import build_lab
from rig.simulation.stand_in import StandIn, seen_in

_STAND_IN_LOOKS_EVERY_S = 60.0
_FLAT_OUT_POLL_S = 900.0


class Rehearsal(RealWorld):
    """Made inside the virtual loop. It goes on from where the log's last commit left the lab."""

    def __init__(
        self,
        campaign: Campaign,
        folder: Path,
        log: Path,
        speed: float | None = None,
        *,
        downtime_s: float = 0.0,
        audited: bool = False,
    ) -> None:
        super().__init__(campaign, folder, log)
        self._speed, self._clock = speed, asyncio.get_running_loop().time
        self.lab, self._instruments = build_lab(campaign, self._clock, audited=audited)
        with LogReader(log) as reader:
            saved, utc_ms = reader.rehearsal_state(), reader.head().stamp.utc_ms
            if saved:
                self.lab.restore(saved["lab"], downtime_s)
            # What a person did to the units while the rehearsal was not running.
            for event in reader.events(after=saved["seq"] if saved else 0):
                self._follow(event.body)
        self._utc_at_zero_ms = utc_ms + round(1000 * (downtime_s - self._clock()))
        self._being_logged: ev.AnyAction | None = None

    def state(self, seq: int) -> dict[str, Any]:
        """Return what the log saves with each commit, whose last record is `seq`."""
        if action := self._being_logged:
            self._being_logged = None
            self._follow(action)
        return {"seq": seq, "lab": self.lab.snapshot()}

    def monotonic_s(self) -> float:
        return self._clock()

    def utc_ms(self) -> int:
        return self._utc_at_zero_ms + round(1000 * self._clock())

    def link(self, instrument: str) -> Link:
        section = self._campaign.instruments[instrument]
        serial, timeout_s = (
            parse_address(section.address).serial,
            section.timeout and section.timeout / 1000,
        )
        return MemoryLink(self._instruments[instrument].connect, serial, timeout_s)

    async def examine(self, check: Check, serial: str, position: int) -> Seen:
        if self._campaign.simulation.run_programs and not check.query:
            return await super().examine(check, serial, position)
        return seen_in(self.lab, check, serial)

    async def attend(self, ledger: Ledger, act: Act) -> None:
        act_in_lab = partial(self.act_in_lab, act)
        inbox, stand_in, script = (
            Inbox(self._log),
            StandIn(self.lab, ledger),
            self._campaign.simulation,
        )
        wait_s = _FLAT_OUT_POLL_S if self._speed is None else INBOX_POLL_S * self._speed
        if script.repair_takes is not None or script.answer_takes is not None:
            wait_s = min(wait_s, _STAND_IN_LOOKS_EVERY_S)
        inbox_due_s = 0.0
        while True:
            stand_in.work(self._clock(), act_in_lab)
            if time.monotonic() >= inbox_due_s:
                inbox_due_s = time.monotonic() + INBOX_POLL_S / 2
                inbox.deliver(act_in_lab)
            await asyncio.sleep(wait_s)

    def act_in_lab(self, act: Act, action: ev.AnyAction) -> None:
        """The lab follows an action in the commit that logs it, and a refused one never."""
        self._being_logged = action
        try:
            act(action)
        finally:
            self._being_logged = None

    def someone_will_come(self, ledger: Ledger) -> bool:
        if self._speed is not None:
            return True
        return not (ledger.latched or ledger.paused) and any(StandIn(self.lab, ledger).jobs())

    def _follow(self, body: ev.Body) -> None:
        if isinstance(body, ev.UnitReturned):
            self.lab.repair(body.unit)
        elif isinstance(body, ev.UnitReplaced):
            self.lab.replace(body.unit, body.new_unit)
