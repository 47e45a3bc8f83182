"""Tipping's relevance vector machine: a Bayesian regression that drops most of its terms."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from analysis.life.newton import NOT_CONVERGED
from analysis.life.notices import FitError
from analysis.life.sample import Floats

_ALIKE = 0.99  # as a correlation
_LEAST_NOISE = 1e-4  # as a variance, for targets of about 1


@dataclass(frozen=True)
class Sparse:
    kept: NDArray[np.intp]
    """The columns that matter. The weights and their covariance are in this order."""
    weights: Floats
    covariance: Floats
    log_evidence: float


def fit_sparse(design: Floats, target: Floats, always: int) -> Sparse:
    """Maximise the evidence by adding, re-weighing or dropping one column at a time.

    This is Tipping and Faul's (2003) method. The first `always` columns are never dropped.
    """
    gram, projections, n = design.T @ design, design.T @ target, len(target)
    centred = design - design.mean(axis=0)
    centred /= np.maximum(np.linalg.norm(centred, axis=0), 1e-100)
    alike = centred.T @ centred > _ALIKE
    np.fill_diagonal(alike, False)
    precision = np.full(len(gram), np.inf)
    precision[:always], noise = 1e-2, max(float(target.var()) / 2, _LEAST_NOISE)
    for _ in range(5000):
        kept = np.flatnonzero(np.isfinite(precision))
        hessian = np.diag(precision[kept]) + gram[np.ix_(kept, kept)] / noise
        covariance = np.linalg.inv(hessian)
        weights = covariance @ projections[kept] / noise
        squares = float(np.square(target - design[:, kept] @ weights).sum())
        cross = gram[:, kept] / noise
        sparsity = np.diag(gram) / noise - ((cross @ covariance) * cross).sum(axis=1)
        quality = projections / noise - cross @ weights
        # For a kept column, the two as they would be without it.
        sparsity[kept] = 1 / np.diag(covariance) - precision[kept]
        quality[kept] = weights / np.diag(covariance)
        gain, best = _gains(precision, np.maximum(sparsity, 1e-12), quality)
        # Two columns that are nearly one get large weights that cancel, and unreadable rules.
        barred = alike[kept[always:]].any(axis=0)
        barred[:always] = False
        gain[barred], best[barred] = 0, np.inf
        column = int(gain[always:].argmax()) + always
        settled = len(kept) - float(precision[kept] @ np.diag(covariance))
        new_noise = max(squares / max(n - settled, 1), _LEAST_NOISE)
        if gain[column] < 1e-2 and abs(math.log(new_noise / noise)) < 1e-3:
            misfit = squares / noise + precision[kept] @ np.square(weights)
            volume = np.linalg.slogdet(hessian)[1] - np.log(precision[kept]).sum()
            return Sparse(kept, weights, covariance, -(n * math.log(noise) + misfit + volume) / 2)
        precision[column], noise = best[column], new_noise
    raise FitError(NOT_CONVERGED)


def _gains(precision: Floats, sparsity: Floats, quality: Floats) -> tuple[Floats, Floats]:
    """Return the log evidence to be gained from each column, and the precision that gains it."""

    def evidence(at: Floats) -> Floats:
        return (np.square(quality) / (at + sparsity) - np.log1p(sparsity / at)) / 2

    excess = np.square(quality) - sparsity
    best = np.where(excess > 0, np.square(sparsity) / np.maximum(excess, 1e-100), np.inf)
    best = np.maximum(best, 1e-3)  # which keeps the matrices far from singular
    return evidence(best) - evidence(precision), best
