"""A rig whose every record is written by the test, through the real journal and inbox."""

import json
import threading
import time
from contextlib import ExitStack

from rig.campaign.loading import read_campaign
from rig.inbox import Inbox
from rig.journal import open_journal
from rig.log import events as ev
from rig.log.lock import writing_lock
from rig.log.records import IN_BAND, IN_CYCLE, MS_PER_H, POWERED, Stamp
from rig.log.writer import create_log

SERIALS = ("A01", "A02", "A03", "A04")
CAMPAIGN = """
name = {name}
plan = {{ {plan} }}
profile = {{ use = "class-III" }}
voltage = {{ nominal = 220 }}
logging = {{ every = "{every}" }}
units = [{units}]

[[checks]]
name = "5 V rail"
meter = "meter"
measure = "dc-voltage"
min = 4.75
max = 5.25

{more}
"""


class ScriptedRig:
    """Its clocks run as the script says, and each record's date is the real time."""

    def __init__(
        self,
        log,
        *,
        name="Pump test",
        plan='use = "4:9", theta0 = "400 h"',
        serials=SERIALS,
        every="30 min",
        more="",
        origin="real",
        batch_s=0.0,
    ):
        units = ", ".join(f"{{ serial = {json.dumps(serial)} }}" for serial in serials)
        text = CAMPAIGN.format(
            name=json.dumps(name), plan=plan, every=every, units=units, more=more
        )
        log.with_suffix(".toml").write_text(text, encoding="utf-8")
        self.campaign = read_campaign(log.with_suffix(".toml"), for_rig=False).campaign
        logged = self.campaign.as_logged()
        started = ev.Started(origin=origin, version="0", campaign_text=text, campaign=logged)
        create_log(log, started, time.time_ns() // 10**6)
        self.log, self.clock_ms = log, 0
        self._stack, self._mutex = ExitStack(), threading.RLock()
        self._stack.enter_context(writing_lock(log, 5))
        self.journal = self._stack.enter_context(open_journal(log, batch_s=batch_s))
        self.record(ev.ControllerStarted(version="0"), ev.PhaseEntered(phase="pre-test"))
        self.round("pre-test")
        self.record(ev.PhaseEntered(phase="running"))
        self.sample()

    @property
    def stamp(self):
        return Stamp(time.time_ns() // 10**6, self.clock_ms, self.clock_ms, self.clock_ms)

    @property
    def seq(self):
        return self.journal.ledger.seq

    def record(self, *bodies):
        with self._mutex:
            self.journal.record(self.stamp, *bodies)

    def sample(self, temperature=25.0, after_ms=0):
        with self._mutex:
            self.clock_ms += after_ms
            values = (25.0, temperature, 220.0, 220.1, 0.8, None, None, None)
            self.journal.add_sample(self.stamp, IN_CYCLE | IN_BAND | POWERED, values)

    def round(self, purpose="scheduled", failing=()):
        units = self.journal.ledger.roster.in_state("starting", "on-test")
        results = tuple(
            ev.Result(
                unit.serial,
                "5 V rail",
                *(("fail", 0.1) if unit.serial in failing else ("pass", 5.0)),
            )
            for unit in units
        )
        failures = [ev.Failed(unit=unit, checks=("5 V rail",)) for unit in failing]
        self.record(ev.RoundStarted(purpose=purpose), ev.RoundEnded(results=results), *failures)

    def run(self, hours, failing=()):
        """Log a sample an hour, and a round at the end."""
        for _ in range(hours):
            self.sample(after_ms=MS_PER_H)
        self.round(failing=failing)

    def finish(self):
        self.round("post-test")
        self.record(ev.PhaseEntered(phase="finished"), ev.ControllerEnded(cause="finished"))

    def take_actions(self):
        """Answer the inbox from now on, as a running controller does."""
        done = threading.Event()

        def deliver():
            while not done.wait(0.02):
                with self._mutex:
                    Inbox(self.log).deliver(lambda action: self.journal.act(self.stamp, action))

        thread = threading.Thread(target=deliver)
        thread.start()
        self._stack.callback(thread.join)
        self._stack.callback(done.set)

    def close(self):
        """Let go of the log with no last word, as a killed process does."""
        self._stack.close()


def alarm(code="chamber-alarm", *, latched=False):
    return ev.AlarmRaised(code=code, text=f"Trouble: {code}", latched=latched)


def until(condition, patience_s=60):
    """Return the first true value of `condition`."""
    deadline_s = time.monotonic() + patience_s
    while not (found := condition()):
        assert time.monotonic() < deadline_s, "it never came true"
        time.sleep(0.01)
    return found
