"""Peak memory of a rehearsal with 20 units, and of one ten times as long."""

import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

from benchmarks.processes import start
from rig import read_status
from tests.rig.campaigns import save, small, units


def peak_mb(folder: Path, hours: int) -> float:
    tables = small(plan={"theta0": "1e6 h"}, units=units(20)) | {"profile": {"use": "class-III"}}
    campaign = save(tables | {"schedule": {}}, folder / f"{hours}.toml")
    process, peak = start("run", campaign, "--simulate", "--until", f"{hours} h"), 0
    while process.poll() is None:
        with suppress(psutil.Error):
            peak = max(peak, psutil.Process(process.pid).memory_info().rss)
        time.sleep(0.05)
    assert read_status(campaign.with_suffix(".rehearsal.db"))["profile_h"] == hours
    return peak / 1e6


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        short_mb, long_mb = (peak_mb(Path(name), hours) for hours in (200, 2000))
    print("| 200 h | 2,000 h | Times as much |\n|---|---|---|")
    print(f"| {short_mb:.0f} MB | {long_mb:.0f} MB | {long_mb / short_mb:.2f} |")


if __name__ == "__main__":
    main()
