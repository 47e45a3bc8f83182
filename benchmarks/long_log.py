"""Whole commands on a day's and a year's log: 20 units, a sample every 10 s, 8 rounds a day."""

import tempfile
from pathlib import Path

from benchmarks.processes import seconds
from rig.campaign.loading import read_campaign
from rig.journal import open_journal
from rig.log import events as ev
from rig.log.records import MS_PER_H, Stamp
from rig.opening import begin_or_resume
from tests.rig.campaigns import save, small, units

PERIOD_MS = 10_000


def write_log(folder: Path, days: int) -> tuple[Path, Path]:
    """The records are written straight in, since rehearsing a year takes long."""
    tables = small(plan={"theta0": "1e6 h"}, logging={"every": "10 s"}, units=units(20))
    file = read_campaign(
        save(tables | {"profile": {"use": "class-III"}, "schedule": {}}, folder / f"{days}.toml")
    )
    log = folder / f"{days}.db"
    begin_or_resume(file, log, simulate=True)
    results = tuple(ev.Result(unit.serial, "rail", "pass", 5.00123) for unit in file.campaign.units)
    with open_journal(log, batch_s=5) as journal:
        profile, utc_ms = journal.ledger.profile, journal.ledger.now.utc_ms
        round_ms, cycle_ms = 0, profile.next_power_cycle_ms(0)
        for ms in range(0, days * 24 * MS_PER_H, PERIOD_MS):
            stamp = Stamp(utc_ms + ms, ms, ms, ms)
            journal.add_sample(stamp, 7, (40.0, 40.1, 220.0, 220.02, 1.5, None, 45.2, None))
            if ms == round_ms:
                started = ev.RoundStarted(purpose="scheduled", due_ms=ms)
                journal.record(stamp, started, ev.RoundEnded(results=results))
                round_ms = profile.next_round_ms(ms)
            if ms == cycle_ms:
                journal.record(stamp, ev.PowerCycled(due_ms=ms))
                cycle_ms = profile.next_power_cycle_ms(ms)
    return file.path, log


def main() -> None:
    measured: dict[str, list[float]] = {
        "`status`": [],
        "`replay --at`, near the end": [],
        "Resume, and run a minute": [],
    }
    with tempfile.TemporaryDirectory() as folder:
        for days in (1, 365):
            campaign, log = write_log(Path(folder), days)
            minutes = days * 24 * 60
            resume = ("run", campaign, "--simulate", "--log", log, "--until")
            for times_s, commands in zip(
                measured.values(),
                (
                    [("status", log)] * 3,
                    [("replay", log, "--at", f"{minutes - 30} min")] * 3,
                    [(*resume, f"{minutes + more} min") for more in (1, 2, 3)],
                ),
                strict=True,
            ):
                times_s.append(min(seconds(*command) for command in commands))
        verify_s, megabytes = seconds("verify", log), log.stat().st_size / 1e6
    print("| Command | A day (s) | A year (s) | More (s) |\n|---|---|---|---|")
    for work, (day_s, year_s) in measured.items():
        print(f"| {work} | {day_s:.2f} | {year_s:.2f} | {year_s - day_s:.2f} |")
    print(f"\nThe year's log is {megabytes:.0f} MB, and `verify` takes {verify_s:.0f} s.")


if __name__ == "__main__":
    main()
