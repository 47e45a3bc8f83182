"""A path through one unit's own readings (reassessment 4.2): a + b t, a + b e^(ct) or a + b t^c."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import softmax

from analysis.life.sample import Floats
from analysis.remaining.futures import DRAWS
from analysis.remaining.readings import Limits, Readings

Form = Literal["linear", "exponential", "power"]

# The values of c that are tried, with time in multiples of the unit's age.
_BENDS: dict[Form, Floats] = {
    "linear": np.ones(1),
    "exponential": np.linspace(-6, 6, 240),
    "power": np.geomspace(0.2, 5, 241),
}


@dataclass(frozen=True)
class Curve:
    form: Form

    @property
    def least_readings(self) -> int:
        return 3 if self.form == "linear" else 4

    def futures(self, unit: Readings, limits: Limits, horizon: float) -> Floats:
        """Draw paths as likely as the readings make them, and return when each reaches a limit."""
        bends, n = _BENDS[self.form], len(unit)
        x = self._stretched(unit.time / unit.age, bends[:, np.newaxis])
        centre = x.mean(axis=1)
        x -= centre[:, np.newaxis]
        y, spread = unit.value - unit.value.mean(), np.square(x).sum(axis=1)
        slope = x @ y / spread
        errors = y - slope[:, np.newaxis] * x
        squares = np.maximum(np.square(errors).sum(axis=1), 1e-300)
        # Errors that run together are worth fewer independent readings.
        best = errors[squares.argmin()]
        lag = max(float(best[1:] @ best[:-1]) / squares.min(), 0)
        worth = max(n * (1 - lag) / (1 + lag), self.least_readings)

        random = np.random.default_rng(0)
        half = DRAWS // 2
        drawn = random.choice(len(bends), half, p=softmax(-(worth - 2) / 2 * np.log(squares)))
        scatter = np.sqrt(squares[drawn] / random.chisquare(worth - 2, half))
        # Mirrored pairs, and the best path itself, put a straight line's median on that line.
        drawn = np.concatenate([drawn, drawn, [squares.argmin()]])
        noise = scatter * random.normal(size=(2, half))
        noise = np.hstack([noise, -noise, np.zeros((2, 1))])
        level = unit.value.mean() + noise[0] / np.sqrt(n)
        rate = slope[drawn] + noise[1] / np.sqrt(spread[drawn])

        futures = np.full(len(drawn), np.inf)
        for limit, sign in limits.sides:
            with np.errstate(all="ignore"):
                reached = self._time_at(centre[drawn] + (limit - level) / rate, bends[drawn])
            futures = np.where(sign * rate > 0, np.maximum(reached - 1, 0) * unit.age, futures)
        return futures

    def _stretched(self, time: Floats, bend: Floats) -> Floats:
        return np.expm1(bend * time) / bend if self.form == "exponential" else time**bend

    def _time_at(self, stretched: Floats, bend: Floats) -> Floats:
        stretched = np.maximum(stretched, 0)
        if self.form == "exponential":
            return np.log1p(np.maximum(bend * stretched, -1)) / bend  # it may level off short
        return stretched ** (1 / bend)
