"""All that the controller takes from the world, and that world as it really is."""

import asyncio
import shutil
import time
from collections.abc import Callable
from pathlib import Path
from typing import Protocol

from drivers import Link, driver_info, open_link
from rig.campaign.schema import Campaign, Check
from rig.checks.judging import Seen
from rig.checks.program import run_program
from rig.checks.query import ask_unit
from rig.inbox import Inbox
from rig.ledger import Ledger
from rig.log.events import AnyAction

INBOX_POLL_S = 0.25
# Linux's plain monotonic clock stands while the PC sleeps, which would hide the gap.
_BOOT_CLOCK: int | None = getattr(time, "CLOCK_BOOTTIME", None)

Act = Callable[[AnyAction], None]


class Surroundings(Protocol):
    def monotonic_s(self) -> float: ...

    def utc_ms(self) -> int: ...

    def free_bytes(self) -> int: ...

    def link(self, instrument: str) -> Link: ...

    async def examine(self, check: Check, serial: str, position: int) -> Seen:
        """Run a query, program or function, or raise CheckError."""

    async def attend(self, ledger: Ledger, act: Act) -> None:
        """Pass on the operator's actions, for ever."""

    def someone_will_come(self, ledger: Ledger) -> bool: ...


class RealWorld:
    def __init__(self, campaign: Campaign, folder: Path, log: Path) -> None:
        self._campaign, self._folder, self._log = campaign, folder, log.resolve()

    def monotonic_s(self) -> float:
        return time.monotonic() if _BOOT_CLOCK is None else time.clock_gettime(_BOOT_CLOCK)

    def utc_ms(self) -> int:
        return time.time_ns() // 1_000_000

    def free_bytes(self) -> int:
        try:
            return shutil.disk_usage(self._log.parent).free
        except OSError:
            return 0

    def link(self, instrument: str) -> Link:
        section = self._campaign.instruments[instrument]
        timeout_s = section.timeout and section.timeout / 1000
        return open_link(section.address, driver_info(section.driver), timeout_s)

    async def examine(self, check: Check, serial: str, position: int) -> Seen:
        port = self._campaign.units[position].port or ""
        if check.query:
            return await ask_unit(check, port)
        return await run_program(check, serial, port, self._folder)

    async def attend(self, ledger: Ledger, act: Act) -> None:
        inbox = Inbox(self._log)
        while True:
            inbox.deliver(act)
            await asyncio.sleep(INBOX_POLL_S)

    def someone_will_come(self, ledger: Ledger) -> bool:
        return True
