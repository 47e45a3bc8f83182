"""A first-order lag with a limited rate, in closed form, so that any step size is exact."""

import math
from typing import NamedTuple


class Lag(NamedTuple):
    """The course of a value that obeys dx/dt = (target - x) / lag_s, but at most `rate_per_s`.

    It moves in a straight line until the gap is down to rate x lag, then exponentially.
    """

    since_s: float
    start: float
    target: float
    lag_s: float
    rate_per_s: float

    def at(self, now_s: float) -> float:
        since_s, start, target, lag_s, rate_per_s = self
        gap = abs(target - start)
        knee = min(gap, rate_per_s * lag_s)
        past_knee_s = now_s - since_s - (gap - knee) / rate_per_s
        if past_knee_s < 0:
            left = knee - past_knee_s * rate_per_s
        else:
            left = knee * math.exp(-past_knee_s / lag_s)
        return target - left if target > start else target + left

    def between(self, low: float, high: float) -> tuple[float, float]:
        """Return the moments at which the value enters and leaves a range; either may be inf."""
        if self.start == self.target:
            return (self.since_s if low <= self.start <= high else math.inf), math.inf
        if self.target > self.start:
            return self._closes_to(self.target - low), self._closes_to(self.target - high)
        return self._closes_to(high - self.target), self._closes_to(low - self.target)

    def _closes_to(self, left: float) -> float:
        if left <= 0:
            return math.inf
        gap = abs(self.target - self.start)
        left = min(left, gap)
        knee = max(left, min(gap, self.rate_per_s * self.lag_s))
        return self.since_s + (gap - knee) / self.rate_per_s + self.lag_s * math.log(knee / left)
