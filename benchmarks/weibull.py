"""A censored Weibull fit with Wald bounds, timed beside surpyval on the same arrays."""

import time
import timeit
from collections.abc import Callable
from functools import partial

import numpy as np

from analysis import LifeData, fit_life

TARGETS = {20: 30, 1_000: 30, 100_000: 10}  # rows, and the speed asked for as a multiple


def ours(times: np.ndarray, failed: np.ndarray) -> list[float]:
    fit = fit_life(LifeData(times, failed))
    bounds = fit.bounds(0.95, "wald")
    return [*fit.parameters.values(), *bounds["shape"], *bounds["scale"]]


def theirs(times: np.ndarray, failed: np.ndarray) -> list[float]:
    from surpyval import Weibull

    fit = Weibull.fit(x=times, c=(~failed).astype(int))
    return [fit.beta, fit.alpha, *fit.param_cb("beta"), *fit.param_cb("alpha")]


def best_ms(work: Callable[[], object]) -> float:
    """Return the least processor time of seven batches, each of about 0.1 s."""
    timer = timeit.Timer(work, timer=time.process_time)
    calls = max(1, int(0.1 / timeit.timeit(work, number=1)))
    return 1000 * min(timer.repeat(7, calls)) / calls


def main() -> None:
    print("| Rows | durarig (ms) | surpyval (ms) | Times as fast | Target | Largest difference |")
    print("|---" * 6 + "|")
    random = np.random.default_rng(1)
    for rows, target in TARGETS.items():
        lives, ends = 1000 * random.weibull(1.8, rows), random.uniform(500, 1500, rows)
        arrays = np.minimum(lives, ends), lives <= ends
        difference = np.abs(np.divide(ours(*arrays), theirs(*arrays)) - 1).max()
        own_ms, peer_ms = (best_ms(partial(fit, *arrays)) for fit in (ours, theirs))
        print(
            f"| {rows:,} | {own_ms:.3f} | {peer_ms:.1f} | {peer_ms / own_ms:.0f} | {target} "
            f"| {difference:.0e} |"
        )


if __name__ == "__main__":
    main()
