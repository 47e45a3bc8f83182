"""The infusion-pump example, one sample a minute, through the real drivers. Best of three."""

import asyncio
import tempfile
import time
from pathlib import Path

from benchmarks.processes import seconds
from rig import read_status, running
from rig.campaign.loading import read_campaign
from rig.virtual_time import run_virtual
from tests.rig.campaigns import WORKED_EXAMPLE


def timed(work, *arguments) -> float:
    began_s = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - began_s


async def only_sleep(minutes: int) -> None:
    for _ in range(minutes):
        await asyncio.sleep(60)


def main() -> None:
    file, options = read_campaign(WORKED_EXAMPLE), running.RunOptions(simulate=True)
    with tempfile.TemporaryDirectory() as name:
        logs = [Path(name, f"{number}.db") for number in range(6)]
        inside_s = min(timed(running.run, file, log, options) for log in logs[:3])
        whole_s = min(
            seconds("run", WORKED_EXAMPLE, "--simulate", "--log", log) for log in logs[3:]
        )
        demo_s = min(seconds("demo", "--out", name) for _ in range(3))
        virtual_s = 3600 * read_status(logs[0])["elapsed_h"]
    bare_s = min(timed(run_virtual, only_sleep(round(virtual_s / 60))) for _ in range(3))
    print("| Work | Seconds | Times real time |\n|---|---|---|")
    for work, real_s in (
        ("The rehearsal", inside_s),
        ("The whole command, with start-up and terminal view", whole_s),
        ("A virtual loop that only sleeps each minute", bare_s),
    ):
        print(f"| {work} | {real_s:.2f} | {round(virtual_s / real_s, -3):,.0f} |")
    print(f"| `durarig demo`, with its report | {demo_s:.1f} | |")


if __name__ == "__main__":
    main()
