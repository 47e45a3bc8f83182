"""Scores each way to remaining life on public degradation data, leaving out the unit predicted.

Usage: python -m benchmarks.remaining_life [FOLDER]. docs/remaining-life.md names the files.
"""

import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from analysis import LifeData, Limits, Readings, Survival, fit_life
from analysis.life.maximum import Estimate
from analysis.life.sample import Floats
from analysis.remaining.drift import DriftMethod, drift_model
from rig.life.fleet import read_fleet

FOLDER = Path(__file__).parents[2] / "shared" / "data"
CONFIDENCE = 0.9
SHARES = (0.5, 0.75)
METHODS: tuple[DriftMethod, ...] = ("linear", "exponential", "power", "fuzzy", "wiener")


def cases(folder: Path) -> Iterator[tuple[str, list[Readings], Limits]]:
    laser, alloy, battery = (
        list(read_fleet(folder / f"degradation_{name}.csv").units.values())
        for name in ("gaas_laser", "alloy_a", "nasa_battery")
    )
    yield "Laser, 10 %", laser, Limits(high=10)
    yield "Laser, 6 %", laser, Limits(high=6)  # which every laser reaches
    yield "Alloy, 1.6 in", alloy, Limits(high=1.6)
    yield "Battery, 1.4 Ah", battery, Limits(low=1.4)
    relative = [Readings(cell.time, cell.value / cell.value[0]) for cell in battery]
    yield "Battery, 80 %", relative, Limits(low=0.8)


def predictions(
    others: list[Readings], seen: list[Readings], limits: Limits, method: DriftMethod | None
) -> list[Estimate]:
    """Predict from each stage of one unit's record. With no method, use failure times alone."""
    if method is None:
        crossings = [unit.crossing(limits) for unit in others]
        times = [time or unit.age for time, unit in zip(crossings, others, strict=True)]
        survival = Survival(fit_life(LifeData(times, [time is not None for time in crossings])))
        return [survival.remaining(part.age, CONFIDENCE) for part in seen]
    model, horizon = drift_model(others, limits, method), 50 * max(unit.age for unit in others)
    return [model.remaining(part, limits, CONFIDENCE, horizon) for part in seen]


def score(
    fleet: list[Readings], limits: Limits, method: DriftMethod | None
) -> tuple[Floats, Floats]:
    """Return, by unit and share of life, the error as a share of life and the interval's hit."""
    errors, hits = [], []
    for unit in fleet:
        if (life := unit.crossing(limits)) is None:
            continue
        seen = [unit.first(int((unit.time <= share * life * (1 + 1e-9)).sum())) for share in SHARES]
        others = [other for other in fleet if other is not unit]
        pairs = list(zip(predictions(others, seen, limits, method), seen, strict=True))
        errors.append([abs(part.age + left.value - life) / life for left, part in pairs])
        hits.append([left.lower <= life - part.age <= left.upper for left, part in pairs])
    return np.array(errors), np.array(hits)


def cell(errors: Floats, hits: Floats) -> str:
    finite = np.isfinite(errors)
    missed = "" if finite.all() else f" ({np.sum(~finite)} never)"
    return f"{100 * errors[finite].mean():.1f} %{missed}, {hits.sum()}/{len(hits)}"


def main(folder: Path = FOLDER) -> None:
    if not (folder / "degradation_alloy_a.csv").exists():
        print(f"The degradation data sets are not in {folder}: give their folder.")
        return
    print("| Data, limit | At | " + " | ".join(f"`{m}`" for m in METHODS) + " | Failure times |")
    print("|---" * (len(METHODS) + 3) + "|")
    for name, fleet, limits in cases(folder):
        scores = [score(fleet, limits, method) for method in (*METHODS, None)]
        for stage, share in enumerate(SHARES):
            cells = [cell(errors[:, stage], hits[:, stage]) for errors, hits in scores]
            print(f"| {name} | {100 * share:.0f} % | " + " | ".join(cells) + " |")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
