"""The fuzzy model of reassessment annex B, identified by a relevance vector machine.

Gaussian memberships cannot extrapolate a level, so the rules give the change over one step, and
are learnt from the whole fleet. Their inputs are the last few values, as the latest one and their
mean change per step, and any indirect signals.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analysis.life.maximum import Estimate
from analysis.life.notices import N_, FitError
from analysis.life.sample import Floats
from analysis.remaining.futures import summary
from analysis.remaining.readings import Limits, Readings
from analysis.remaining.relevance import fit_sparse

_MOST_STEPS = 40  # in the longest record
_MOST_STEPS_AHEAD = 10_000
_WINDOW = 4  # steps
_WIDTHS = (1.0, 1.5, 2.5, 4.0)  # in standard deviations of each input
_MOST_CENTRES = 150
_LEAST_ROWS = 8
_ALWAYS = 2  # the terms before the rules
_DRAWS = 1000


@dataclass(frozen=True)
class Rule:
    """IF each input is about its centre THEN the value changes by this much more in a step."""

    centres: tuple[float, ...]
    change: float


class FuzzyModel:
    """The change in a step is `base_change`, plus `carry_over` times the recent change, plus each
    rule's change times the product over the inputs of exp(-((input - centre) / width)² / 2).

    Where no rule fires, the carry-over keeps a unit going at about its own pace.
    """

    least_readings = 3

    def __init__(self, fleet: Sequence[Readings]) -> None:
        if len({tuple(unit.signals) for unit in fleet}) > 1:
            raise FitError("every unit must have the same signals")
        self.inputs = (N_("value"), N_("recent change"), *fleet[0].signals)
        interval = float(np.median(np.concatenate([np.diff(unit.time) for unit in fleet])))
        self.step = max(interval, max(float(np.ptp(unit.time)) for unit in fleet) / _MOST_STEPS)
        histories = [h for unit in fleet if len(h := self._history(unit)) > 2]
        rows = [_inputs(history)[:-1] for history in histories]
        if sum(map(len, rows)) < _LEAST_ROWS:
            raise FitError(
                f"the fuzzy model needs {_LEAST_ROWS} readings beyond the first two of each unit"
            )
        inputs = np.vstack(rows)
        changes = np.concatenate([np.diff(history[1:, 0]) for history in histories])
        self._least, self._most = inputs.min(axis=0), inputs.max(axis=0)
        centres = inputs[np.argsort(inputs[:, 0])[:: -(-len(inputs) // _MOST_CENTRES)]]
        # An input that never varies, but for rounding, tells no rules apart.
        spread = np.maximum(inputs.std(axis=0), 1e-6 * np.abs(inputs).max(axis=0))
        spread[spread == 0] = 1
        size = float(np.sqrt(np.square(changes).mean())) or 1.0
        fits = {
            w: fit_sparse(_firing(inputs, centres, w * spread), changes / size, _ALWAYS)
            for w in _WIDTHS
        }
        width = max(fits, key=lambda w: fits[w].log_evidence)
        fit = fits[width]
        self.widths: Floats = width * spread
        self._centres = centres[fit.kept[_ALWAYS:] - _ALWAYS]
        self._weights, self._covariance = size * fit.weights, size**2 * fit.covariance
        errors = changes - _firing(inputs, self._centres, self.widths) @ self._weights
        self._errors = errors * np.sqrt(len(errors) / max(len(errors) - len(fit.kept), 1))
        self._lengths = np.array([len(each) for each in rows])

    @property
    def base_change(self) -> float:
        return float(self._weights[0])

    @property
    def carry_over(self) -> float:
        return float(self._weights[1] / self.widths[1])

    @property
    def rules(self) -> list[Rule]:
        pairs = zip(self._centres.tolist(), self._weights[_ALWAYS:].tolist(), strict=True)
        return [Rule(tuple(centres), change) for centres, change in pairs]

    def remaining(
        self, unit: Readings, limits: Limits, confidence: float, horizon: float
    ) -> Estimate:
        """Step the rules forward, each draw with the run of errors that one real unit had."""
        random = np.random.default_rng(0)
        weights = random.multivariate_normal(
            self._weights, self._covariance, _DRAWS, check_valid="ignore", method="eigh"
        )
        donor = random.integers(len(self._lengths), size=_DRAWS)
        length = self._lengths[donor]
        start, phase = np.cumsum(self._lengths)[donor] - length, random.integers(length)
        history = self._history(unit)
        recent = np.tile(history[-_WINDOW - 1 :, 0], (_DRAWS, 1))
        if len(history) < 2:  # the unit is less than a step old
            rate = (unit.value[-1] - unit.value[0]) / np.ptp(unit.time)
            recent = np.hstack([recent - rate * self.step, recent])
        recent = recent.clip(limits.low, limits.high)  # smoothing may have carried it past one
        # Nobody knows the signals to come, so they stay as they were last.
        inputs = np.tile([0.0, 0.0, *history[-1, 1:]], (_DRAWS, 1))
        futures, going = np.full(_DRAWS, np.inf), np.arange(_DRAWS)
        for step in range(min(int(horizon / self.step) + 1, _MOST_STEPS_AHEAD)):
            value = recent[:, -1]
            inputs[going, 0] = value
            inputs[going, 1] = (value - recent[:, 0]) / (recent.shape[1] - 1)
            firing = _firing(
                inputs[going].clip(self._least, self._most), self._centres, self.widths
            )
            ahead = phase[going] + step + np.arange(_WINDOW)[:, np.newaxis]
            errors = self._errors[start[going] + ahead % length[going]]
            expected = (firing * weights[going]).sum(axis=1)
            # Past every value that the fleet has shown, the rules know no more: keep the pace.
            past = np.where(expected > 0, value > self._most[0], value < self._least[0])
            change = expected + np.where(past, errors.mean(axis=0), errors[0])
            with np.errstate(all="ignore"):
                steps = np.abs((np.where(change > 0, limits.high, limits.low) - value) / change)
            done = past | (steps <= 1)
            futures[going[done]] = (step + steps[done]) * self.step
            recent = np.column_stack([recent[:, -_WINDOW:], value + change])[~done]
            if not len(going := going[~done]):
                break
        return summary(futures, confidence, horizon)

    def _history(self, unit: Readings) -> Floats:
        """Return the value and signals at each step back from the last reading, oldest first."""
        columns = np.column_stack([unit.value, *unit.signals.values()])
        times = unit.age - self.step * np.arange(int(np.ptp(unit.time) / self.step + 1e-6), -1, -1)
        history = np.column_stack([np.interp(times, unit.time, column) for column in columns.T])
        for row, time in zip(history, times, strict=True):
            near = np.abs(unit.time - time) < self.step * 0.999
            if near.sum() > 2:
                row[:] = np.polyfit((unit.time[near] - time) / self.step, columns[near], 1)[1]
        return history


def _inputs(history: Floats) -> Floats:
    """Return the inputs at each step but the first, which has no change behind it."""
    now = np.arange(1, len(history))
    back = np.minimum(now, _WINDOW)
    change = (history[now, 0] - history[now - back, 0]) / back
    return np.column_stack([history[now, 0], change, history[now, 1:]])


def _firing(inputs: Floats, centres: Floats, widths: Floats) -> Floats:
    """Return, for each row of inputs, a 1, the recent change and each rule's firing strength."""
    distances = np.square((inputs[:, np.newaxis] - centres) / widths).sum(axis=2)
    return np.column_stack([np.ones(len(inputs)), inputs[:, 1] / widths[1], np.exp(-distances / 2)])
