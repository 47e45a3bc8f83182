"""A unit under test: its powered time, its failures and its signals."""

import math
import random
from dataclasses import replace
from typing import Any

from simulators.model.noise import Noise
from simulators.model.specs import Signal, TrueFailure, UnitSpec

_FAILED_CURRENT_SHARE = 0.1
_NOISE_SHARE = 1e-4


class Unit:
    def __init__(self, spec: UnitSpec, seed: int, mtbf_s: float | None) -> None:
        for failure in spec.failures:
            if failure.signal is not None and failure.signal not in spec.signals:
                raise ValueError(f"Unit {spec.serial} has no signal {failure.signal!r} to fail.")
        self.spec = spec
        self.failures: list[TrueFailure] = []
        self._seed = seed
        self._mtbf_s = mtbf_s
        self._noise = {name: Noise(seed, f"{spec.serial}/{name}") for name in spec.signals}
        self._current_signal = next(
            (name for name, signal in spec.signals.items() if signal.quantity == "current"), None
        )
        self._script = sorted(spec.failures, key=lambda failure: failure.after_s)
        self._played = 0
        self._on_since_s: float | None = None
        self._banked_s = 0.0
        self._renewed_at_powered_s = 0.0
        self._random_at_powered_s = self._draw(0.0)

    @property
    def powered(self) -> bool:
        return self._on_since_s is not None

    def powered_s(self, now_s: float) -> float:
        return self._banked_s + (0.0 if self._on_since_s is None else now_s - self._on_since_s)

    def set_power(self, on: bool, now_s: float) -> None:
        if on == self.powered:
            return
        self._banked_s = self.powered_s(now_s)
        self._on_since_s = now_s if on else None
        if not on:
            self._mend(now_s, only_recovering=True)

    def repair(self, now_s: float) -> None:
        """Make the unit as good as new, but for the scripted failures still to come."""
        self._mend(now_s, only_recovering=False)
        self._renewed_at_powered_s = self.powered_s(now_s)
        if self._random_at_powered_s is None:
            self._random_at_powered_s = self._draw(self._renewed_at_powered_s)

    def _mend(self, now_s: float, only_recovering: bool) -> None:
        for index, failure in enumerate(self.failures):
            if failure.repaired_s is None and (failure.recovers or not only_recovering):
                self.failures[index] = replace(failure, repaired_s=now_s)

    def _draw(self, from_powered_s: float) -> float | None:
        """Each draw has a seed of its own, so that a snapshot needs no generator state."""
        if self._mtbf_s is None:
            return None
        stream = random.Random(f"{self._seed}/{self.spec.serial}/{len(self.failures)}")
        return from_powered_s - self._mtbf_s * math.log(1.0 - stream.random())

    def _moment_s(self, powered_s: float | None) -> float:
        if powered_s is None or self._on_since_s is None:
            return math.inf
        return self._on_since_s + powered_s - self._banked_s

    def _next_scripted_s(self) -> float:
        if self._played == len(self._script):
            return math.inf
        return self._moment_s(self._script[self._played].after_s)

    def next_event_s(self) -> float:
        return min(self._next_scripted_s(), self._moment_s(self._random_at_powered_s))

    def play_events(self, now_s: float) -> None:
        powered_s = self.powered_s(now_s)
        while self._next_scripted_s() <= now_s:
            scripted = self._script[self._played]
            self._played += 1
            self.failures.append(TrueFailure(now_s, powered_s, scripted.signal, scripted.recovers))
        if self._moment_s(self._random_at_powered_s) <= now_s:
            self._random_at_powered_s = None
            if not any(
                failure.repaired_s is None and failure.signal is None and not failure.recovers
                for failure in self.failures
            ):
                self.failures.append(TrueFailure(now_s, powered_s, None, False))

    @property
    def broken(self) -> bool:
        return any(failure.repaired_s is None for failure in self.failures)

    def _has_failed(self, signal: str | None) -> bool:
        return bool(self.failures) and any(
            failure.repaired_s is None and failure.signal in (None, signal)
            for failure in self.failures
        )

    def _level(self, name: str, signal: Signal, now_s: float) -> float:
        if self._has_failed(name):
            return signal.failed
        aged_h = (self.powered_s(now_s) - self._renewed_at_powered_s) / 3600
        return signal.healthy + signal.drift_per_h * aged_h

    def signal(self, name: str, now_s: float) -> float | None:
        """Return the signal's value, or None while the unit is off or booting."""
        signal = self.spec.signals[name]
        if self._on_since_s is None or now_s < self._on_since_s + self.spec.boot_s:
            return None
        return self._level(name, signal, now_s) * (1 + _NOISE_SHARE * self._noise[name].at(now_s))

    def draw(self, now_s: float) -> tuple[float, float]:
        """Return the current in A that the unit takes when it is powered, and its drift in A/s."""
        name = self._current_signal
        if name is None:
            share = _FAILED_CURRENT_SHARE if self._has_failed(None) else 1.0
            return self.spec.current_a * share, 0.0
        signal = self.spec.signals[name]
        drift_a_per_s = 0.0 if self._has_failed(name) else signal.drift_per_h / 3600
        return self._level(name, signal, now_s), drift_a_per_s

    def snapshot(self) -> list[Any]:
        return [
            self._played,
            self._on_since_s,
            self._banked_s,
            self._renewed_at_powered_s,
            self._random_at_powered_s,
            [[f.at_s, f.powered_s, f.signal, f.recovers, f.repaired_s] for f in self.failures],
        ]

    def restore(self, state: list[Any]) -> None:
        (
            self._played,
            self._on_since_s,
            self._banked_s,
            self._renewed_at_powered_s,
            self._random_at_powered_s,
            failures,
        ) = state
        self.failures = [TrueFailure(*failure) for failure in failures]
