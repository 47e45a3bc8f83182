"""Whatever befalls the page or the publisher, the rig goes on."""

import socket
import sqlite3
import subprocess
import sys
import threading
import time
from contextlib import closing

from rig.live import crew
from rig.live.crew import Crew
from rig.live.follower import Follower
from rig.live.watching import watching
from rig.live.web import site
from rig.live.web.address import listen
from tests.rig.live.peers import free_port
from tests.rig.live.scripted import until


def test_nothing_is_queued_for_a_stalled_browser(stack, monkeypatch, client_of):
    monkeypatch.setattr(site, "POLL_S", 0.001)
    listener, made = listen("0"), []
    page, address = site.Site(listener, "rig.html"), listener.socket.getsockname()

    async def look():
        made.append(None)
        return len(made), "x" * 2**20

    page.app.get("/stream")(lambda: page.stream(look))
    stack.enter_context(Crew()).start("Page", page.serve)
    stalled = stack.enter_context(socket.create_connection(address))
    stalled.sendall(b"GET /stream HTTP/1.1\r\nHost: localhost\r\n\r\n")
    until(lambda: made)
    time.sleep(0.5)
    assert len(made) < 20  # what the system's buffers hold, where hundreds were on offer
    assert client_of(address[1]).get("/").status_code == 200


def test_a_crashed_page_comes_back(rig, serve, monkeypatch, capsys):
    startup, crashes = site._Server.startup, [RuntimeError("broken")] * 2

    async def crash_twice(server, sockets):
        if crashes:
            raise crashes.pop()
        await startup(server, sockets)

    monkeypatch.setattr(site._Server, "startup", crash_twice)
    client = serve(rig)
    rig.run(2)
    assert client.get("/api/status").json()["profile_h"] == 2
    assert capsys.readouterr().err.count("Page: broken. Trying again.") == 1


def test_a_hung_page_holds_up_no_sample_no_checkpoint_and_not_the_end(rig, monkeypatch):
    hung, released, port = threading.Event(), threading.Event(), free_port()
    monkeypatch.setattr(crew, "_PARTING_S", 0.1)
    monkeypatch.setattr(Follower, "status", lambda *_: hung.set() or released.wait(60))
    with (
        watching(rig.log, rig.campaign, serve=str(port), mqtt=None),
        socket.create_connection(("127.0.0.1", port)) as browser,
    ):
        browser.sendall(b"GET /api/status HTTP/1.1\r\nHost: localhost\r\n\r\n")
        assert hung.wait(60)
        rig.run(20)
        with closing(sqlite3.connect(rig.log)) as connection:
            assert connection.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone() == (0, 0, 0)
    [page] = [thread for thread in threading.enumerate() if thread.name == "Page"]
    released.set()
    page.join()


def test_with_nothing_configured_nothing_heavy_is_imported(rig):
    script = """
import sys
from pathlib import Path
from rig.campaign.loading import load_campaign
from rig.live.watching import watching
log = Path(sys.argv[1])
with watching(log, load_campaign(log.with_suffix(".toml"), for_rig=False), serve=None, mqtt=None):
    print({"fastapi", "uvicorn", "aiomqtt", "apprise", "plotly", "numpy"} & set(sys.modules))
"""
    printed = subprocess.check_output([sys.executable, "-c", script, rig.log], encoding="utf-8")
    assert printed.strip() == "set()"
