"""How often each kind of 90 % MTBF bound holds the truth, in seeded simulation."""

import random
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import NamedTuple

from analysis import (
    MtbfBounds,
    Plan,
    chi_square_bounds,
    design_sequential,
    exact_bounds,
    named_plan,
)

TRIALS = 20_000
TRUTHS = (0.25, 0.3, 0.35, 0.4, 0.45, 0.5, 0.6, 0.7, 0.85, 1.0, 1.25, 1.5)  # in θ0


class End(NamedTuple):
    time: float
    failures: int
    on_failure: bool


def run_plan(plan: Plan, mtbf: float, generator: random.Random) -> End:
    time, count = 0.0, 0
    while (time := time + generator.expovariate(1 / mtbf)) < plan.accept[count]:
        count += 1
        if plan.rejects(time, count):
            return End(time, count, on_failure=True)
    return End(plan.accept[count], count, on_failure=False)


def run_for(time: float, mtbf: float, generator: random.Random) -> End:
    elapsed, count = 0.0, 0
    while (elapsed := elapsed + generator.expovariate(1 / mtbf)) < time:
        count += 1
    return End(time, count, on_failure=False)


def run_until(failures: int, mtbf: float, generator: random.Random) -> End:
    return End(generator.gammavariate(failures, mtbf), failures, on_failure=True)


def chi_square_coverage(ends: Sequence[End], truth: float, two_sided: bool) -> float:
    @cache
    def holds(end: End) -> bool:
        found = chi_square_bounds(
            end.time, end.failures, ended_on_failure=end.on_failure, two_sided=two_sided
        )
        return found.lower <= truth <= (found.upper or truth)

    return sum(map(holds, ends)) / len(ends)


def exact_coverage(plan: Plan, ends: Sequence[End], truth: float, two_sided: bool) -> float:
    """Both bounds rise from the worst end to the best, so two searches count those that hold."""

    def bounds(end: End) -> MtbfBounds:
        accepted = not end.on_failure
        return exact_bounds(plan, end.time, end.failures, accepted=accepted, two_sided=two_sided)

    ranked = sorted(ends, key=lambda end: (0, end.time) if end.on_failure else (1, -end.failures))
    first = bisect_left(ranked, truth, key=lambda end: bounds(end).upper or truth)
    return (bisect_right(ranked, truth, key=lambda end: bounds(end).lower) - first) / len(ends)


def main() -> None:
    Run = Callable[[float, random.Random], End]
    tests: list[tuple[str, Run, Plan | None]] = [
        ("Ends on time, at 3 θ0", partial(run_for, 3.0), None),
        ("Ends on failure 5", partial(run_until, 5), None),
    ]
    plans = {f"Plan {name}": named_plan(name) for name in ("5:6", "4:3", "4:6", "4:9")}
    plans["Designed: α = β = 0.1, D = 2"] = design_sequential(0.1, 0.1, 2)
    tests += [(name, partial(run_plan, plan), plan) for name, plan in plans.items()]
    print("| Test | χ², lower | Exact, lower | χ², two-sided | Exact, two-sided |")
    print("|---" * 5 + "|")
    for name, run, plan in tests:
        generator = random.Random(1)
        samples = {truth: [run(truth, generator) for _ in range(TRIALS)] for truth in TRUTHS}
        cells = []
        exact = partial(exact_coverage, plan) if plan else None
        for two_sided in (False, True):
            for coverage in (chi_square_coverage, exact):
                if coverage is None:
                    cells.append("-")
                    continue
                shares = [100 * coverage(ends, truth, two_sided) for truth, ends in samples.items()]
                cells.append(f"{min(shares):.1f} to {max(shares):.1f} %")
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
