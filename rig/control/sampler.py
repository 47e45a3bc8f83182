"""The rig's heartbeat: reads the instruments, moves the clocks and setpoints, logs the sample."""

import asyncio
import math
from typing import NamedTuple

from drivers import ChamberReading
from profiles import Conditions
from rig.control import alarms
from rig.control.guard import Guard
from rig.control.hardware import Hardware
from rig.control.power import PowerState
from rig.control.recorder import Recorder, time_text
from rig.control.station import FRESH_MS
from rig.log import events as ev
from rig.log.records import IN_BAND, IN_CYCLE, POWERED, Stamp

_LONGEST_TICK_MS = 60_000  # however rarely samples are logged, limits are watched this often
_PATIENCE = 0.8  # of a tick, for the readings to come in


class Tick(NamedTuple):
    elapsed_ms: int = 0
    air: ChamberReading | None = None
    power: PowerState = PowerState()
    in_band: bool = False


class Sampler:
    """Profile time runs between two ticks only if both were in band, and only up to `gate_ms`."""

    def __init__(self, recorder: Recorder, hardware: Hardware, watched: int) -> None:
        self._recorder, self._ledger, self._hardware = recorder, recorder.ledger, hardware
        campaign = self._ledger.campaign
        self._ticks_per_sample = math.ceil(campaign.logging.every / _LONGEST_TICK_MS)
        self._tick_ms = campaign.logging.every // self._ticks_per_sample
        self._gap_ms = campaign.tolerances.gap_periods * self._tick_ms
        self._patience_s = _PATIENCE * min(self._tick_ms, FRESH_MS) / 1000
        self._polled = [*hardware.essential, *filter(None, [hardware.probe])]
        self._guard = Guard(recorder, hardware)
        self._loop = asyncio.get_running_loop()
        self.last = Tick(recorder.elapsed_ms())
        self.gate_ms: int | None = None  # on the schedule's clock. None stops that clock
        self.mark_ms = 0  # a point of the schedule at which a tick is wanted
        self.watched_values: list[float | None] = [None] * watched  # of continuous checks
        self.progress_ms = 0  # elapsed time at which the profile last moved
        self._earning = False  # the last tick can open a stretch that earns
        self._flags = -1
        self._hurry = False
        self._alarm_clock: asyncio.Future[None] | None = None
        self._due_ms = self.last.elapsed_ms
        self._waiters: list[asyncio.Future[None]] = []

    def next(self) -> asyncio.Future[None]:
        """Return what to await for the next tick."""
        self._waiters.append(waiter := self._loop.create_future())
        return waiter

    async def fresh(self) -> Tick:
        """Tick now, and return a tick whose view of the power is newer than this call."""
        asked_ms = self._recorder.elapsed_ms()
        if self._alarm_clock is None:
            await self.next()  # one is under way
        self.hurry()
        await self.next()
        while self.last.power.read_at_ms < asked_ms:
            await self.next()
        return self.last

    async def until_arrived(self) -> None:
        """Wait until the conditions are in band, and the air itself is at the target."""
        now = await self.fresh()
        while not (now.in_band and self._hardware.climate.settled(now.air)):
            await self.next()
            now = self.last

    def hurry(self) -> None:
        self._hurry = True
        self._ring()

    def stop_clock(self) -> None:
        self.gate_ms, self._earning = None, False

    def run_clock(self, gate_ms: int, mark_ms: int) -> None:
        if (gate_ms, mark_ms) != (self.gate_ms, self.mark_ms):
            self.gate_ms, self.mark_ms = gate_ms, mark_ms
            self._ring()

    def target(self, conditions: Conditions) -> None:
        """Aim at a moment of the profile. Humidity waits for the end of the ramp."""
        step, celsius = conditions.step, conditions.temperature_c
        humidity_pct = step.humidity_pct if celsius == step.temperature_c else None
        self._hardware.climate.aim(celsius, humidity_pct, step.in_chamber)
        self._hardware.power.set_level(conditions.voltage)

    async def run(self) -> None:
        grid_ticks = 0
        while True:
            await self._sleep()
            utc_ms, now_ms = self._recorder.world.utc_ms(), self._recorder.elapsed_ms()
            on_grid = now_ms >= self._due_ms
            if on_grid:
                # Ticks that were missed are not made up for.
                self._due_ms = now_ms + self._tick_ms - (now_ms - self._due_ms) % self._tick_ms
                grid_ticks += 1
            self._hurry = False
            await self._poll()
            self._tick(
                utc_ms, now_ms, not on_grid or (grid_ticks - 1) % self._ticks_per_sample == 0
            )
            waiters, self._waiters = self._waiters, []
            for waiter in waiters:
                if not waiter.done():
                    waiter.set_result(None)

    def _ring(self) -> None:
        if self._alarm_clock and not self._alarm_clock.done():
            self._alarm_clock.set_result(None)

    async def _sleep(self) -> None:
        while not self._hurry:
            wake_ms, schedule_ms = self._due_ms, self._ledger.schedule_ms
            if self._earning and self.gate_ms is not None and self.gate_ms > schedule_ms:
                point_ms = (
                    self.mark_ms if schedule_ms < self.mark_ms < self.gate_ms else self.gate_ms
                )
                wake_ms = min(wake_ms, self.last.elapsed_ms + point_ms - schedule_ms)
            if (wait_ms := wake_ms - self._recorder.elapsed_ms()) <= 0:
                return
            self._alarm_clock = self._loop.create_future()
            timer = self._loop.call_later(wait_ms / 1000, self._ring)
            try:
                await self._alarm_clock
            finally:
                self._alarm_clock = None
                timer.cancel()

    async def _poll(self) -> None:
        all_in: asyncio.Future[None] = self._loop.create_future()
        missing = len(self._polled)

        def count(readings: int = 1) -> None:
            nonlocal missing
            missing -= readings
            if missing <= 0 and not all_in.done():
                all_in.set_result(None)

        for station in self._polled:
            station.poll(count)
        timer = self._loop.call_later(self._patience_s, count, missing)
        try:
            await (asyncio.sleep(0) if all_in.done() else all_in)
        finally:
            timer.cancel()

    def _tick(self, utc_ms: int, asked_ms: int, sample_due: bool) -> None:
        ledger, climate = self._ledger, self._hardware.climate
        now_ms = max(asked_ms, ledger.now.elapsed_ms)  # an event may have come during the poll
        passed_ms = now_ms - self.last.elapsed_ms
        air = climate.station.reading(now_ms)
        power = self._hardware.power.observe(now_ms, self._recorder.elapsed_ms())
        causes = climate.out_of_band(air, now_ms) + power.causes
        gap = passed_ms > self._gap_ms + FRESH_MS * (self._flags < 0)
        watched_ms, earned_ms, gate_ms = 0 if gap else passed_ms, 0, self.gate_ms
        in_step = not causes and (climate.arrived or not climate.judged)
        if gate_ms is not None and self._earning and in_step:
            earned_ms = max(0, min(watched_ms, gate_ms - ledger.schedule_ms))
        powered_ms = earned_ms if power.powered and self.last.power.powered else 0
        _, _, profile_ms, was_powered_ms = ledger.now
        stamp = Stamp(
            utc_ms + now_ms - asked_ms, now_ms, profile_ms + earned_ms, was_powered_ms + powered_ms
        )
        ledger.advance(ledger.seq, stamp)
        if earned_ms:
            self.progress_ms = now_ms
        if gate_ms is not None:
            self.target(ledger.profile.conditions(min(ledger.schedule_ms, gate_ms - 1)))
        climate.move(air, now_ms, watched_ms)
        self.last = Tick(now_ms, air, power, not causes)
        self._earning = in_step and gate_ms is not None
        self._log(stamp, sample_due or gap)
        if gap:
            self._note_gap(passed_ms)
        self._guard.watch(stamp, causes, watched_ms, running=gate_ms is not None)

    def _log(self, stamp: Stamp, due: bool) -> None:
        _, air, power, in_band = self.last
        climate, probe, ledger = self._hardware.climate, self._hardware.probe, self._ledger
        flags = IN_CYCLE * ledger.in_cycle + IN_BAND * in_band + POWERED * power.powered
        if not due and flags == self._flags:
            return
        values = (
            climate.setpoint_c,
            air.temperature_c if air else None,
            power.voltage_set,
            power.voltage,
            power.current,
            climate.humidity_pct,
            air.humidity_pct if air else None,
            probe.reading(stamp.elapsed_ms) if probe else None,
            *power.by_output,
            *self.watched_values,
        )
        self._flags = flags
        self.watched_values = [None] * len(self.watched_values)
        self._recorder.journal.add_sample(stamp, flags, values)

    def _note_gap(self, length_ms: int) -> None:
        self._hardware.power.doubts += 1
        self._recorder.record(ev.Gap(length_ms=length_ms))
        if length_ms >= self._ledger.campaign.tolerances.unseen:
            self._recorder.raise_alarm(alarms.LONG_GAP, time=time_text(length_ms))
