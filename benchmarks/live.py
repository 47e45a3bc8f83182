"""The page, MQTT and the monitor: how soon, on how long a log, and at what cost to the rig.

It needs Chromium and Mosquitto, and starts them as the tests do.
"""

import json
import math
import os
import socket
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from itertools import pairwise
from pathlib import Path
from typing import Any

import httpx
import paho.mqtt.client as paho
import psutil

from benchmarks.processes import start
from rig.live.crew import Crew
from rig.live.follower import Follower
from rig.live.page.app import start_page
from rig.live.vantage import Outside, Replay
from rig.live.watching import watching
from rig.log import events as ev
from rig.log.reader import LogReader
from rig.log.records import MS_PER_H
from tests.rig.campaigns import DRIVERS, save, small, units
from tests.rig.live.peers import CHROMIUM, MOSQUITTO, Mosquitto, Subscriber, chromium, free_port
from tests.rig.live.scripted import ScriptedRig, until

Row = tuple[str, str, str]  # what, measured, target
UNITS = [f"A{number:02}" for number in range(1, 21)]
RIGS = 200
SPIKE_C = 61.0


def seconds(work: Callable[[], object]) -> float:
    began_s = time.perf_counter()
    work()
    return time.perf_counter() - began_s


def spread(times_s: list[float]) -> str:
    return f"{statistics.median(times_s):.2f} s; worst of {len(times_s)}, {max(times_s):.2f} s"


@contextmanager
def durarig(*arguments: object) -> Iterator[psutil.Process]:
    with start(*arguments) as process:
        try:
            yield psutil.Process(process.pid)
        finally:
            process.terminate()


@contextmanager
def load_of(process: psutil.Process) -> Iterator[list[str]]:
    """The list is filled, on leaving, with the process's share of a core and its memory."""
    found: list[str] = []
    process.cpu_percent()
    yield found
    found.append(
        f"{process.cpu_percent():.1f} % of a core, {process.memory_info().rss / 1e6:.0f} MB"
    )


def get(port: int, path: str) -> Any:
    try:
        return httpx.get(f"http://127.0.0.1:{port}{path}", trust_env=False, verify=False).json()
    except httpx.TransportError:
        return {}


def wait_in(page: Any, condition: str) -> None:
    """Wait, frame by frame, for a JavaScript expression to come true."""
    poll = f"function look() {{ ({condition}) ? done() : requestAnimationFrame(look); }}"
    page.evaluate(f"() => new Promise((done) => {{ {poll}; look(); }})")


def latency(folder: Path, browser: Any, broker: Mosquitto) -> Iterator[Row]:
    port, on_page_s, at_subscriber_s = free_port(), [], []
    with (
        closing(ScriptedRig(folder / "latency.db", serials=UNITS)) as rig,
        closing(Subscriber(broker.port)) as subscriber,
        watching(rig.log, rig.campaign, serve=str(port), mqtt=broker.url + "/latency"),
        browser.new_page() as page,
    ):
        rig.run(4)
        page.goto(f"http://127.0.0.1:{port}")
        page.wait_for_selector("[data-drawn]")
        for number in range(30):
            time.sleep(0.3 + number / 120)  # so as to meet every phase of the watchers' polling
            began_s = time.monotonic()
            rig.record(ev.Noted(author="Li", reason=f"<{number}>"))
            wait_in(page, f"document.querySelector('#events').textContent.includes('<{number}>')")
            on_page_s.append(time.monotonic() - began_s)
            until(lambda: subscriber.last("events").get("seq") == rig.seq)
            heard_s = [when for topic, *_, when in subscriber.heard if topic.endswith("/events")]
            at_subscriber_s.append(heard_s[-1] - began_s)
    yield "An event, from the log to the page in Chromium", spread(on_page_s), "1 s"
    yield "An event, from the log to an MQTT subscriber", spread(at_subscriber_s), "1 s"


def long_log(path: Path, days: int) -> ScriptedRig:
    """A sample in 10 s and 8 rounds a day of 20 units, with one spike."""
    plan = 'use = "4:6", theta0 = "200000 h"'
    with closing(ScriptedRig(path, plan=plan, serials=UNITS, every="10 s", batch_s=5)) as rig:
        for number in range(days * 8640):
            usual_c = 25 + 15 * math.sin(number * math.tau / 8640)
            rig.sample(SPIKE_C if number == days * 3000 else usual_c, after_ms=10_000)
            if number % 1080 == 0:
                rig.round()
    return rig


def seeks(rig: ScriptedRig, port: int) -> list[float]:
    """Each goes backwards, so that the fold starts again from the first event."""
    places_ms = [rig.clock_ms * percent // 100 for percent in range(99, 89, -1)]
    return [seconds(lambda: get(port, f"/page/view?elapsed_ms={ms}")["now"]) for ms in places_ms]  # noqa: B023


def a_year(folder: Path, browser: Any) -> Iterator[Row]:
    day, year = long_log(folder / "day.db", 1), long_log(folder / "year.db", 365)
    day_port, year_port, draws_s = free_port(), free_port(), []
    with Crew() as crew, browser.new_page() as page:
        for rig, port in ((day, day_port), (year, year_port)):
            start_page(crew, str(port), rig.log, Replay(rig.seq))
            until(lambda: get(port, "/page/setup"))  # noqa: B023
        yield "A seek in the replay of a day", spread(seeks(day, day_port)), ""
        yield "A seek in the replay of a year", spread(seeks(year, year_port)), "1 s more"
        page.goto(f"http://127.0.0.1:{year_port}/?lang=en")

        def show(label: str, from_ms: int) -> None:
            page.get_by_role("button", name=label, exact=True).dispatch_event("click")
            wait_in(page, f"document.querySelector('[data-drawn*=\" {from_ms} \"]')")

        for _ in range(10):
            show("2 h", year.clock_ms - 2 * MS_PER_H)
            time.sleep(0.2)
            draws_s.append(seconds(lambda: show("Whole test", 0)))
        drawn = page.evaluate("document.querySelector('#conditions .chart').data[1].y")
        assert max(drawn) == SPIKE_C
    yield "The chart of a year (3.15 million samples), from click to drawn", spread(draws_s), "1 s"


def a_lab(folder: Path, broker: Mosquitto) -> Iterator[Row]:
    """Each rig is a connection with a will, which sends a real rig's status every 10 s."""
    with closing(ScriptedRig(folder / "lab.db", serials=UNITS)) as rig:
        rig.run(4)
        with Follower(rig.log, Outside()) as follower:
            status = json.dumps(follower.status())
    port, clients = free_port(), []

    def count(condition: str) -> int:
        rigs = get(port, "/api/rigs").get("rigs", ())
        return sum(rig["condition"] == condition for rig in rigs)

    def speak(number: int) -> None:
        clients[number].publish(f"lab/rig-{number}/status", status, retain=True)

    with ExitStack() as stack:
        monitor = stack.enter_context(
            durarig("monitor", "--mqtt", broker.url + "/lab", "--serve", port)
        )
        until(lambda: get(port, "/api/rigs").get("connected"))
        for number in range(RIGS):
            clients.append(client := paho.Client(paho.CallbackAPIVersion.VERSION2))
            client.will_set(f"lab/rig-{number}/presence", '{"presence": "lost"}', 1, True)
            client.connect("127.0.0.1", broker.port, keepalive=600)
            stack.callback(client.socket().close)
            client.loop()
        all_s = seconds(lambda: [*map(speak, range(RIGS)), until(lambda: count("well") == RIGS)])
        with load_of(monitor) as load:
            for turn in range(4 * RIGS):
                speak(turn % RIGS)
                time.sleep(10 / RIGS)
        assert count("well") == RIGS
        dead_s = seconds(lambda: [clients[7].socket().close(), until(lambda: count("dead") == 1)])
    yield (
        f"`monitor`: {RIGS} rigs that speak at once are all listed",
        f"{all_s:.2f} s",
        f"{RIGS} rigs",
    )
    yield f"`monitor` following {RIGS} rigs", load[0], ""
    yield "`monitor`: one of them is cut off, and listed as dead", f"{dead_s:.2f} s", ""


def bench_campaign(path: Path, every: str) -> Path:
    """Twenty units at room temperature, with instruments on free loopback ports."""
    tables = small(
        plan={"theta0": "1e6 h"},
        profile={"steps": [{"temperature": 23, "lasts": "4 h"}]},
        logging={"every": every},
        schedule={"boot": "1 s"},
        instruments={name: {"address": f"tcp://127.0.0.1:{free_port()}"} for name in DRIVERS},
        units=units(20),
    )
    return save(tables, path)


@contextmanager
def real_time_rig(campaign: Path, port: int) -> Iterator[psutil.Process]:
    with durarig("simulate", campaign), durarig("run", campaign, "--serve", port) as rig:
        until(lambda: time.sleep(0.5) or get(port, "/api/status").get("state") == "running", 300)
        yield rig


def idle(folder: Path, browser: Any) -> Iterator[Row]:
    port = free_port()
    with real_time_rig(bench_campaign(folder / "idle.toml", "10 s"), port) as rig:
        with load_of(rig) as alone:
            time.sleep(60)
        with browser.new_page() as page:
            page.goto(f"http://127.0.0.1:{port}")
            page.wait_for_selector("[data-drawn]")
            with load_of(rig) as watched:
                page.wait_for_timeout(60_000)
    yield "An idle rig of 20 units with `--serve`", alone[0], "1 %, 150 MB"
    yield "The same, with the page open in a browser", watched[0], "1 %, 150 MB"


def under_load(folder: Path) -> Iterator[Row]:
    port, campaign = free_port(), bench_campaign(folder / "busy.toml", "200 ms")

    def watch(rig: psutil.Process, meanwhile: Callable[[], object]) -> str:
        with LogReader(campaign.with_suffix(".db")) as log:
            after, end_s = log.head().seq, time.monotonic() + 30
            while time.monotonic() < end_s:
                meanwhile()
            times_ms = [sample.stamp.elapsed_ms for sample in log.samples(after)]
        longest_ms = max(later - earlier for earlier, later in pairwise(times_ms))
        return f"{longest_ms} ms; {rig.memory_info().rss / 1e6:.0f} MB"

    with real_time_rig(campaign, port) as rig, ExitStack() as stack:
        label = "Longest time between samples set to 200 ms, and memory"
        yield f"{label}: no browser", watch(rig, lambda: time.sleep(1)), ""
        for path in ("/api/stream", "/page/plotly.js") * 25:
            stalled = stack.enter_context(socket.create_connection(("127.0.0.1", port)))
            stalled.sendall(f"GET {path} HTTP/1.1\r\nHost: localhost\r\n\r\n".encode())
        time.sleep(3)
        for turn in ("", ", 30 s later"):
            yield f"{label}: 50 stalled browsers{turn}", watch(rig, lambda: time.sleep(1)), ""
        yield (
            f"{label}: also asked for views with no pause",
            watch(rig, lambda: get(port, "/page/view")),
            "",
        )


def main() -> None:
    if not (CHROMIUM and MOSQUITTO):
        print("This benchmark needs Chromium and Mosquitto on PATH.")
        return
    for name in [name for name in os.environ if name.startswith("DURARIG_")]:
        del os.environ[name]  # so that nobody is alerted
    print("| Work | Measured | Target |\n|---|---|---|")
    with tempfile.TemporaryDirectory() as name, chromium() as browser, ExitStack() as stack:
        folder = Path(name)
        broker = Mosquitto(folder)
        stack.callback(broker.stop)
        for rows in (
            latency(folder, browser, broker),
            a_year(folder, browser),
            a_lab(folder, broker),
            idle(folder, browser),
            under_load(folder),
        ):
            for row in rows:
                print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main()
