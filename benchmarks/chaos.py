"""1,000 seeded campaigns under random faults and kills, judged by the simulators' ground truth."""

import sys
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from tests.rig.chaos import Outcome, run_chaos


def one(seed: int) -> Outcome:
    with tempfile.TemporaryDirectory() as folder:
        return run_chaos(seed, Path(folder))


def main(count: int = 1000) -> None:
    with ProcessPoolExecutor() as pool:
        outcomes = list(pool.map(one, range(count)))
    verdicts = Counter(outcome.verdict for outcome in outcomes)
    totals = [sum(getattr(o, name) for o in outcomes) for name in ("faults", "kills", "failures")]
    broken = {
        seed: outcome.violations for seed, outcome in enumerate(outcomes) if outcome.violations
    }
    print(
        "| Campaigns | Faults | Kills | Units' failures "
        "| Accepted, rejected, out of units | Most time over the truth | Violations |"
    )
    print("|---" * 7 + "|")
    cells = [f"{n:,}" for n in (count, *totals)]
    cells += [", ".join(str(verdicts[name]) for name in ("accept", "reject", "undecided"))]
    cells += [f"{max(outcome.most_excess_s for outcome in outcomes):.0f} s", str(len(broken))]
    print(f"| {' | '.join(cells)} |")
    for seed, violations in broken.items():
        print(f"Seed {seed}: {'; '.join(violations)}")
    sys.exit(bool(broken))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
