"""Queries, programs and functions, against real sockets and processes."""

import asyncio
import sys

import pytest

from rig.campaign.schema import Check
from rig.checks.judging import CheckError, judge
from rig.checks.program import run_program
from rig.checks.query import ask_unit
from rig.log import events as ev
from tests.rig.campaigns import RAIL, small, units
from tests.rig.drill import Drill

LIMITS = {"min": 4.75, "max": 5.25}


@pytest.mark.parametrize(
    ("keys", "seen", "outcome"),
    [
        (LIMITS, 5.25, ("pass", 5.25)),
        (LIMITS, 4.7499, ("fail", 4.7499)),
        ({"max": 0.3, "scale": 3}, 0.1, ("pass", 0.3)),
        (LIMITS, "V1=5.02V", ("pass", 5.02)),
        (LIMITS, "-5.0e0", ("fail", -5)),
        (LIMITS | {"query": "V?"}, "ERR", ("fail", None)),
        (LIMITS | {"expect": "V=*"}, "ERR 5", ("fail", None)),
        ({"expect": "OK"}, "OK\r", ("pass", None)),
        ({"expect": "OK"}, "NOT OK", ("fail", None)),
        ({"expect": "[OK]? *"}, "[OK]? 12", ("pass", None)),
        ({}, "PASS", ("pass", None)),
        ({}, "fail: no flow", ("fail", None)),
    ],
)
def test_judging(keys, seen, outcome):
    result = judge(Check(name="c", **keys), "U1", seen)
    assert (result.result, result.value) == outcome


@pytest.mark.parametrize(
    ("keys", "seen"),
    [({}, ""), ({}, "hello"), (LIMITS, "nan"), (LIMITS, "1e999"), (LIMITS, "PASS")],
)
def test_what_says_nothing_of_the_unit_is_an_error(keys, seen):
    with pytest.raises(CheckError):
        judge(Check(name="c", **keys), "U1", seen)


def program(code, **keys):
    return Check(name="c", program=(sys.executable, "-c", code, "{serial}", "{port}"), **keys)


async def test_a_program_gets_the_serial_as_text_and_its_last_line_is_the_answer(tmp_path):
    serial = "A1; $(touch x) {port}"
    check = program("import sys; print('starting'); print(ascii(sys.argv[1:]))")
    assert await run_program(check, serial, "COM3", tmp_path) == ascii([serial, "COM3"])
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("check", "cause"),
    [
        (program("print('FAIL'); 1 / 0"), "status 1: ZeroDivisionError"),
        (program("import time; time.sleep(600)", timeout="0.3 s"), "did not end within 0.3 s"),
        (program("while True: print('x' * 9999)", timeout="60 s"), "more than 1 MiB"),
        (Check(name="c", program=("no-such-program",)), "cannot be run"),
        (Check(name="c", function="mine.py:silent"), "returned nothing"),
        (Check(name="c", function="mine.py:absent"), "absent"),
    ],
    ids=range(6),
)
async def test_a_crash_or_a_hang_is_an_error(tmp_path, check, cause):
    (tmp_path / "mine.py").write_text("def silent(serial): pass", "utf-8")
    with pytest.raises(CheckError, match=cause):
        await run_program(check, "U1", "", tmp_path)


def test_functions_on_the_rig_where_a_hung_one_stalls_nothing(tmp_path):
    (tmp_path / "mine.py").write_text(
        "import time\n"
        "async def flow(serial):\n    print('noise', end='')\n    return 5.0 + len(serial) / 100\n"
        "def alive(serial):\n    while serial == 'U2':\n        time.sleep(1)\n    return True\n",
        "utf-8",
    )
    checks = [
        RAIL,
        {"name": "flow", "function": "mine:flow", "timeout": "60 s", **LIMITS},
        {"name": "alive", "function": "mine.py:alive", "timeout": "1.5 s"},
    ]

    async def end_after_a_round(drill):
        await drill.until(lambda: drill.ledger.roster.rounds)
        drill.controller.end("seen")

    drill = Drill(tmp_path, small(checks=checks, units=units(2), simulation={"run_programs": True}))
    drill.run(end_after_a_round)
    results = {(r.unit, r.check): r for r in drill.bodies(ev.RoundEnded)[0].results}
    assert (results["U2", "flow"].value, results["U1", "alive"].result) == (5.02, "pass")
    assert (results["U2", "alive"].result, drill.status()["failures"]) == ("error", [])


@pytest.fixture
async def unit_port():
    replies = {b"TEST?\r\n": b"OK 5.01\r\n", b"NOISE?\r\n": b"\x00\x07\x1b\r\n"}

    async def answer(reader, writer):
        writer.write(replies.get(await reader.readline(), b""))
        await reader.read()
        writer.close()

    async with await asyncio.start_server(answer, "127.0.0.1", 0) as server:
        yield f"tcp://127.0.0.1:{server.sockets[0].getsockname()[1]}"
        await asyncio.sleep(0.05)


async def test_a_query_to_the_units_own_port(unit_port):
    assert await ask_unit(Check(name="c", query="TEST?"), unit_port) == "OK 5.01"
    with pytest.raises(CheckError, match="garbled"):
        await ask_unit(Check(name="c", query="NOISE?"), unit_port)


async def test_silence_is_an_error_unless_the_check_says_it_is_a_failure(unit_port, tmp_path):
    with pytest.raises(CheckError, match="no reply"):
        await ask_unit(Check(name="c", query="OTHER?", timeout="0.3 s"), unit_port)
    strict = Check(name="c", query="OTHER?", timeout="0.3 s", silence="fail")
    assert await ask_unit(strict, unit_port) is False
    with pytest.raises(CheckError, match="cannot open"):
        await ask_unit(strict, f"serial://{tmp_path / 'unplugged'}")
