"""A path through one unit's own readings (reassessment 4.2): a + b t, a + b e^(ct) or a + b t^c."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import exprel, softmax

from analysis.life.maximum import Estimate
from analysis.life.sample import Floats
from analysis.remaining.futures import DRAWS, summary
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

    def remaining(
        self, unit: Readings, limits: Limits, confidence: float, horizon: float
    ) -> Estimate:
        """Follow the best path. The interval is from paths as likely as the readings make them."""
        bends, n = _BENDS[self.form], len(unit)
        y = unit.value - unit.value.mean()
        for zooms_left in range(3, -1, -1):
            x = self._stretched(unit.time / unit.age, bends[:, np.newaxis])
            centre = x.mean(axis=1)
            x -= centre[:, np.newaxis]
            spread = np.maximum(np.square(x).sum(axis=1), 1e-300)
            slope = x @ y / spread
            errors = y - slope[:, np.newaxis] * x
            squares = np.maximum(np.square(errors).sum(axis=1), 1e-300)
            best = int(squares.argmin())
            # Errors that run together are worth fewer independent readings.
            lag = max(float(errors[best, 1:] @ errors[best, :-1]) / squares[best], 0)
            worth = max(n * (1 - lag) / (1 + lag), self.least_readings)
            chances = softmax(-(worth - 2) / 2 * np.log(squares))
            # Precise readings pin c down more finely than the values tried: look closer.
            pinned = squares[max(best - 1, 0) : best + 2].max() > 1.5 * squares[best]
            if len(bends) == 1 or not zooms_left or not (pinned or chances[best] > 0.2):
                break
            near = bends[max(best - 12, 0) : best + 13]
            bends = np.linspace(near[0], near[-1], len(bends))

        random = np.random.default_rng(0)
        drawn = random.choice(len(bends), DRAWS, p=chances)
        scatter = np.sqrt(squares[drawn] / random.chisquare(worth - 2, DRAWS))
        noise = scatter * random.normal(size=(2, DRAWS))
        drawn[0], noise[:, 0] = best, 0  # the least-squares path itself
        # The 1 is the noise of the reading that will be found past the limit.
        level = unit.value.mean() + noise[0] * np.sqrt(1 + 1 / n)
        rate = slope[drawn] + noise[1] / np.sqrt(spread[drawn])

        now = level + rate * x[drawn, -1]
        futures = np.full(len(drawn), np.inf)
        for limit, sign in limits.sides:
            with np.errstate(all="ignore"):
                reached = self._time_at(centre[drawn] + (limit - level) / rate, bends[drawn])
            futures = np.where(
                sign * rate > 0, np.minimum((reached - 1) * unit.age, futures), futures
            )
            futures[sign * (now - limit) >= 0] = 0
        _, lower, upper = summary(futures, confidence, horizon)
        value = float(futures[0] if futures[0] <= horizon else np.inf)
        return Estimate(value, min(lower, value), max(upper, value))

    def _stretched(self, time: Floats, bend: Floats) -> Floats:
        return time * exprel(bend * time) if self.form == "exponential" else time**bend

    def _time_at(self, stretched: Floats, bend: Floats) -> Floats:
        stretched = np.maximum(stretched, 0)
        if self.form == "exponential":
            bend = np.where(bend == 0, 1e-100, bend)
            return np.log1p(np.maximum(bend * stretched, -1)) / bend  # it may level off short
        return stretched ** (1 / bend)
