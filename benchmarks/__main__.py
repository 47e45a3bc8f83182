"""`python -m benchmarks [NAME ...]`: each benchmark in a process of its own."""

import ast
import os
import platform
import subprocess
import sys
from pathlib import Path

SPEED = (
    "rehearsal",
    "logging_rate",
    "long_log",
    "memory",
    "start_up",
    "weibull",
    "design",
    "tables",
    "live",
)
# Seeded, and the same on any machine. They take long, so they run only by name or with `all`.
SEEDED = ("chaos", "mtbf_coverage", "life_coverage", "remaining_life")


def main(names: list[str]) -> int:
    chosen = SPEED + SEEDED if names == ["all"] else names or SPEED
    if unknown := set(chosen) - {*SPEED, *SEEDED}:
        print(f"There is no {', '.join(unknown)}: use all, {', '.join(SPEED + SEEDED)}")
        return 2
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    failed = False
    for name in chosen:
        source = Path(__file__).with_name(f"{name}.py").read_text(encoding="utf-8")
        print(f"\n## {name}\n\n{ast.get_docstring(ast.parse(source))}\n", flush=True)
        failed |= subprocess.call([sys.executable, "-m", f"benchmarks.{name}"]) != 0
    return failed


sys.exit(main(sys.argv[1:]))
