"""A first-order lag with a limited rate, in closed form, so that any step size is exact."""

import math


class Lag:
    """The course of a value that obeys dx/dt = (target - x) / lag_s, but at most `rate_per_s`.

    It moves in a straight line until the gap is down to rate x lag, then exponentially.
    """

    def __init__(
        self, since_s: float, start: float, target: float, lag_s: float, rate_per_s: float
    ) -> None:
        self.since_s = since_s
        self.start = start
        self.target = target
        self.lag_s = lag_s
        self.rate_per_s = rate_per_s
        gap = abs(target - start)
        knee = min(gap, rate_per_s * lag_s)
        self._knee_s = since_s + (gap - knee) / rate_per_s
        self._left_at_knee = knee if target > start else -knee
        self._slope_per_s = rate_per_s if target > start else -rate_per_s

    def at(self, now_s: float) -> float:
        if now_s < self._knee_s:
            return self.start + self._slope_per_s * (now_s - self.since_s)
        return self.target - self._left_at_knee * math.exp((self._knee_s - now_s) / self.lag_s)

    def snapshot(self) -> list[float]:
        return [self.since_s, self.start, self.target, self.lag_s, self.rate_per_s]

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
