import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from rig.log import writer
from rig.log.envelope import envelope
from rig.log.reader import LogReader
from rig.log.records import CHANNELS, Stamp, event_hash
from rig.log.writer import LogWriter

FIXTURES = Path(__file__).parent / "formats"
SIGNED = ("--author", "Li Na", "--reason", "test")


def edit(log, *statements):
    with closing(sqlite3.connect(log)) as database, database:
        return [database.execute(statement).fetchall() for statement in statements]


def head_of(command, log):
    return command("verify", log, "--json").json["head"]


@pytest.mark.parametrize(
    ("statement", "finding"),
    [
        (
            "UPDATE samples SET temperature = temperature + 0.1 WHERE seq IN (100, 200)",
            "record 100 (sample) was altered",
        ),
        ("UPDATE samples SET voltage = NULL WHERE seq = 100", "record 100 (sample) was altered"),
        ("UPDATE samples SET voltage = 'x' WHERE seq = 100", "record 100 (sample) was altered"),
        ("UPDATE samples SET powered_ms = powered_ms + 1 WHERE seq = 100", "record 100"),
        (
            "UPDATE events SET data = replace(data, 'A02', 'A03') WHERE kind = 'failure'",
            "(event 'failure') was altered",
        ),
        ("DELETE FROM samples WHERE seq = 100", "record 100 is missing"),
        ("DELETE FROM events WHERE seq = 1", "record 1, which holds the campaign"),
        (
            "INSERT INTO events SELECT 100, 0, 0, 0, 0, kind, data, hash FROM events WHERE seq = 2",
            "100",
        ),
        (
            "INSERT INTO events SELECT 0, 0, 0, 0, 0, kind, data, hash FROM events WHERE seq = 2",
            "numbered 0 was inserted",
        ),
        ("UPDATE sample_ranges SET temperature_high = 20", "summary"),
        ("DROP VIEW failures", "view `failures`"),
    ],
)
def test_verify_names_the_first_bad_record(command, finished, statement, finding):
    edit(finished, statement)
    said = command("verify", finished)
    assert (said.code, finding in said.out) == (1, True), said


def test_a_kept_head_finds_a_cut_tail_and_a_rewritten_chain(command, finished):
    earlier = head_of(command, finished)
    command("note", finished, "A02 smelt of smoke", "--author", "Li Na")
    kept = head_of(command, finished)
    assert command("verify", finished, "--head", earlier).code == 0
    [[(seq, *stamp, kind, data, _)]] = edit(finished, "SELECT * FROM events WHERE kind = 'note'")
    data = data.replace("smoke", "roses")
    forged = event_hash(bytes.fromhex(earlier), seq, stamp, kind, data).hex()
    for statement in (
        f"UPDATE events SET data = '{data}', hash = x'{forged}'",
        "DELETE FROM events",
    ):
        edit(finished, f"{statement} WHERE seq = {seq}")
        assert command("verify", finished).code == 0
        assert command("verify", finished, "--head", kept).code == 1


def spoil(log, how):
    data = log.read_bytes()
    if how == "newer":
        edit(log, "PRAGMA user_version = 99")
    elif how == "foreign":
        log.unlink()
        edit(log, "CREATE TABLE patients (name)")
    else:
        holed = data[: len(data) // 2] + bytes(8192) + data[len(data) // 2 + 8192 :]
        log.write_bytes(
            {"text": b"my notes\n", "empty": b"", "cut": data[:200_000], "holed": holed}[how]
        )


@pytest.mark.parametrize(
    ("how", "cause"),
    [
        ("text", "not a durarig log"),
        ("empty", "not a durarig log"),
        ("foreign", "not a durarig log"),
        ("newer", "format 99"),
        ("cut", "damaged"),
        ("holed", "damaged"),
    ],
)
def test_a_file_that_is_no_sound_log_is_refused_and_left_untouched(command, finished, how, cause):
    spoil(finished, how)
    before = finished.read_bytes()
    run = ("run", finished.with_suffix(".toml"), "--simulate", "--log", finished)
    for arguments in (run, ("pause", finished, *SIGNED)):
        said = command(*arguments)
        assert (said.code, cause in said.err, str(finished) in said.err) == (2, True, True), said
    assert command("verify", finished).code in (1, 2)
    assert finished.read_bytes() == before


def test_the_failures_view_needs_only_sqlite(command, finished):
    command("failure", "classify", finished, 1, "dependent", *SIGNED)
    command(
        "failure",
        "analyse",
        finished,
        1,
        "--cause",
        "C7 '; DROP TABLE events; --",
        "--author",
        "Li",
    )
    [rows] = edit(
        finished,
        "SELECT number, unit, found_profile_h, checks, classification, cause FROM failures",
    )
    assert rows == [(1, "A02", 33.0, "5 V rail", "dependent", "C7 '; DROP TABLE events; --")]


def add_samples(log_writer, count, celsius=23.0):
    for _ in range(count):
        stamp = log_writer.head.stamp
        values = (None, celsius, *[None] * (len(CHANNELS) - 2))
        log_writer.add_sample(Stamp(stamp.utc_ms, stamp.elapsed_ms + 1000, *stamp[2:]), 0, values)


def test_logging_and_backup_go_on_under_a_reader_that_never_lets_go(command, finished, tmp_path):
    with closing(sqlite3.connect(finished)) as reader, LogWriter(finished) as log_writer:
        reader.execute("BEGIN")
        [(before,)] = reader.execute("SELECT count(*) FROM samples")
        add_samples(log_writer, 1500)  # past the size at which SQLite wants to checkpoint
        assert command("backup", finished, tmp_path / "copy.db").code == 0
        assert head_of(command, tmp_path / "copy.db") == log_writer.head.hash.hex()
        assert list(reader.execute("SELECT count(*) FROM samples")) == [(before,)]
        reader.rollback()
    assert command("backup", finished, tmp_path / "copy.db").code == 2


def test_each_record_is_on_disk_when_its_call_returns(finished):
    with LogWriter(finished) as log_writer, LogReader(finished) as reader:
        add_samples(log_writer, 1)
        assert reader.head() == log_writer.head
        assert list(log_writer._sqlite.execute("PRAGMA synchronous")) == [(2,)]


def test_a_chart_of_many_samples_keeps_a_single_spike(finished):
    with LogWriter(finished, batch_s=60) as log_writer:
        for count, celsius in ((30_000, 23.0), (1, 99.0), (30_000, 23.0)):
            add_samples(log_writer, count, celsius)
    with LogReader(finished) as log:
        buckets = envelope(log, ["temperature"], 0, log.head().stamp.elapsed_ms, buckets=200)
    assert len(buckets) < 220
    assert [bucket.highs for bucket in buckets].count((99.0,)) == 1


def test_a_migration_runs_once_and_keeps_the_chain(command, finished, monkeypatch):
    migration = (lambda connection: connection.exec_driver_sql("CREATE TABLE later (x)"),)
    monkeypatch.setattr(writer, "MIGRATIONS", migration)
    monkeypatch.setattr("rig.log.connection.FORMAT_VERSION", 2)
    for _ in range(2):
        assert command("note", finished, "again", "--author", "Li").code == 0
    assert edit(finished, "PRAGMA user_version", "SELECT * FROM later") == [[(2,)], []]
    assert command("verify", finished).code == 0


@pytest.mark.parametrize("fixture", sorted(FIXTURES.glob("*.db")), ids=lambda path: path.name)
def test_a_log_of_each_released_format_opens_whole_and_carries_on(command, tmp_path, fixture):
    log, campaign = (shutil.copy(fixture.with_suffix(end), tmp_path) for end in (".db", ".toml"))
    then = json.loads(fixture.with_suffix(".json").read_text("utf-8"))
    now = command("status", log, "--json").json
    for key in ("verdict", "state", "profile_h", "confirmed_h", "counted_failures", "head"):
        assert now[key] == then[key]
    for listed in ("units", "failures"):
        for old, new in zip(then[listed], now[listed], strict=True):
            assert old.items() <= new.items()
    assert (
        command("run", campaign, "--simulate", "--log", log, "--json").json["verdict"] == "accept"
    )
    assert command("verify", log, "--head", then["head"]).code == 0
