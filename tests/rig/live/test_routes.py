import json
import socket

import pytest

from rig.errors import InputError
from rig.ledger import WhatIf
from rig.live.vantage import Outside, Replay
from rig.live.watching import check_options
from rig.live.web.address import Listener, listen
from rig.log import events as ev
from rig.log.reader import LogReader
from rig.log.records import MS_PER_H
from tests.rig.live.peers import TOKEN

OPERATOR = {"authorization": f"Bearer {TOKEN}"}
NOTE = {"kind": "note", "author": "Li", "reason": "door opened"}


def notes(rig):
    with LogReader(rig.log) as log:
        return [event.body.reason for event in log.events() if isinstance(event.body, ev.Noted)]


def test_status_follows_the_log(rig, serve):
    client = serve(rig)
    rig.run(29)
    rig.run(4, failing=["A02"])
    status = client.get("/api/status").json()
    assert (status["verdict"], status["state"], status["health"]) == (
        "undecided",
        "running",
        "live",
    )
    assert (status["confirmed_h"], status["counted_failures"]) == (3 * 33 + 29, 1)
    assert status["sample"]["readings"]["voltage"] == 220.1
    assert status["sample"]["readings"]["humidity"] is None
    assert (status["simulated"], status["replay"]) == (False, False)


def test_the_stream_tells_each_new_head(rig, serve):
    with serve(rig).stream("GET", "/api/stream") as stream:
        messages = (json.loads(line[5:]) for line in stream.iter_lines() if line[:5] == "data:")
        assert next(messages)["seq"] == rig.seq
        rig.sample()
        assert next(each for each in messages if each["seq"] == rig.seq)["health"] == "live"


def test_an_action_needs_the_token_and_this_site(rig, serve):
    client = serve(rig)

    def post(headers):
        return client.post("/api/actions", json=NOTE, headers=headers).status_code

    assert post({}) == post({"authorization": "Bearer wrong"}) == 401
    assert post({"authorization": "Bearer 口令".encode()}) == 401
    assert post(OPERATOR | {"origin": "http://elsewhere.invalid"}) == 403
    assert post(OPERATOR | {"origin": "null"}) == 403
    assert post(OPERATOR | {"host": "elsewhere.invalid"}) == 400
    assert client.get("/api/status", headers={"host": "elsewhere.invalid"}).status_code == 400
    assert notes(rig) == []
    assert post(OPERATOR | {"origin": str(client.base_url)}) == 200
    assert notes(rig) == ["door opened"]
    for path in ("/", "/api/status", "/page/setup", "/page/view"):
        answer = client.get(path)
        assert TOKEN not in answer.text
        assert "frame-ancestors 'none'" in answer.headers["content-security-policy"]


def test_bad_requests_are_refused_with_their_cause(rig, serve):
    client, seq = serve(rig), rig.seq
    for body, status, cause in [
        (b"\xff", 400, "no action"),
        (json.dumps({"kind": "verdict", "verdict": "accept", "reason": ""}), 400, "verdict"),
        (json.dumps(NOTE | {"auther": "Li"}), 400, 'no field "auther"'),
        (json.dumps(NOTE | {"author": " "}), 409, "author: give the name"),
        (json.dumps(NOTE | {"kind": "failure", "unit": "B9"}), 409, 'there is no unit "B9"'),
        (b" " * 300_000, 413, "at most"),
    ]:
        answer = client.post("/api/actions", content=body, headers=OPERATOR)
        assert answer.status_code == status
        assert cause in answer.json()["error"]
    assert rig.seq == seq
    for path, status in [
        ("/api/status?lang=fr", 400),
        ("/page/view?seq=-1", 400),
        (f"/page/view?elapsed_ms={10**30}", 400),
        ('/page/view?what_if={"plan":"4:99"}', 400),
        ('/page/view?what_if={"theta0_h":0}', 400),
        ("/page/readings?channel=seq&from_ms=0&to_ms=1&seq=9&gap_ms=1", 400),
        ("/page/readings?channel=voltage&from_ms=9&to_ms=1&seq=9&gap_ms=1", 400),
        ("/static/..%2Fsite.py", 404),
    ]:
        answer = client.get(path)
        assert (answer.status_code, list(answer.json())) == (status, ["error"]), path


def test_a_view_or_a_replay_changes_nothing(rig, serve):
    rig.run(5)
    then = rig.seq
    rig.run(5, failing=["A01"])
    rig.close()
    before = rig.log.read_bytes()
    view, replay = serve(rig, Outside()), serve(rig, Replay(then, what_if=WhatIf(theta0_h=10)))
    for client in (view, replay):
        assert client.post("/api/actions", json=NOTE, headers=OPERATOR).status_code == 403
    status = replay.get("/api/status").json()
    assert (status["profile_h"], status["failures"], status["health"]) == (5, [], "replay")
    assert (status["verdict"], status["what_if"], status["replay"]) == ("accept", True, True)
    assert rig.log.read_bytes() == before


def test_any_moment_shows_only_what_was_known_then(rig, serve):
    rig.run(10)
    early = rig.seq
    rig.sample(temperature=99, after_ms=MS_PER_H)
    rig.run(3, failing=["A03"])
    client = serve(rig, Replay(rig.seq))
    late = client.get("/page/view").json()
    assert [step["unit"] for step in late["chart"]["steps"]] == ["A03"]
    view = client.get("/page/view", params={"elapsed_ms": 10 * MS_PER_H}).json()
    assert view["status"]["seq"] == early
    assert view["chart"]["steps"] == view["status"]["failures"] == []
    assert {result["result"] for result in view["results"]} == {"pass"}
    assert max(event["seq"] for event in view["events"]) <= early
    span = {"channel": "temperature", "from_ms": 0, "to_ms": 99 * MS_PER_H, "gap_ms": MS_PER_H}
    for seq, hottest, failed in ((early, 25, []), (rig.seq, 99, [[14, 0.1]])):
        readings = client.get("/page/readings", params=span | {"seq": seq}).json()
        assert max(readings["channels"]["temperature"]) == hottest
        units = client.get("/page/checks", params={"check": "5 V rail", "seq": seq}).json()
        assert units[2]["failed"] == failed


def test_a_verdict_just_reached_is_not_taken_for_a_difference(rig, serve):
    rig.run(1, failing=["A01", "A02", "A03"])
    client = serve(rig, Replay(rig.seq))
    status = client.get("/page/view", params={"seq": rig.seq - 1}).json()["status"]
    assert status["verdict"] == status["recorded_verdict"] == "reject"


@pytest.mark.parametrize(
    "serve", ["", "http://localhost:80", "70000", "-1", "8 0", "::1:80", "８０"]
)
def test_a_bad_address_is_refused(serve):
    with pytest.raises(InputError, match=r"--serve: .* should be a port"):
        listen(serve)


def test_a_taken_port_is_refused_before_the_test_starts(rig):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with pytest.raises(InputError, match=f"port {port} is in use"):
            check_options(rig.campaign, serve=str(port), mqtt=None)


def test_a_short_token_is_refused_before_the_test_starts(rig, monkeypatch):
    monkeypatch.setenv("DURARIG_TOKEN", "1234")
    with pytest.raises(InputError, match="DURARIG_TOKEN: should be 12 or more"):
        check_options(rig.campaign, serve="0", mqtt=None)


def test_a_port_alone_is_on_loopback():
    listener = listen("0")
    assert listener.socket.getsockname()[0] == "127.0.0.1"
    assert all(map(listener.answers_to, ("localhost:1", "127.0.0.1:80", "[::1]:80")))
    assert not any(map(listener.answers_to, ("", "192.0.2.1", "localhost.invalid", "a@localhost")))
    listener.close()


def test_a_page_for_the_network_answers_to_addresses_and_its_own_name():
    class Everywhere:
        def getsockname(self):
            return "0.0.0.0", 8000

    listener = Listener(Everywhere(), "0.0.0.0")
    assert listener.answers_to("192.0.2.1:8000")
    assert listener.answers_to(f"{socket.gethostname()}:8000")
    assert not listener.answers_to("elsewhere.invalid:8000")
