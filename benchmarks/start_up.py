"""From starting a command to its end: the median of nine."""

import statistics
import tempfile
from pathlib import Path

from benchmarks.processes import seconds
from tests.rig.campaigns import WORKED_EXAMPLE


def main() -> None:
    print("| Command | Seconds |\n|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "log.db")
        seconds("run", WORKED_EXAMPLE, "--simulate", "--log", log)
        for command in (("--help",), ("status", log)):
            median_s = statistics.median(seconds(*command) for _ in range(9))
            print(f"| `{command[0]}` | {median_s:.2f} |")


if __name__ == "__main__":
    main()
