"""Starts or resumes a campaign: the log, its lock, the watchers and the controller, in order."""

import asyncio
import math
import random
import warnings
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from dataclasses import dataclass
from pathlib import Path

from rig.campaign.forecast import forecast
from rig.campaign.loading import CampaignFile
from rig.control import alarms
from rig.control.controller import Controller, Ending
from rig.control.recorder import Recorder
from rig.control.surroundings import RealWorld, Surroundings
from rig.errors import InputError, RigError
from rig.journal import Journal, open_journal
from rig.ledger import Ledger
from rig.live.watching import check_options, watching
from rig.log import events as ev
from rig.log.connection import LogWriteError, sibling
from rig.log.lock import writing_lock
from rig.opening import Opening, begin_or_resume
from rig.signals import Signals, catching_signals
from rig.virtual_time import run_virtual

_LOCK_PATIENCE_S = 2.0  # an action or a look at the status holds the lock for a moment
_REHEARSAL_BATCH_S = 0.25
_RESERVE_BYTES = 2**20


@dataclass(frozen=True, slots=True, kw_only=True)
class RunOptions:
    simulate: bool = False
    speed: float | None = None
    seed: int | None = None
    until_ms: int | None = None
    serve: str | None = None
    mqtt: str | None = None


def run(
    file: CampaignFile,
    log: Path,
    options: RunOptions,
    view: Callable[[Path], AbstractContextManager[object]] = nullcontext,
) -> str:
    """Run until there is a reason to end, and return it. Raise RigError for a fault."""
    _check_options(file, options)
    # From here on even an early Ctrl+C ends in the safe state: a killed run may have left power on.
    with catching_signals() as signals, writing_lock(log, _LOCK_PATIENCE_S):
        opening = begin_or_resume(file, log, simulate=options.simulate, seed=options.seed)
        job = _Job(opening, file.path.parent, log, options, signals)
        news = watching(log, opening.campaign, serve=options.serve, mqtt=options.mqtt)
        with news as watchers, view(log):
            try:
                ending = (
                    run_virtual(job.rehearse(), speed=options.speed)
                    if options.simulate
                    else job.run_for_real()
                )
            except LogWriteError as error:
                ending = Ending("error", (), error)
            if isinstance(ending.error, LogWriteError):
                watchers.fault(str(ending.error))
    unsafe = f" These could not be done, so do them by hand: {', '.join(ending.unsafe)}."
    if isinstance(ending.error, RigError):
        raise RigError(f"{ending.error}{unsafe * bool(ending.unsafe)}")
    if ending.error:
        ending.error.add_note(unsafe if ending.unsafe else "The rig is in the safe state.")
        raise ending.error
    if ending.unsafe and not options.simulate:
        raise RigError(f"{log}: the rig has ended, but is not known to be safe.{unsafe}")
    return ending.cause


def _check_options(file: CampaignFile, options: RunOptions) -> None:
    campaign, speed = file.campaign, options.speed
    if not options.simulate and (speed is not None or options.seed is not None):
        raise InputError("--speed and --seed are for a rehearsal: add --simulate")
    if speed is not None and not 0 < speed < math.inf:
        raise InputError(f"--speed: is {speed:g}, and should be above 0")
    if options.simulate and speed is None and options.until_ms is None:
        script = campaign.simulation
        enough = len(script.failures) >= min(campaign.plan.failures or 1, len(campaign.units))
        if forecast(campaign).longest_d is None and not (script.mtbf or script.drifts or enough):
            raise InputError(
                f"{file.path}: only failures end this plan, and [simulation] has too few. "
                'Give it mtbf = "300 h" or the like, or run with --until.'
            )
    check_options(campaign, serve=options.serve, mqtt=options.mqtt, simulated=options.simulate)


@dataclass(frozen=True, slots=True)
class _Job:
    opening: Opening
    folder: Path  # of the campaign file, in which its checks run
    log: Path
    options: RunOptions
    signals: Signals

    async def rehearse(self) -> Ending:
        from rig.simulation.rehearsal import Rehearsal

        world = Rehearsal(self.opening.campaign, self.folder, self.log, self.options.speed)
        batch_s = _REHEARSAL_BATCH_S if self.options.speed is None else 0.0
        with open_journal(
            self.log, self.opening.ledger, batch_s=batch_s, rehearsal=world.state
        ) as journal:
            return await self._control(journal, world)

    def run_for_real(self) -> Ending:
        world = RealWorld(self.opening.campaign, self.folder, self.log)
        with (
            _kept_awake(),
            _reserved_space(self.log),
            open_journal(self.log, self.opening.ledger) as journal,
        ):
            ending = asyncio.run(self._control(journal, world))
        if isinstance(ending.error, LogWriteError):
            # The reserve has just been given back, which leaves room to say what happened.
            with suppress(LogWriteError, InputError), open_journal(self.log) as journal:
                recorder = Recorder(journal, world)
                recorder.raise_alarm(alarms.LOG_UNWRITABLE, cause=str(ending.error))
                recorder.record(ev.ControllerEnded(cause=ending.cause, unsafe=ending.unsafe))
        return ending

    async def _control(self, journal: Journal, world: Surroundings) -> Ending:
        if self.opening.change:
            Recorder(journal, world).record(self.opening.change)
        if cause := _nothing_to_do(journal.ledger, self.options.until_ms):
            return Ending(cause, ())
        controller = Controller(journal, world, self.options.until_ms)
        self.signals.listen(controller.end)
        return await controller.run()


def _nothing_to_do(ledger: Ledger, until_ms: int | None) -> str | None:
    if ledger.controller_runs:
        return None  # it was killed, so the rig has yet to be made safe
    if ledger.state in ("finished", "stopped"):
        return ledger.state
    at_until = until_ms is not None and ledger.now.profile_ms >= until_ms > 0
    return "until" if at_until and not ledger.at_line else None


@contextmanager
def _kept_awake() -> Iterator[None]:
    from wakepy import keep

    # A PC with no desktop has no way to be kept awake, and no wish to sleep.
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        awake = keep.running(on_fail="pass")
    with awake:
        yield


@contextmanager
def _reserved_space(log: Path) -> Iterator[None]:
    reserve = sibling(log, ".reserve")
    with suppress(OSError):
        reserve.write_bytes(random.randbytes(_RESERVE_BYTES))  # zeros could be compressed away
    try:
        yield
    finally:
        with suppress(OSError):
            reserve.unlink()
