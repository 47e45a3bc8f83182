"""Newton's method with step halving, which reaches the maximum of any concave function."""

from collections.abc import Callable

import numpy as np

from analysis.life.notices import FitError
from analysis.life.sample import Floats

Objective = Callable[[Floats], tuple[float, Floats, Floats]]
"""Value, gradient and Hessian at a point. The value is -inf outside the domain."""

NOT_CONVERGED = "the fit has not converged, so there is no result"


def maximise(objective: Objective, start: Floats) -> tuple[Floats, float]:
    """Return the maximum and the value there, or raise FitError."""
    point = start
    value, gradient, hessian = objective(point)
    for _ in range(200):
        try:
            step = np.linalg.solve(-hessian, gradient)
        except np.linalg.LinAlgError:
            break
        # The squared distance left, in standard errors.
        distance = float(gradient @ step)
        if not (np.isfinite(value) and distance > -1e-12):
            break
        if distance < 1e-12 * max(1.0, abs(value)):
            return point + step, value + distance / 2
        for _ in range(80):
            trial = objective(point + step)
            if trial[0] > value:
                break
            step = step / 2
        else:
            if distance < 1e-8:  # what is left to gain is lost in rounding
                return point, value
            break
        point = point + step
        value, gradient, hessian = trial
    raise FitError(NOT_CONVERGED)
