"""The Weibull maximum by one equation in the shape (lifetime B.13, B.14), which is the fast way."""

import math

import numpy as np

from analysis.life.newton import NOT_CONVERGED
from analysis.life.notices import FitError
from analysis.life.sample import Floats, LifeData


def solve_weibull(data: LifeData, fixed_sigma: float | None) -> tuple[Floats, float, Floats, float]:
    """Return what `Likelihood.solve` does, for data that has a maximum."""
    time, count, failed, failures = data.time, data.count, data.failed, data.failures
    if time.min() == 0:
        ran = time > 0
        time, count, failed = time[ran], count[ran], failed[ran]
    # Measured from the longest time, so that no power overflows.
    y = np.log(time)
    origin = float(y.max())
    y -= origin
    failure_mean = float((count * failed) @ y) / failures
    count_y = count * y
    count_yy = count_y * y
    power = np.empty_like(y)

    shape = 1 / fixed_sigma if fixed_sigma else -1 / failure_mean
    low, high = 0.0, math.inf
    for _ in range(200):
        np.exp(np.multiply(y, shape, out=power), out=power)
        total = float(count @ power)
        mean = float(count_y @ power) / total
        variance = float(count_yy @ power) / total - mean * mean
        excess = mean - 1 / shape - failure_mean
        step = -excess / (variance + 1 / (shape * shape))
        if fixed_sigma or abs(step) < 1e-10 * shape:
            break
        low, high = (shape, high) if excess < 0 else (low, shape)
        shape = shape + step if low < shape + step < high else (low + high) / 2
    else:
        raise FitError(NOT_CONVERGED)

    mu = math.log(total / failures) / shape
    loglik = failures * (math.log(shape) + shape * (failure_mean - mu) - failure_mean - origin - 1)
    of_sigma = 0.0 if fixed_sigma else 1 / (failures * (1 + shape * shape * variance))
    lever = mean - mu
    of_mu = 1 / (failures * shape * shape) + lever * lever * of_sigma
    covariance = np.array([[of_mu, -lever * of_sigma], [-lever * of_sigma, of_sigma]])
    return np.array([mu + origin]), 1 / shape, covariance, loglik
