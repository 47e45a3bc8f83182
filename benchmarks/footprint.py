"""Memory over a campaign ten times as long, and what an idle rig costs in real time."""

import subprocess
import tempfile
import threading
import time
import urllib.request
from contextlib import ExitStack, suppress
from pathlib import Path

import psutil

from benchmarks.processes import start
from rig import InputError, read_status
from tests.rig.campaigns import DRIVERS, save, small, units
from tests.rig.live.peers import free_port

IDLE_S = 120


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


def watch_page(port: int) -> None:
    """Ask for the status at each change, as the page does."""
    with suppress(OSError), urllib.request.urlopen(f"http://127.0.0.1:{port}/api/stream") as stream:
        seen = None
        for line in stream:
            if line.startswith(b"data:") and seen != (seen := line.split(b",")[0]):
                urllib.request.urlopen(f"http://127.0.0.1:{port}/api/status").close()


def is_running(log: Path) -> bool:
    with suppress(InputError):
        return read_status(log)["state"] == "running"
    return False


def idle(folder: Path) -> tuple[float, float]:
    """Return the share of a core, and the MB."""
    tables = small(
        plan={"theta0": "1e6 h"},
        profile={"steps": [{"temperature": 23, "lasts": "4 h"}]},
        logging={"every": "10 s"},
        schedule={"boot": "1 s"},
        instruments={name: {"address": f"tcp://127.0.0.1:{free_port()}"} for name in DRIVERS},
        units=units(20),
    )
    campaign, port = save(tables, folder / "idle.toml"), free_port()
    with ExitStack() as stack:
        simulator = stack.enter_context(start("simulate", campaign, stdout=subprocess.PIPE))
        stack.callback(simulator.terminate)
        simulator.stdout.readline()
        rig = stack.enter_context(start("run", campaign, "--serve", port))
        stack.callback(rig.terminate)
        while not is_running(folder / "idle.db") and rig.poll() is None:
            time.sleep(1)
        threading.Thread(target=watch_page, args=(port,), daemon=True).start()
        time.sleep(10)
        process = psutil.Process(rig.pid)
        before_s = sum(process.cpu_times()[:2])
        time.sleep(IDLE_S)
        return (sum(process.cpu_times()[:2]) - before_s) / IDLE_S, process.memory_info().rss / 1e6


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        short_mb, long_mb = (peak_mb(Path(name), hours) for hours in (200, 2000))
        share, idle_mb = idle(Path(name))
    print("| Work, with 20 units | Measured |\n|---|---|")
    ratio = f"{long_mb / short_mb:.2f} times"
    print(f"| Peak memory over 200 h and 2,000 h | {short_mb:.0f} and {long_mb:.0f} MB: {ratio} |")
    print(f"| Idle, with the page watched | {100 * share:.2f} % of a core, {idle_mb:.0f} MB |")


if __name__ == "__main__":
    main()
