"""How often each kind of 95 % bound in the life analyses holds the truth, in seeded simulation.

Usage: python -m benchmarks.life_coverage [TRIALS]
"""

import math
import sys
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np
from numpy.random import Generator

from analysis import (
    FitError,
    LifeData,
    Limits,
    Readings,
    Survival,
    fit_accelerated,
    fit_growth,
    fit_life,
    forecast_drift,
)
from analysis.acceleration import arrhenius_factor
from analysis.life.families import FAMILIES, Distribution

Trial = Callable[[Generator], Iterator[tuple[str, Sequence[float], float]]]
"""Simulates one test, and yields each bound's name, its two ends and the truth."""

METHODS = {"Wald": "wald", "LR": "likelihood-ratio"}
MODELS = {
    "weibull": Distribution(FAMILIES["weibull"], 7, 0.5),
    "lognormal": Distribution(FAMILIES["lognormal"], 7, 0.5),
    "normal": Distribution(FAMILIES["normal"], 1000, 200),
    "exponential": Distribution(FAMILIES["exponential"], 7, 1),
}


def lives_of(model: Distribution, units: int, random: Generator) -> np.ndarray:
    return np.array([model.reliable_life(share) for share in random.random(units)])


def stopped(lives: np.ndarray, end: float) -> LifeData:
    return LifeData(np.minimum(lives, end), lives <= end)


def one_sample(name: str, units: int, random: Generator):
    model = MODELS[name]
    fit = fit_life(stopped(lives_of(model, units, random), model.reliable_life(0.5)), name)
    parameter = next(iter(model.parameters)) if name in ("weibull", "exponential") else "sigma"
    for label, method in METHODS.items():
        yield (
            f"Parameter, {label}",
            fit.bounds(0.95, method)[parameter],
            model.parameters[parameter],
        )
        yield f"Mean life, {label}", fit.mean_life(0.95, method)[1:], model.mean_life
        yield f"t(0.8), {label}", fit.reliable_life(0.8, 0.95, method)[1:], model.reliable_life(0.8)


def arrhenius(random: Generator):
    model, celsius = MODELS["weibull"], np.repeat([60, 75, 90], 8)
    factors = np.array([arrhenius_factor(0.7, 25, level) for level in celsius])
    lives = lives_of(model, len(celsius), random) / factors
    fit = fit_accelerated(stopped(lives, 50), {"temperature_c": celsius})
    in_use = fit.at(temperature_c=25)
    for label, method in METHODS.items():
        reliable = in_use.reliable_life(0.8, 0.95, method)
        yield f"Parameter, {label}", fit.bounds(0.95, method)["energy_ev"], 0.7
        yield f"Mean life, {label}", in_use.mean_life(0.95, method)[1:], model.mean_life
        yield f"t(0.8), {label}", reliable[1:], model.reliable_life(0.8)


def growth(timed: bool, random: Generator):
    times = np.cumsum(random.exponential(size=60)) ** (1 / 0.6)
    end = 10 ** (1 / 0.6) if timed else times[9]
    fit = fit_growth(times[times <= end], end if timed else None)
    yield "β", fit.beta[1:], 0.6
    yield "MTBF", fit.mtbf[1:], end**0.4 / 0.6


def survivor(units: int, random: Generator):
    model = MODELS["weibull"]
    age = model.reliable_life(0.5)
    survival = Survival(fit_life(stopped(lives_of(model, units, random), age)))
    yield (
        "Remaining life",
        survival.remaining(age)[1:],
        model.reliable_life(random.random() / 2) - age,
    )


def drifting(wander: float, random: Generator):
    """Eight units climb from 0 to 10 in about 100 steps. The last is seen for 50."""
    time, limits = np.arange(400.0), Limits(high=10)
    steps = random.normal(0.1, 0.015, (8, 1)) + wander * random.normal(size=(8, len(time)))
    values = np.cumsum(steps, axis=1) + 0.05 * random.normal(size=steps.shape)
    *others, last = (Readings(time, value) for value in values)
    fleet = {str(n): unit.drifting_part(limits) for n, unit in enumerate(others)}
    for method in ("linear", "exponential", "power", "fuzzy", "wiener"):
        outlook = forecast_drift({**fleet, "last": last.first(50)}, limits, method).outlooks[-1]
        if outlook.unit == "last" and outlook.remaining:
            yield f"`{method}`", outlook.remaining[1:], (last.crossing(limits) or math.inf) - 49


def coverage(trial: Trial, trials: int) -> dict[str, str]:
    """Return each bound's coverage, and in brackets how often its lower end was too high."""
    random, found, refused = np.random.default_rng(1), defaultdict(list), 0
    for _ in range(trials):
        try:
            for name, (lower, upper), truth in list(trial(random)):
                found[name].append((lower <= truth <= upper, truth < lower))
        except FitError:
            refused += 1
    shares = {name: 100 * np.mean(hits, axis=0) for name, hits in found.items()}
    cells = {name: f"{held:.1f} ({high:.1f})" for name, (held, high) in shares.items()}
    return {**cells, "Refused": f"{refused}/{trials}"}


def print_table(cases: dict[str, Trial], trials: int) -> None:
    for row, (name, trial) in enumerate(cases.items()):
        cells = coverage(trial, trials)
        if not row:
            print("\n| Test | " + " | ".join(cells) + " |\n" + "|---" * (len(cells) + 1) + "|")
        print(f"| {name} | " + " | ".join(cells.values()) + " |", flush=True)


def main(trials: int = 1000) -> None:
    sizes = [("weibull", 10), ("weibull", 40), *((name, 10) for name in list(MODELS)[1:])]
    fits = {f"{name}, {units} units": partial(one_sample, name, units) for name, units in sizes}
    print_table({**fits, "Arrhenius, 24 units": arrhenius}, trials)
    ends = {"10 failures expected by the end": True, "Ended at failure 10": False}
    print_table({name: partial(growth, timed) for name, timed in ends.items()}, trials)
    print_table({f"weibull, {units} units": partial(survivor, units) for units in (10, 40)}, trials)
    paths = {"Straight, with noise": 0.0, "Wandering, with noise": 0.1}
    print_table({name: partial(drifting, wander) for name, wander in paths.items()}, trials // 5)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
