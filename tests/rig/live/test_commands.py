"""The real commands, in processes of their own."""

import signal
import subprocess
import sys

import httpx
import pytest

from rig.campaign.starter import write_demo
from rig.cli import main
from rig.live.monitor import fleet
from rig.live.monitor.app import monitoring
from tests.rig.live.peers import TOKEN, free_port
from tests.rig.live.scripted import until


@pytest.fixture
def durarig(stack):
    def start(*arguments):
        command = [sys.executable, "-m", "rig", *map(str, arguments)]
        process = subprocess.Popen(
            command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, encoding="utf-8"
        )
        stack.enter_context(process)
        stack.callback(process.kill)
        return process

    return start


def page_address(process):
    return next(line for line in process.stderr if line.startswith("Page: ")).split()[1]


def test_a_killed_rig_leaves_its_will_and_the_monitor_shows_it_dead(
    tmp_path, broker, subscribe, durarig, client_of
):
    write_demo(tmp_path / "demo.toml")
    subscriber, port = subscribe(broker), free_port()
    monitor = durarig("monitor", "--mqtt", broker.url, "--serve", port)
    rig = durarig(
        "run",
        tmp_path / "demo.toml",
        "--simulate",
        "--speed",
        2000,
        "--mqtt",
        broker.url,
        "--serve",
        0,
    )
    address, token = page_address(rig).split("#token=")
    assert (page_address(monitor), token) == (f"http://127.0.0.1:{port}/", TOKEN)
    lab = client_of(port)

    def conditions():
        return [each["condition"] for each in lab.get("/api/rigs").json()["rigs"]]

    until(lambda: subscriber.last("status").get("state") == "running" and conditions() == ["well"])
    answer = client_of(httpx.URL(address).port).post(
        "/api/actions",
        json={"kind": "note", "author": "Li", "reason": "from the page"},
        headers={"authorization": f"Bearer {TOKEN}"},
    )
    assert answer.json()["simulated"]
    until(lambda: "note" in [event["kind"] for event in subscriber.on("events")])
    rig.kill()
    until(lambda: subscriber.last("presence")["presence"] == "lost" and conditions() == ["dead"])
    if sys.platform != "win32":
        monitor.send_signal(signal.SIGTERM)
        assert monitor.wait(60) == 0
        assert "Traceback" not in monitor.stderr.read()


def test_the_monitor_alerts_on_a_dead_rig_once(broker, subscribe, webhook, monkeypatch):
    monkeypatch.setattr(fleet, "GRACE_S", 0)
    status = (
        '{"name": "Pump test", "verdict": "undecided", "state": "running", "health": "live", '
        '"confirmed_h": 1, "counted_failures": 0}'
    )
    rig = subscribe(broker).client
    rig.publish("durarig/bench-3/status", status, 1, retain=True)
    rig.publish("durarig/bench-3/presence", '{"presence": "lost"}', 1, retain=True)
    with monitoring(broker.url, "0", "en"):
        until(lambda: webhook.messages)
        rig.publish("durarig/bench-3/presence", '{"presence": "online"}', 1)
        until(lambda: "back" in webhook.text)
    assert [(each["title"], each["message"][:24]) for each in webhook.messages] == [
        ("durarig: Pump test (bench-3)", "The rig has gone silent."),
        ("durarig: Pump test (bench-3)", "The rig is back."),
    ]


@pytest.mark.parametrize(("option", "text"), [("--serve", "web"), ("--mqtt", "localhost")])
def test_a_bad_option_leaves_no_log_behind(tmp_path, capsys, option, text):
    write_demo(tmp_path / "demo.toml")
    with pytest.raises(SystemExit) as ended:
        main(["run", str(tmp_path / "demo.toml"), "--simulate", option, text])
    assert ended.value.code == 2
    assert f"durarig: {option}: " in capsys.readouterr().err
    assert [file.name for file in tmp_path.iterdir()] == ["demo.toml"]
