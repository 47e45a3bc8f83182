"""Rows of 42 channels, each on disk before the next. The writers take turns, in rounds."""

import contextlib
import io
import random
import sqlite3
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from rig.log.events import Started
from rig.log.records import CHANNELS, Stamp
from rig.log.writer import LogWriter, create_log

WIDTH, ROUNDS, ROWS_PER_ROUND = 42, 40, 600
EPOCH_MS = 1_800_000_000_000

Write = Callable[[int, list[float]], object]


@contextlib.contextmanager
def durarig(path: Path) -> Iterator[Write]:
    extra = tuple(f"c{n}" for n in range(WIDTH - len(CHANNELS)))
    started = Started(
        origin="real", version="", campaign_text="", campaign={}, extra_channels=extra
    )
    create_log(path, started, EPOCH_MS)
    with LogWriter(path) as writer:
        yield lambda ms, row: writer.add_sample(Stamp(EPOCH_MS + ms, ms, ms, ms), 7, row)


@contextlib.contextmanager
def plain_sqlite3(path: Path) -> Iterator[Write]:
    with contextlib.closing(sqlite3.connect(path, isolation_level=None)) as database:
        database.execute("PRAGMA journal_mode = WAL")
        database.execute("PRAGMA synchronous = FULL")
        database.execute(
            f"CREATE TABLE rows (t REAL, {', '.join(f'c{n} REAL' for n in range(WIDTH))})"
        )
        insert = f"INSERT INTO rows VALUES ({', '.join('?' * (1 + WIDTH))})"
        yield lambda ms, row: database.execute(insert, ((EPOCH_MS + ms) / 1000, *row))


@contextlib.contextmanager
def qcodes(path: Path) -> Iterator[Write]:
    from qcodes import dataset

    dataset.initialise_or_create_database_at(path)
    experiment = dataset.new_experiment("rate", "rows")
    measurement, names = dataset.Measurement(experiment), [f"c{n}" for n in range(WIDTH)]
    for name in ("t", *names):
        measurement.register_custom_parameter(name)
    with contextlib.redirect_stdout(io.StringIO()), measurement.run() as saver:

        def write(ms: int, row: list[float]) -> None:
            saver.add_result(("t", (EPOCH_MS + ms) / 1000), *zip(names, row, strict=True))
            saver.flush_data_to_database(block=True)

        yield write
    saver.dataset.conn.close()
    experiment.conn.close()


def main() -> None:
    writers, rng = (
        {"durarig": durarig, "sqlite3": plain_sqlite3, "QCoDeS": qcodes},
        random.Random(1),
    )
    rates: dict[str, list[float]] = {name: [] for name in writers}
    # Beside the project, since a temporary folder may be in memory.
    with tempfile.TemporaryDirectory(dir=".") as folder:
        paths = {name: Path(folder, f"{name}.db").resolve() for name in writers}
        with contextlib.ExitStack() as stack:
            opened = {
                name: stack.enter_context(open_(paths[name])) for name, open_ in writers.items()
            }
            for turn in range(ROUNDS):
                rows = [[rng.uniform(0, 250) for _ in range(WIDTH)] for _ in range(ROWS_PER_ROUND)]
                for name, write in opened.items():
                    some = rows[: len(rows) // 10] if name == "QCoDeS" else rows
                    began_s = time.perf_counter()
                    for number, row in enumerate(some, start=turn * ROWS_PER_ROUND):
                        write(10_000 * number, row)
                    rates[name].append(len(some) / (time.perf_counter() - began_s))
        sizes = {
            name: path.stat().st_size / ROUNDS / ROWS_PER_ROUND for name, path in paths.items()
        }
    print("| Writer | Rows a second | durarig's rate over it | Bytes a row | durarig's over it |")
    print("|---" * 5 + "|")
    for name, own in rates.items():
        ratio = statistics.median(a / b for a, b in zip(rates["durarig"], own, strict=True))
        size = (
            "| |"
            if name == "QCoDeS"
            else f"| {sizes[name]:.0f} | {sizes['durarig'] / sizes[name]:.2f}"
        )
        print(f"| {name} | {statistics.median(own):,.0f} | {ratio:.2f} {size} |")


if __name__ == "__main__":
    main()
