"""Starts or resumes a campaign: the log, its lock, the watchers and the controller, in order."""

import asyncio
import math
import random
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext, suppress
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

from rig.campaign.changes import changes_between
from rig.campaign.channels import extra_channels
from rig.campaign.forecast import forecast
from rig.campaign.loading import CampaignFile
from rig.campaign.schema import Campaign
from rig.control import alarms
from rig.control.controller import Controller, Ending
from rig.control.recorder import Recorder
from rig.control.surroundings import RealWorld, Surroundings
from rig.errors import InputError, RigError
from rig.journal import Journal, open_journal
from rig.ledger import Ledger, read_ledger
from rig.live.watching import check_options, watching
from rig.log import events as ev
from rig.log.connection import LogWriteError, sibling
from rig.log.integrity import check_before_writing
from rig.log.lock import writing_lock
from rig.log.reader import LogReader
from rig.log.writer import create_log
from rig.signals import ending_on_signals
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
    with writing_lock(log, _LOCK_PATIENCE_S):
        campaign, change = begin_or_resume(file, log, options)
        with ExitStack() as stack:
            watchers = stack.enter_context(
                watching(log, campaign, serve=options.serve, mqtt=options.mqtt)
            )
            stack.enter_context(view(log))
            try:
                if options.simulate:
                    ending = run_virtual(
                        _rehearse(file, campaign, change, log, options), speed=options.speed
                    )
                else:
                    ending = _run_for_real(file, campaign, change, log, options)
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


def begin_or_resume(
    file: CampaignFile, log: Path, options: RunOptions
) -> tuple[Campaign, ev.SettingsChanged | None]:
    origin: ev.Origin = "simulated" if options.simulate else "real"
    if not log.exists():
        campaign = _seeded(file.campaign, options.seed)
        if options.simulate:
            from rig.simulation.lab import build_lab

            build_lab(campaign, time.monotonic)  # what cannot be simulated leaves no log behind
        started = ev.Started(
            origin=origin,
            version=version("durarig"),
            campaign_text=file.text,
            campaign=campaign.as_logged(),
            extra_channels=extra_channels(campaign),
        )
        create_log(log, started, time.time_ns() // 1_000_000)
        return campaign, None
    with LogReader(log) as reader:
        check_before_writing(reader)
        ledger = read_ledger(reader)
    if ledger.origin != origin:
        fix = "add --simulate" if ledger.origin == "simulated" else "give another name with --log"
        raise InputError(f"{log}: holds a test that is {ledger.origin}, and is never mixed: {fix}")
    seed = ledger.campaign.simulation.seed if options.seed is None else options.seed
    given = _seeded(file.campaign, seed)
    campaign, taken, refused = changes_between(ledger.campaign, given, simulated=options.simulate)
    if refused:
        fix = "Put them back to carry on, or start a new test with --log NEW.db."
        lines = [f"{file.path}: differs from the campaign in {log}, in what cannot change:"]
        raise InputError("\n".join([*lines, *(f"  {line}" for line in refused[:50]), fix]))
    logged = campaign.as_logged()
    change = ev.SettingsChanged(campaign_text=file.text, campaign=logged, changes=tuple(taken))
    return campaign, change if taken else None


def _seeded(campaign: Campaign, seed: int | None) -> Campaign:
    script = campaign.simulation.model_copy(update={} if seed is None else {"seed": seed})
    return campaign.model_copy(update={"simulation": script})


async def _rehearse(
    file: CampaignFile,
    campaign: Campaign,
    change: ev.SettingsChanged | None,
    log: Path,
    options: RunOptions,
) -> Ending:
    from rig.simulation.rehearsal import Rehearsal

    world = Rehearsal(campaign, file.path.parent, log, options.speed)
    batch_s = _REHEARSAL_BATCH_S if options.speed is None else 0.0
    with open_journal(log, batch_s=batch_s, rehearsal=world.state) as journal:
        return await _control(journal, world, change, options)


def _run_for_real(
    file: CampaignFile,
    campaign: Campaign,
    change: ev.SettingsChanged | None,
    log: Path,
    options: RunOptions,
) -> Ending:
    world = RealWorld(campaign, file.path.parent, log)
    with _kept_awake(), _reserved_space(log), open_journal(log) as journal:
        ending = asyncio.run(_control(journal, world, change, options))
    if isinstance(ending.error, LogWriteError):
        # The reserve has just been given back, which leaves room to say what happened.
        with suppress(LogWriteError, InputError), open_journal(log) as journal:
            recorder = Recorder(journal, world)
            recorder.raise_alarm(alarms.LOG_UNWRITABLE, cause=str(ending.error))
            recorder.record(ev.ControllerEnded(cause=ending.cause, unsafe=ending.unsafe))
    return ending


async def _control(
    journal: Journal, world: Surroundings, change: ev.SettingsChanged | None, options: RunOptions
) -> Ending:
    if change:
        Recorder(journal, world).record(change)
    if cause := _nothing_to_do(journal.ledger, options.until_ms):
        return Ending(cause, ())
    controller = Controller(journal, world, options.until_ms)
    with ending_on_signals(controller.end):
        return await controller.run()


def _nothing_to_do(ledger: Ledger, until_ms: int | None) -> str | None:
    if ledger.controller_runs:
        return None  # it was killed, so the rig has yet to be made safe
    if ledger.state in ("finished", "stopped"):
        return ledger.state
    at_until = until_ms is not None and ledger.now.profile_ms >= until_ms > 0
    return "until" if at_until and ledger.decision.verdict == "undecided" else None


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
