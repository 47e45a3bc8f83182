"""Right-censored life data, checked once for every analysis."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from analysis.life.notices import FitError

Floats = NDArray[np.float64]

_LARGEST = 1e30
_MOST_UNITS = 1e12


class LifeData:
    """Rows of a time, whether the units failed then or were suspended, and how many they were.

    Times are in any one unit: hours, cycles or kilometres.
    """

    def __init__(
        self, time: ArrayLike, failed: ArrayLike | None = None, count: ArrayLike | None = None
    ) -> None:
        self.time: Floats = checked_times(time)
        flags = np.ones(len(self.time), bool) if failed is None else np.asarray(failed)
        self.count: Floats = np.ones(len(self.time)) if count is None else np.array(count, float)
        if not self.time.shape == flags.shape == self.count.shape:
            raise FitError("time, failed and count must be lists of one length")
        if flags.dtype != bool:
            require_rows((flags == 0) | (flags == 1), "failed must be True or False")
        if count is not None:
            whole = (
                (self.count >= 1)
                & (self.count <= _MOST_UNITS)
                & (np.rint(self.count) == self.count)
            )
            require_rows(whole, "the count must be a whole number from 1 to 1e12")
        self.failed: NDArray[np.bool_] = flags.astype(bool)
        self.units = int(self.count.sum())
        self.failures = int(self.count @ self.failed)

    def rows(self, chosen: NDArray[np.bool_]) -> "LifeData":
        return LifeData(self.time[chosen], self.failed[chosen], self.count[chosen])

    def require_positive_failures(self) -> None:
        if self.time.min() == 0:
            require_rows(
                (self.time > 0) | ~self.failed,
                "a failure at time 0 cannot be fitted on a logarithmic scale: give the time "
                "it ran, or leave out a unit that was dead on arrival",
            )


def checked_times(time: ArrayLike) -> Floats:
    times = np.array(time, float)
    if times.ndim != 1 or not times.size:
        raise FitError("there is no list of times to analyse")
    if not (times.min() >= 0 and times.max() <= _LARGEST):
        require_rows(~(times < 0), "the time is negative")
        require_rows(times <= _LARGEST, "the time must be a number no larger than 1e30")
    return times


def require_rows(good: NDArray[np.bool_], cause: str) -> None:
    """Refuse the first row that is not good."""
    if not good.all():
        raise FitError(cause, int(good.argmin()))
