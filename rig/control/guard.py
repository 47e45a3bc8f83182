"""What is watched over time: holds, unseen instruments, the wall clock and the disk."""

from drivers import RefusedError
from rig.control import alarms
from rig.control.hardware import Hardware
from rig.control.recorder import CLOCK_STEP_MS, Recorder, time_text
from rig.log import events as ev
from rig.log.records import Stamp

_REWRITE_EVERY_MS = 10 * 60_000
_DISK_EVERY_MS = 10 * 60_000
_LOW_DISK_BYTES = 200 * 10**6


class Guard:
    def __init__(self, recorder: Recorder, hardware: Hardware) -> None:
        self._recorder, self._ledger, self._hardware = recorder, recorder.ledger, hardware
        self._tolerances = self._ledger.campaign.tolerances
        start = recorder.stamp()
        self._utc_offset_ms = start.utc_ms - start.elapsed_ms
        self._seen_ms = {station.name: start.elapsed_ms for station in hardware.essential}
        self._out_of_band_ms = 0
        self._disk_due_ms = 0

    def watch(self, now: Stamp, causes: tuple[str, ...], watched_ms: int, *, running: bool) -> None:
        step_ms = now.utc_ms - now.elapsed_ms - self._utc_offset_ms
        self._utc_offset_ms += step_ms
        if abs(step_ms) >= CLOCK_STEP_MS:
            self._recorder.record(ev.ClockStepped(step_ms=step_ms))
        self._watch_instruments(now.elapsed_ms)
        self._watch_band(causes, watched_ms, running)
        if now.elapsed_ms >= self._disk_due_ms:
            self._disk_due_ms = now.elapsed_ms + _DISK_EVERY_MS
            self._watch_disk()

    def _watch_instruments(self, now_ms: int) -> None:
        for station in self._hardware.essential:
            if station.reading(now_ms) is not None:
                self._seen_ms[station.name] = now_ms
                self._recorder.clear_alarm(alarms.UNSEEN, station.name)
            elif (unseen_ms := now_ms - self._seen_ms[station.name]) >= self._tolerances.unseen:
                self._recorder.raise_alarm(alarms.UNSEEN, station.name, time=time_text(unseen_ms))

    def _watch_band(self, causes: tuple[str, ...], watched_ms: int, running: bool) -> None:
        held = causes if running else ()
        if held != self._ledger.hold:
            self._recorder.record(ev.HoldStarted(causes=held) if held else ev.HoldEnded())
        if not causes or self._hardware.climate.target_c is None:
            self._out_of_band_ms = 0
            return
        before_ms, self._out_of_band_ms = self._out_of_band_ms, self._out_of_band_ms + watched_ms
        if self._out_of_band_ms > self._tolerances.hold:
            self._recorder.raise_alarm(alarms.HELD_TOO_LONG, time=time_text(self._tolerances.hold))
        elif self._out_of_band_ms // _REWRITE_EVERY_MS > before_ms // _REWRITE_EVERY_MS:
            # A driver writes a setpoint once. One changed at the panel is put right by this.
            again = RefusedError("its setpoint is being written again")
            hardware = self._hardware
            for station in hardware.power.supplies if "voltage" in causes else ():
                station.reconnect(again)
            if "temperature" in causes or "humidity" in causes:
                hardware.climate.station.reconnect(again)

    def _watch_disk(self) -> None:
        free_bytes = self._recorder.world.free_bytes()
        if free_bytes < _LOW_DISK_BYTES:
            self._recorder.raise_alarm(alarms.DISK_LOW, megabytes=free_bytes // 10**6)
        else:
            self._recorder.clear_alarm(alarms.DISK_LOW)
