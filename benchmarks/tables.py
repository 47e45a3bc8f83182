"""Time and peak memory of reading, grading and writing tables, each in a process of its own."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path

import psutil

from rig.field_records import read_field_records
from rig.tables import DATE, HOURS, TEXT, Column, read_table, write_table

SIZES = (100_000, 1_000_000)
HEADER = ("serial", "in_service", "operating_hours", "severity")
JOBS = (
    ("write", ".csv"),
    ("write", ".jsonl"),
    ("write", ".xlsx"),
    ("read", ".csv"),
    ("read", ".xlsx"),
    ("grade", ".csv"),
)


def records(count: int) -> Iterator[tuple[str, datetime, float, str | None]]:
    """Yield rows in which every serial, and nearly every time, is different."""
    first = datetime.fromisoformat("2020-01-01")
    for n in range(count):
        severity = None if n % 50 else "major"
        yield f"SN{n:07}", first + timedelta(days=n % 1500), n * 7919 % 3_000_000 / 100, severity


def work(job: str, path: Path, count: int) -> int:
    if job == "write":
        return write_table(path, HEADER, records(count))
    if job == "grade":
        return len(read_field_records(path, "grading").unit_hours)
    kinds = zip(HEADER, (TEXT, DATE, HOURS, TEXT), strict=True)
    return len(read_table(path, [Column(name, (), kind, allow_empty=True) for name, kind in kinds]))


def measure(job: str, path: Path, count: int) -> str:
    command = [sys.executable, "-m", "benchmarks.tables", job, str(path), str(count)]
    peak = 0
    with psutil.Popen(command, stdout=subprocess.PIPE) as child:
        while child.poll() is None:
            peak = max(peak, child.memory_info().rss)
            time.sleep(0.02)
        return f"{float(child.stdout.read()):.1f} s, {peak / 1e6:.0f} MB"


def main() -> None:
    print("| Four columns | " + " | ".join(f"{count:,} rows" for count in SIZES) + " |")
    print("|---" * (1 + len(SIZES)) + "|")
    with tempfile.TemporaryDirectory() as folder:
        for job, ending in JOBS:
            cells = [measure(job, Path(folder, f"{count}{ending}"), count) for count in SIZES]
            print(f"| {job} {ending} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    if len(sys.argv) == 1:
        main()
    else:
        start_s = time.process_time()
        assert work(sys.argv[1], Path(sys.argv[2]), int(sys.argv[3])) == int(sys.argv[3])
        print(time.process_time() - start_s)
