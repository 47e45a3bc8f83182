"""Remaining life from paths and failure times together (reassessment 4.3).

A unit's value moves by drift * s + diffusion * B(s), where B is Brownian motion and s = t^power,
with t counted from the earliest reading.
Each unit has its own drift, normal across the fleet, and each reading has its own noise.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import linalg, optimize, special

from analysis.life.maximum import Estimate
from analysis.life.newton import NOT_CONVERGED
from analysis.life.notices import FitError
from analysis.life.sample import Floats, LifeData
from analysis.remaining.futures import DRAWS, summary
from analysis.remaining.readings import Limits, Readings

_BEND_EARNS = 3.3  # the gain in log-likelihood that chance gives once in a hundred


class Process(NamedTuple):
    drift: float
    drift_sd: float
    diffusion: float
    noise: float
    power: float = 1.0


class _Evidence(NamedTuple):
    """What the readings say, for each unit, before the fleet is heard."""

    drift: Floats
    variance: Floats
    loglik: float
    last_noise: Floats
    """The noise in the very last reading is this times (1, -drift)."""


class _Increments:
    def __init__(
        self, fleet: Sequence[Readings], origin: float, time_scale: float, value_scale: float
    ) -> None:
        self.start = (np.concatenate([unit.time[:-1] for unit in fleet]) - origin) / time_scale
        self.end = (np.concatenate([unit.time[1:] for unit in fleet]) - origin) / time_scale
        self.change = np.concatenate([np.diff(unit.value) for unit in fleet]) / value_scale
        self.firsts = np.cumsum([0, *(len(unit) - 1 for unit in fleet[:-1])])

    def evidence(self, process: Process) -> _Evidence:
        span = self.end**process.power - self.start**process.power
        # Two increments in a row share one reading's noise, so their covariance is tridiagonal.
        bands = np.full((2, len(span)), -(process.noise**2))
        bands[0, self.firsts] = 0
        bands[1] = process.diffusion**2 * span + 2 * process.noise**2
        root = linalg.cholesky_banded(bands, check_finite=False)
        solved = linalg.cho_solve_banded((root, False), np.column_stack([self.change, span]))
        variance = 1 / np.add.reduceat(span * solved[:, 1], self.firsts)
        drift = variance * np.add.reduceat(span * solved[:, 0], self.firsts)
        each = np.repeat(drift, np.diff([*self.firsts, len(span)]))
        misfit = (self.change - each * span) @ (solved[:, 0] - each * solved[:, 1])
        loglik = float(np.log(variance).sum() - misfit) / 2 - float(np.log(root[1]).sum())
        return _Evidence(drift, variance, loglik, process.noise**2 * solved[-1])


class WienerModel:
    """`lives` are of other units, of which only the time to reach a limit is known."""

    least_readings = 2

    def __init__(
        self, fleet: Sequence[Readings], limits: Limits, lives: LifeData | None = None
    ) -> None:
        if sum(len(unit) - 2 for unit in fleet) < 3:
            raise FitError("the Wiener model needs 3 readings beyond the first two of each unit")
        if lives is not None:
            lives.require_positive_failures()
            lives = lives.rows(lives.time > 0) if lives.time.any() else None
        self._origin = 0.0 if lives else min(float(unit.time[0]) for unit in fleet)
        # The search works in multiples of these.
        self._time = max(float(np.ptp(unit.time)) for unit in fleet)
        self._value = max(float(np.ptp(unit.value)) for unit in fleet) or 1.0
        self._increments = _Increments(fleet, self._origin, self._time, self._value)
        self._lives = lives
        pace = float(self._increments.change.sum() / np.sum([np.ptp(u.time) for u in fleet]))
        limit, self._sign = max(limits.sides, key=lambda side: side[1] * pace)
        new_value = float(np.mean([unit.value[0] for unit in fleet]))
        self._distance = abs(limit - new_value) / self._value

        straight, loglik = self._maximum([pace * self._time, -2, -2, -3])
        bent, bent_loglik = self._maximum([straight[0], *np.maximum(straight[1:], -5), 0])
        self._process = _process(bent if bent_loglik > loglik + _BEND_EARNS else straight)
        own = self._increments.evidence(self._process).variance
        self._drift_variance = 1 / float((1 / (own + self._process.drift_sd**2)).sum())

    @property
    def process(self) -> Process:
        """The fleet's estimates, in the units of the readings."""
        drift, drift_sd, diffusion, noise, power = self._process
        value, span = self._value, self._time**power
        return Process(
            drift * value / span,
            drift_sd * value / span,
            diffusion * value / math.sqrt(span),
            noise * value,
            power,
        )

    def remaining(
        self, unit: Readings, limits: Limits, confidence: float, horizon: float
    ) -> Estimate:
        """Update the fleet's drift with the unit's own readings, then draw first passages."""
        process, random = self._process, np.random.default_rng(0)
        own = _Increments([unit], self._origin, self._time, self._value).evidence(process)
        trust = process.drift_sd**2 / (process.drift_sd**2 + own.variance.item())
        drift = random.normal(
            trust * own.drift.item() + (1 - trust) * process.drift,
            math.sqrt(trust * own.variance.item() + (1 - trust) ** 2 * self._drift_variance),
            DRAWS,
        )
        # The fresh noise is that of the reading which will be found past the limit.
        noise = own.last_noise[0] - drift * own.last_noise[1]
        level = unit.value[-1] / self._value - random.normal(noise, process.noise)
        span = np.full(DRAWS, np.inf)
        for limit, sign in limits.sides:
            distance = np.maximum(sign * (limit / self._value - level), 1e-12)
            passage = _passages(distance, sign * drift, process.diffusion, random)
            span = np.minimum(span, passage)
        now = (unit.age - self._origin) / self._time
        futures: Floats = ((now**process.power + span) ** (1 / process.power) - now) * self._time
        return summary(np.maximum(futures, 0), confidence, horizon)

    def _maximum(self, start: list[float]) -> tuple[Floats, float]:
        bounds = [(-1e4, 1e4), (-9, 5), (-9, 5), (-9, 5), (-1.4, 1.4)][: len(start)]
        simplex: Floats = np.vstack([np.zeros(len(start)), np.eye(len(start)) / 2]) + start

        def misfit(x: Floats) -> float:
            return -self._loglik(_process(x))

        found = optimize.minimize(
            misfit,
            start,
            method="Nelder-Mead",
            bounds=bounds,
            options={"initial_simplex": simplex, "xatol": 1e-2, "fatol": 1e-5, "maxfev": 5000},
        )
        if not (found.success and math.isfinite(found.fun)):
            raise FitError(NOT_CONVERGED)
        return found.x, -float(found.fun)

    def _loglik(self, process: Process) -> float:
        own = self._increments.evidence(process)
        variance = own.variance + process.drift_sd**2
        misfit = np.log(variance) + np.square(own.drift - process.drift) / variance
        loglik = own.loglik - float(misfit.sum()) / 2
        if (lives := self._lives) is not None:
            towards = process._replace(drift=self._sign * process.drift)
            density, survival = first_passage(towards, self._distance, lives.time / self._time)
            loglik += float(lives.count @ np.where(lives.failed, density, survival))
        return loglik


def first_passage(process: Process, distance: float, time: Floats) -> tuple[Floats, Floats]:
    """Return the log density and log survival of the time to rise by a distance, over the fleet."""
    drift, drift_sd, diffusion, _, power = process
    span = time**power
    spread = np.sqrt(np.square(drift_sd * span) + diffusion**2 * span)
    z = (distance - drift * span) / spread
    density = np.log(distance * power / (time * spread * math.sqrt(2 * math.pi))) - z * z / 2
    # The paths that have been there and come back, written so that nothing overflows.
    mirror = (distance + drift * span + 2 * distance * span * (drift_sd / diffusion) ** 2) / spread
    exponent = 2 * distance * (drift + distance * (drift_sd / diffusion) ** 2) / diffusion**2
    returned = np.where(
        mirror > 0,
        np.log(special.erfcx(np.abs(mirror) / math.sqrt(2)) / 2) - z * z / 2,
        exponent + special.log_ndtr(-mirror),
    )
    below = special.log_ndtr(z)
    return density, below + np.log(-np.expm1(np.minimum(returned - below, -1e-16)))


def _passages(
    distance: Floats, drift: Floats, diffusion: float, random: np.random.Generator
) -> Floats:
    """Draw the inverse Gaussian time to a distance. Against the drift it may never be reached."""
    mean = distance / np.maximum(np.abs(drift), 1e-9)
    reached = random.random(DRAWS) < np.exp(2 * np.minimum(drift, 0) * distance / diffusion**2)
    return np.where(reached, np.abs(random.wald(mean, np.square(distance / diffusion))), np.inf)


def _process(x: Floats) -> Process:
    return Process(float(x[0]), *np.exp(x[1:]).tolist())
