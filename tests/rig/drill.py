"""Runs the real controller in virtual time beside a script that may do anything to it."""

import asyncio
import uuid

from msgspec.structs import replace as with_fields

from rig.campaign.loading import read_campaign
from rig.control.controller import Controller
from rig.journal import open_journal
from rig.ledger import read_ledger, status_of
from rig.log import events as ev
from rig.log.connection import LogWriteError
from rig.log.reader import LogReader
from rig.opening import begin_or_resume
from rig.simulation.rehearsal import Rehearsal
from rig.virtual_time import run_virtual
from simulators import Fault
from tests.rig.campaigns import save

HOUR_S = 3600


class _World(Rehearsal):
    wall_shift_ms = 0
    scripted = False
    act = None

    def utc_ms(self):
        return super().utc_ms() + self.wall_shift_ms

    def someone_will_come(self, ledger):
        return self.scripted or super().someone_will_come(ledger)

    async def attend(self, ledger, act):
        self.act = lambda action: self.act_in_lab(act, action)
        await super().attend(ledger, act)


class _DeadWriter:
    def __init__(self, head):
        self.head = head

    def add_sample(self, *_):
        raise LogWriteError("killed")

    add_events = flush = add_sample


class Drill:
    """One log. Each `run` is one life of the controller's process."""

    def __init__(self, folder, tables):
        self.file = read_campaign(save(tables, folder / "campaign.toml"))
        self.log = folder / "campaign.db"
        self.on_event = lambda body: None

    def run(self, script=None, *, until_h=None, downtime_s=0, wall_shift_s=0):
        """Return how it ended. The downtime is that since the last run."""
        campaign = begin_or_resume(self.file, self.log, simulate=True).campaign
        until_ms = until_h and round(until_h * HOUR_S * 1000)
        return run_virtual(self._run(campaign, script, until_ms, downtime_s, wall_shift_s))

    async def _run(self, campaign, script, until_ms, downtime_s, wall_shift_s):
        self.world = _World(
            campaign, self.log.parent, self.log, downtime_s=downtime_s, audited=True
        )
        self.world.wall_shift_ms, self.lab, self._killed = (
            1000 * wall_shift_s,
            self.world.lab,
            False,
        )
        with open_journal(self.log, batch_s=60, rehearsal=self.world.state) as self.journal:
            self.ledger, record = self.journal.ledger, self.journal.record

            def record_and_tell(stamp, *bodies):
                record(stamp, *bodies)
                for body in bodies:
                    self.on_event(body)

            self.journal.record = record_and_tell
            self.controller = Controller(self.journal, self.world, until_ms)
            task = script and asyncio.create_task(self._play(script))
            self.world.scripted = bool(script)
            self._alive = True
            ending = await self.controller.run()
            self._alive = False
            if task and task.done():
                task.result()
            elif task:
                task.cancel()
        if self._killed:
            return "killed"
        if ending.error:
            raise ending.error
        self.unsafe = ending.unsafe
        return ending.cause

    async def _play(self, script):
        try:
            await script(self)
        except Exception:
            self.controller.end("the script failed")
            raise
        self.world.scripted = False

    def kill(self):
        """As kill -9: all that was logged stays, and nothing more reaches the log or the lab."""
        if self._alive:
            self.journal.writer.flush()
            self.journal.writer = _DeadWriter(self.journal.writer.head)
            self._alive, self._killed = False, True
            self.controller.end("killed")

    def sleep_the_pc(self, seconds):
        asyncio.get_running_loop()._jumper.now_s += seconds

    def inject(self, instrument, kind, lasts_s=None):
        """It lasts until this run ends at most, since the campaign file does not have it."""
        self.lab.inject(Fault(instrument, kind, self.lab.elapsed_s, lasts_s))

    def act(self, action):
        signed = {
            "author": "Li Na",
            "reason": action.reason or "drill",
            "request": uuid.uuid4().hex,
        }
        self.world.act(with_fields(action, **signed))

    async def until(self, condition, within_h=48):
        async with asyncio.timeout(within_h * HOUR_S):
            while not condition():
                await asyncio.sleep(5)

    async def until_profile(self, hours):
        await self.until(lambda: self.ledger.now.profile_ms >= hours * HOUR_S * 1000, hours + 48)

    def alarm_codes(self):
        return {code for code, _ in self.ledger.alarms}

    def status(self):
        with LogReader(self.log) as log:
            return status_of(read_ledger(log))

    def events(self, *kinds):
        with LogReader(self.log) as log:
            return [event for event in log.events() if isinstance(event.body, kinds or object)]

    def bodies(self, *kinds):
        return [event.body for event in self.events(*kinds)]

    def raised(self):
        return [alarm.code for alarm in self.bodies(ev.AlarmRaised)]

    def samples(self):
        with LogReader(self.log) as log:
            return [
                dict(zip(log.channels, sample.values, strict=True))
                | sample.stamp._asdict()
                | {"flags": sample.flags}
                for sample in log.samples()
            ]
