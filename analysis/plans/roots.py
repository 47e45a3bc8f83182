"""Root finding without scipy, whose import would triple the time that `status` takes."""

import math
from collections.abc import Callable


def solve_rising(function: Callable[[float], float], target: float) -> float:
    """Return the x above 0 at which a rising function reaches `target`, to 12 digits."""
    low, high = 1e-60, 1e60
    while high > low * (1 + 1e-12):
        middle = math.sqrt(low * high)
        low, high = (middle, high) if function(middle) < target else (low, middle)
    return high
