"""The likelihood of censored data whose location is linear in some terms.

It is written in p = (coefficients / sigma, 1 / sigma), where it is concave. So there is at most one
maximum, Newton's method finds it from anywhere, and whether it exists can be decided beforehand.
"""

import math

import numpy as np

from analysis.life.families import Family, Shift
from analysis.life.newton import Objective, maximise
from analysis.life.sample import Floats, LifeData


class Likelihood:
    """`terms` has a row for each row of data and a first column of ones."""

    def __init__(
        self, data: LifeData, family: Family, terms: Floats, fixed_sigma: float | None
    ) -> None:
        # A unit suspended at time 0 says nothing.
        rows = data.failed | (data.time > 0)
        scaled = family.scaled(data.time[rows])
        self._family = family
        self._fixed_sigma = fixed_sigma
        self._origin = float(scaled.max())
        self._span = float(np.ptp(scaled))
        self._z_of_p = np.column_stack([-terms[rows], scaled - self._origin])
        self._failed, self._count = data.failed[rows], data.count[rows]
        self._failures = data.failures
        self._jacobian = float((self._count * self._failed) @ scaled) if family.logarithmic else 0
        self._last = terms.shape[1]
        self._free = list(range(self._last + (fixed_sigma is None)))

    def has_maximum(self) -> bool:
        """Tell whether no direction leaves the failures' z alone and harms no survivor."""
        from scipy.linalg import null_space
        from scipy.optimize import linprog

        columns = self._z_of_p[:, self._free]
        columns = columns / np.maximum(np.abs(columns).max(axis=0), 1e-300)
        directions = null_space(np.linalg.qr(columns[self._failed], mode="r"), rcond=1e-11)
        if not directions.size:
            return True
        harm = columns[~self._failed] @ directions
        if self._fixed_sigma is None:
            harm = np.vstack([harm, -directions[-1]])
        harm = np.unique(harm.round(11), axis=0)
        if not harm.size or np.linalg.matrix_rank(harm) < harm.shape[1]:
            return False
        gain = linprog(harm.sum(axis=0), A_ub=harm, b_ub=np.zeros(len(harm)), bounds=(-1, 1))
        return gain.fun is not None and gain.fun > -1e-6

    def solve(self) -> tuple[Floats, float, Floats, float]:
        """Return the coefficients, sigma, the covariance of those and ln sigma, and the maximum."""
        p = self._point(None, self._fixed_sigma or self._span)
        p[self._free], loglik = maximise(self._over(self._free, p), p[self._free])
        sigma = float(1 / p[-1])
        change = sigma * np.eye(len(p))
        change[:, -1] = -sigma * sigma * p
        change = change[:, self._free]
        information = -self._evaluate(p)[2][np.ix_(self._free, self._free)]
        coefficients = sigma * p[:-1]
        coefficients[0] += self._origin
        return coefficients, sigma, change @ np.linalg.solve(information, change.T), loglik

    def profile_sigma(self, fixed: float, coefficients: Floats, sigma: float) -> float:
        """Return the greatest log-likelihood at a fixed sigma, searching from the estimates."""
        p, free = self._point(coefficients, sigma), list(range(self._last))
        p[-1] = 1 / fixed  # which leaves the z of the longest time as it was
        return maximise(self._over(free, p), p[free])[1]

    def profile_life(
        self, at: Floats, shift: Shift, life: float, coefficients: Floats, sigma: float
    ) -> float:
        """Return the greatest log-likelihood with at · coefficients + shift(sigma) = life."""
        pivot = int(np.flatnonzero(at)[0])
        free = [index for index in self._free if index != pivot]
        weights = np.append(at, self._origin * at[0] - life) / at[pivot]
        weights[pivot] = 0
        p = self._point(coefficients, sigma)

        def objective(values: Floats) -> tuple[float, Floats, Floats]:
            p[free] = values
            if not p[-1] > 0:
                return -math.inf, values, values
            s = float(1 / p[-1])
            offset, slope, curvature = (term / at[pivot] for term in shift(s))
            p[pivot] = -(weights @ p) - offset / s
            value, gradient, hessian = self._evaluate(p)
            if value == -math.inf:
                return value, values, values
            change = np.eye(len(p))
            change[pivot] = -weights
            change[pivot, -1] -= offset - s * slope
            # The constraint's own bend is used only where it keeps the step uphill.
            hessian[-1, -1] -= max(gradient[pivot] * curvature * s**3, 0)
            change = change[:, free]
            return value, gradient @ change, change.T @ hessian @ change

        start = p[free]
        if not free:
            return objective(start)[0]
        if self._fixed_sigma is None:
            # Far from the estimate only a wider distribution fits at all.
            for _ in range(60):
                if objective(start)[0] > objective(start / 2)[0]:
                    break
                start = start / 2
        return maximise(objective, start)[1]

    def _point(self, coefficients: Floats | None, sigma: float) -> Floats:
        p = np.zeros(self._last + 1)
        if coefficients is not None:
            p[:-1] = coefficients
            p[0] -= self._origin
        p[-1] = 1
        return p / sigma

    def _over(self, free: list[int], fixed: Floats) -> Objective:
        def objective(values: Floats) -> tuple[float, Floats, Floats]:
            p = fixed.copy()
            p[free] = values
            value, gradient, hessian = self._evaluate(p)
            return value, gradient[free], hessian[free][:, free]

        return objective

    def _evaluate(self, p: Floats) -> tuple[float, Floats, Floats]:
        with np.errstate(all="ignore"):
            terms, first, second = self._family.loglik_terms(self._z_of_p @ p, self._failed)
            value = float(self._count @ terms + self._failures * np.log(p[-1])) - self._jacobian
            gradient = (self._count * first) @ self._z_of_p
            hessian = (self._z_of_p.T * (self._count * second)) @ self._z_of_p
            gradient[-1] += self._failures / p[-1]
            hessian[-1, -1] -= self._failures / p[-1] ** 2
        return value if value > -1e200 else -math.inf, gradient, hessian
