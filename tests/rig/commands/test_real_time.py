"""`durarig run` and `durarig simulate` as processes, on the real clock. They mostly sleep."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, closing, suppress
from datetime import UTC, datetime

import pytest

from rig.errors import InputError
from rig.log import events as ev
from rig.log.integrity import verify_log
from rig.log.reader import LogReader
from rig.snapshots import present_status
from tests.rig.campaigns import DRIVERS, save, small, units

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs ptys and POSIX signals")
SIGNED = ("--author", "Li Na", "--reason", "test")


def free_ports(count):
    with ExitStack() as stack:
        sockets = [
            stack.enter_context(closing(socket.create_server(("127.0.0.1", 0))))
            for _ in range(count)
        ]
        return [each.getsockname()[1] for each in sockets]


class Bench:
    """Two units at room temperature, which reach the accept line in 3.4 s each."""

    def __init__(self, folder, stack):
        self.folder, self.log, self._stack = folder, folder / "c.db", stack

    def serve(self, forms=None, theta0="8 s", chamber="watlow-f4t"):
        """The usual chamber is one that wants no pauses between commands."""
        addresses = {
            name: {
                "address": (forms or {})
                .get(name, "tcp://127.0.0.1:{port}")
                .format(port=port, path=self.folder / name)
            }
            for name, port in zip(DRIVERS, free_ports(4), strict=True)
        }
        addresses["chamber"]["driver"] = chamber
        tables = small(
            plan={"theta0": theta0},
            profile={
                "steps": [{"temperature": 23, "lasts": "1 h"}],
                "ramp": 600,
                "first_check": "1 s",
                "power_cycles": ["2 s"],
            },
            logging={"every": "0.5 s"},
            schedule={"boot": "0.2 s", "off_for": "0.2 s", "retry_after": "1 s"},
            tolerances={"gap_periods": 100},  # a busy test machine is no sleeping PC
            instruments=addresses,
            units=units(2),
        )
        self.campaign = save(tables, self.folder / "c.toml")
        self.simulator = self.start("simulate", self.campaign)
        assert any("Serving" in line for line in self.simulator.stdout), (
            self.simulator.stderr.read()
        )

    def start(self, *arguments, **keys):
        command = [sys.executable, "-m", "rig", *map(str, arguments)]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8"}
        process = self._stack.enter_context(subprocess.Popen(command, **pipes, **keys))
        self._stack.callback(process.kill)
        return process

    def run(self, **keys):
        return self.start("run", self.campaign, "--json", **keys)

    def until(self, condition):
        deadline_s = time.monotonic() + 90
        while time.monotonic() < deadline_s:
            with suppress(InputError):
                if condition(status := present_status(self.log)):
                    return status
            time.sleep(0.1)
        raise AssertionError(present_status(self.log))

    def bodies(self, kind):
        with LogReader(self.log) as log:
            return [event.body for event in log.events() if isinstance(event.body, kind)]

    def is_safe(self, command):
        found = {
            each["name"]: each["details"]
            for each in command("probe", self.campaign, "--json").json["instruments"]
        }
        seen = found["chamber"]["running"], found["supply"]["output"], found["relays"]["closed"]
        return seen == ("no", "off", "none")


@pytest.fixture
def bench(tmp_path):
    with ExitStack() as stack:
        yield Bench(tmp_path, stack)


def result_of(process):
    out, err = process.communicate(timeout=120)
    assert process.returncode == 0, err
    return json.loads(out)


@pytest.mark.parametrize(
    "form",
    [
        "tcp://127.0.0.1:{port}",
        "serial://{path}?bits=8&parity=none",
        "TCPIP::127.0.0.1::{port}::SOCKET",
    ],
    ids=["tcp", "pty", "visa"],
)
def test_a_short_campaign_over_each_kind_of_link(bench, command, form):
    bench.serve(dict.fromkeys(DRIVERS, form), chamber="espec")
    # A zone whose clocks change in the next seconds, and again half a minute later.
    now = datetime.now(UTC)
    day, second = now.timetuple().tm_yday - 1, 3600 * now.hour + 60 * now.minute + now.second
    start, end = (f"{day}/{s // 3600}:{s // 60 % 60}:{s % 60}" for s in (second + 6, second + 3636))
    status = result_of(bench.run(env=os.environ | {"TZ": f"AAA0BBB,{start},{end}"}))
    assert (status["verdict"], status["simulated"], status["failures"]) == ("accept", False, [])
    assert len(bench.bodies(ev.PowerCycled)) == 1
    assert bench.bodies(ev.ClockStepped) == []
    assert abs(datetime.fromisoformat(status["utc"]) - datetime.now(UTC)).total_seconds() < 600
    assert bench.is_safe(command)


def test_every_signal_ends_safe_and_kill_9_loses_nothing(bench, command):
    bench.serve(theta0="1 h")
    for name in ("SIGKILL", "SIGINT", "SIGTERM", "SIGHUP"):
        process = bench.run()
        shown = bench.until(lambda status: status["state"] == "running")
        process.send_signal(getattr(signal, name))
        if name == "SIGKILL":
            process.wait()
            assert (present_status(bench.log)["state"], bench.is_safe(command)) == (
                "interrupted",
                False,
            )
        else:
            result_of(process)
            assert (bench.bodies(ev.ControllerEnded)[-1].cause, bench.is_safe(command)) == (
                name,
                True,
            )
        assert verify_log(bench.log, shown["head"]).problem is None
    status = present_status(bench.log)
    assert status["profile_h"] < status["elapsed_h"] - 3 / 3600


def test_actions_reach_a_running_rig(bench, command):
    bench.serve(theta0="1 h")
    process = bench.run()
    bench.until(lambda status: status["state"] == "running")
    assert "already running" in command("run", bench.campaign).err
    assert "paused" in command("pause", bench.log, *SIGNED).out
    assert 'no unit "U7"' in command("failure", "add", bench.log, "U7", *SIGNED).err
    assert command("backup", bench.log, bench.folder / "copy.db").code == 0
    command("resume", bench.log, *SIGNED)
    bench.until(lambda status: status["state"] == "running")
    command("failure", "add", bench.log, "U1", "--severity", "critical", *SIGNED)
    assert (result_of(process)["verdict"], bench.is_safe(command)) == ("reject", True)


def test_a_serial_port_vanishes_and_another_instrument_comes_before_it_returns(bench):
    faults = [{"instrument": "supply", "kind": "impostor", "at": "0 s"}]
    bench.serve({"supply": "serial://{path}"}, theta0="1 h")
    process, right = bench.run(), bench.campaign.read_text("utf-8")
    bench.until(lambda status: status["state"] == "running")
    for script, code in (({"faults": faults}, "wrong-instrument"), ({}, None)):
        bench.simulator.terminate()
        bench.simulator.wait()
        other = save({"simulation": script}, bench.folder / "other.toml")
        other.write_text(right + other.read_text("utf-8"), "utf-8")
        bench.simulator = bench.start("simulate", other)
        if code:
            bench.until(lambda status, code=code: code in [a["code"] for a in status["alarms"]])
    status = bench.until(lambda status: (status["state"], status["alarms"]) == ("running", []))
    assert status["failures"] == []
    process.terminate()
    result_of(process)


def test_a_full_disk_ends_in_the_safe_state_and_the_log_opens(bench, command):
    import resource

    bench.serve(theta0="1 h")
    process = bench.run()
    bench.until(lambda status: status["state"] == "running")
    if not hasattr(resource, "prlimit"):
        pytest.skip("needs Linux, to take the room from a running process")
    size = bench.log.with_name("c.db-wal").stat().st_size
    resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (size, size))
    _, err = process.communicate(timeout=120)
    assert (process.returncode, "cannot be written" in err, "Traceback" in err) == (1, True, False)
    assert bench.is_safe(command)
    assert verify_log(bench.log).problem is None
    assert [alarm["code"] for alarm in present_status(bench.log)["alarms"]] == ["log-unwritable"]


def test_one_simulator_for_any_client(bench):
    server = bench.start("simulate", "--driver", "keysight-34461", "--port", 0)
    with socket.create_connection(
        ("127.0.0.1", int(server.stdout.readline().split(":")[-1]))
    ) as client:
        client.sendall(b"*idn?\r\n")
        assert b"34461" in client.recv(200)


def test_a_simulator_stands_only_on_loopback(command, tmp_path):
    campaign = save(
        small(instruments={"meter": {"address": "GPIB0::9::INSTR"}}), tmp_path / "c.toml"
    )
    said = command("simulate", campaign)
    assert (said.code, "instruments.meter.address" in said.err) == (2, True)
