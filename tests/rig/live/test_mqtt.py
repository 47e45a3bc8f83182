import gc
import re
import shutil
import socket
import subprocess
import tracemalloc

import pytest

from rig.campaign.publishing import parse_broker
from rig.errors import InputError
from rig.live import crew, replaying
from rig.live.follower import Follower
from rig.live.watching import check_options, watching
from rig.log import events as ev
from rig.log.integrity import verify_log
from rig.log.reader import LogReader
from tests.rig.live.peers import free_port
from tests.rig.live.scripted import alarm, until

BENCH = '[mqtt]\nrig = "bench-3"'


def publishing(rig, url):
    return watching(rig.log, rig.campaign, serve=None, mqtt=url)


def event_numbers(rig):
    with LogReader(rig.log) as log:
        return [event.seq for event in log.events()]


def heard_numbers(subscriber):
    return list(dict.fromkeys(event["seq"] for event in subscriber.on("events")))


def test_a_subscriber_hears_samples_and_every_event_in_order(new_rig, broker, subscribe):
    rig, subscriber = new_rig(more=BENCH), subscribe(broker)
    with publishing(rig, broker.url + "/lab/2"):
        until(lambda: subscriber.on("status"))
        rig.sample(temperature=31.5)
        rig.run(4, failing=["A02"])
        rig.record(ev.ControllerEnded(cause="interrupt"))
    until(lambda: subscriber.last("presence")["presence"] == "offline")
    leaves = ("presence", "status", "head", "samples", "events")
    assert {each[0] for each in subscriber.heard} == {f"lab/2/bench-3/{leaf}" for leaf in leaves}
    events, numbers = subscriber.on("events"), event_numbers(rig)
    assert [event["seq"] for event in events] == numbers
    assert [event["previous_seq"] for event in events] == [None, *numbers[:-1]]
    assert (events[-2]["kind"], events[-2]["data"]["unit"]) == ("failure", "A02")
    temperatures = [sample["readings"]["temperature"] for sample in subscriber.on("samples")]
    assert temperatures == [25, 31.5, 25, 25, 25, 25]
    assert subscriber.last("status")["health"] == "ended"
    assert subscriber.last("head")["hash"] == verify_log(rig.log).head


def test_a_late_subscriber_gets_the_status_at_once(rig, broker, subscribe):
    rig.run(4, failing=["A02"])
    rig.record(alarm())
    early = subscribe(broker)
    with publishing(rig, broker.url):
        until(lambda: early.on("head"))
        late = subscribe(broker)
        until(lambda: sum(retained for _, _, retained, _ in late.heard) == 3)
        assert late.last("presence")["presence"] == "online"
        assert late.last("status")["counted_failures"] == 1
        assert late.last("status")["alarms"][0]["message"] == "Trouble: chamber-alarm"
        assert late.last("head")["seq"] == rig.seq


def test_events_missed_over_a_broker_restart_follow_from_the_log(rig, new_broker, subscribe):
    broker = new_broker("allow_anonymous true\npersistence true")
    subscriber = subscribe(broker, session="recorder")
    with publishing(rig, broker.url):
        until(lambda: heard_numbers(subscriber) == event_numbers(rig))
        broker.stop()
        for _ in range(120):  # more events than go in one turn
            rig.round()
        broker.start()
        until(lambda: heard_numbers(subscriber) == event_numbers(rig))
        assert subscriber.last("presence")["presence"] == "online"
        assert subscriber.last("status")["seq"] == rig.seq


def test_events_of_a_stopped_rig_follow_at_its_next_start_and_once(rig, broker, subscribe):
    subscriber = subscribe(broker)
    for _ in range(2):
        rig.record(ev.Noted(author="Li", reason="while nothing published"))
        with publishing(rig, broker.url):
            until(lambda: heard_numbers(subscriber) == event_numbers(rig))
    assert [event["seq"] for event in subscriber.on("events")] == event_numbers(rig)


def test_an_absent_broker_costs_no_memory(new_rig, monkeypatch, capsys):
    rig, tries = new_rig(batch_s=0.05), []
    monkeypatch.setattr(crew, "_FIRST_PAUSE_S", 0.001)
    monkeypatch.setattr(crew, "_LONGEST_PAUSE_S", 0.001)
    monkeypatch.setattr(
        "rig.live.mqtt.publisher.run_loop", lambda work: (tries.append(None), crew.run_loop(work))
    )

    def held_after(more_tries):
        goal = len(tries) + more_tries
        for _ in range(500):
            rig.record(ev.Noted(author="Li", reason="x" * 5000))
        until(lambda: len(tries) >= goal)
        gc.collect()
        return tracemalloc.get_traced_memory()[0]

    with publishing(rig, f"mqtt://127.0.0.1:{free_port()}"):
        tracemalloc.start()
        try:
            before, after = held_after(5), held_after(60)
        finally:
            tracemalloc.stop()
    assert after - before < 200_000  # of 2.5 MB of events
    assert capsys.readouterr().err.count("Trying again") == 1


def test_a_broker_that_never_answers_keeps_no_connection(rig, monkeypatch):
    monkeypatch.setattr("rig.live.mqtt.access._TIMEOUT_S", 0.1)
    with socket.create_server(("127.0.0.1", 0)) as mute:
        with publishing(rig, f"mqtt://127.0.0.1:{mute.getsockname()[1]}"):
            connection, _ = mute.accept()
        connection.settimeout(10)
        with connection, connection.makefile("rb") as stream:
            assert b"MQTT" in stream.read()  # which returns only once the rig has hung up


def test_a_crashed_publisher_comes_back_and_loses_nothing(rig, broker, subscribe, monkeypatch):
    subscriber, status, crashes = subscribe(broker), Follower.status, [KeyError("broken")]

    def crash_once(*arguments):
        if crashes:
            raise crashes.pop()
        return status(*arguments)

    monkeypatch.setattr(Follower, "status", crash_once)
    with publishing(rig, broker.url):
        rig.run(2)
        until(lambda: heard_numbers(subscriber) == event_numbers(rig))
    assert not crashes


def test_a_full_disk_reaches_subscribers(rig, broker, subscribe):
    subscriber = subscribe(broker)
    with publishing(rig, broker.url) as watchers:
        watchers.fault("no space left")
    until(lambda: subscriber.last("presence").get("presence") == "offline")
    status = subscriber.last("status")
    assert (status["state"], status["alarms"][0]["code"]) == ("interrupted", "log-unwritable")
    assert status["alarms"][0]["message_zh"] == "日志无法写入，试验已停止：no space left"


def test_users_text_cannot_alter_a_topic(new_rig, broker, subscribe):
    rig, subscriber = (
        new_rig(name="$SYS/#/+ 输液泵.replay", serials=["a/#", "+"]),
        subscribe(broker),
    )
    with publishing(rig, broker.url):
        status = until(lambda: subscriber.last("status"))
    assert re.fullmatch("sys-输液泵-replay-[0-9a-f]{6}", status["rig"])
    assert {topic.rpartition("/")[0] for topic, *_ in subscriber.heard} == {
        f"durarig/{status['rig']}"
    }
    assert [unit["serial"] for unit in status["units"]] == ["a/#", "+"]


def test_a_rehearsal_publishes_only_if_asked_and_under_its_own_name(new_rig, broker, subscribe):
    rig = new_rig(more=f'{BENCH}\nurl = "{broker.url}"', origin="simulated")
    subscriber = subscribe(broker)
    with publishing(rig, None):
        pass
    with publishing(rig, broker.url + "/asked"):
        until(lambda: subscriber.on("events"))
    assert all(topic.startswith("asked/bench-3.rehearsal/") for topic, *_ in subscriber.heard)
    assert all(payload["simulated"] for _, payload, *_ in subscriber.heard)


def test_a_replay_publishes_as_a_replay(new_rig, broker, subscribe, monkeypatch):
    rig, subscriber = new_rig(more=BENCH), subscribe(broker)
    rig.run(90)
    rig.finish()
    monkeypatch.setattr(
        replaying,
        "wait_for_interrupt",
        lambda: until(lambda: subscriber.last("head").get("seq") == rig.seq),
    )
    replaying.serve_replay(
        rig.log, serve=None, mqtt=broker.url, speed=4e5, at_seq=None, what_if=None
    )
    until(lambda: heard_numbers(subscriber) == event_numbers(rig))
    assert subscriber.last("status")["verdict"] == "accept"
    assert all(topic.startswith("durarig/bench-3.replay/") for topic, *_ in subscriber.heard)
    assert all(payload["replay"] for _, payload, *_ in subscriber.heard)
    assert not rig.log.with_name("test.db.published").exists()


def test_tls_and_a_password_that_reaches_no_file(
    tmp_path, new_rig, new_broker, subscribe, monkeypatch, capsys
):
    if not (shutil.which("openssl") and shutil.which("mosquitto_passwd")):
        pytest.skip("needs openssl and mosquitto_passwd: apt install openssl mosquitto")
    cert, key, users = (str(tmp_path / name) for name in ("cert.pem", "key.pem", "users"))
    request = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=test"
    subprocess.run(
        [*request.split(), "-addext", "subjectAltName=IP:127.0.0.1", "-keyout", key, "-out", cert],
        check=True,
        capture_output=True,
    )
    subprocess.run(["mosquitto_passwd", "-c", "-b", users, "rig", "hunter2-pass"], check=True)
    broker = new_broker(f"certfile {cert}\nkeyfile {key}\npassword_file {users}")
    subscriber = subscribe(
        broker,
        prepare=lambda client: (
            client.tls_set(cert),
            client.username_pw_set("rig", "hunter2-pass"),
        ),
    )
    rig, printed = new_rig(more=f'[mqtt]\nurl = "mqtts://rig@127.0.0.1:{broker.port}"'), []

    def complains(cause):
        with publishing(rig, None):
            until(lambda: printed.append(capsys.readouterr().err) or cause in "".join(printed))

    monkeypatch.setenv("DURARIG_MQTT_PASSWORD", "hunter2-wrong")
    complains("certificate verify failed")
    monkeypatch.setenv("DURARIG_MQTT_CA", cert)
    complains("Not authorized")
    assert not subscriber.heard
    monkeypatch.setenv("DURARIG_MQTT_PASSWORD", "hunter2-pass")
    with publishing(rig, None):
        until(lambda: subscriber.on("events"))
    rig.close()
    assert not any(b"hunter2" in file.read_bytes() for file in tmp_path.glob("test.db*"))
    assert "hunter2" not in "".join(printed) + capsys.readouterr().err + str(subscriber.heard)


@pytest.mark.parametrize(
    "url",
    [
        "",
        "localhost",
        "http://localhost",
        "mqtt://",
        "mqtt://localhost:0",
        "mqtt://localhost:x",
        "mqtt://[::1",
        "mqtt://a..b",
        "mqtt://localhost/#",
        "mqtt://localhost/a/+",
        "mqtt://localhost/$SYS",
        "mqtt://localhost?password=secret",
        "mqtt://me:secret@localhost",
        "mqtt://me:secret/x@localhost",
    ],
)
def test_a_bad_url_is_refused_without_repeating_it(rig, url):
    with pytest.raises(InputError, match="--mqtt: ") as refusal:
        check_options(rig.campaign, serve=None, mqtt=url)
    assert "secret" not in str(refusal.value)


def test_a_url_has_defaults():
    assert str(parse_broker("mqtts://[::1]")) == "mqtts://[::1]:8883/durarig"
    assert parse_broker("mqtt://li%40lab@localhost:99/a/b/") == (
        "localhost",
        99,
        False,
        "li@lab",
        "a/b",
    )


@pytest.mark.parametrize(
    ("section", "fix"),
    [
        ('[mqtt]\nurl = "mqtt://me:hunter2@localhost"', "set DURARIG_MQTT_PASSWORD"),
        ('[mqtt]\npassword = "hunter2"', "no such key"),
        ('[mqtt]\nrig = "a/#"', "letters, digits"),
        ('[alerts]\nto = ["wecombot://hunter2"]', "environment variable"),
        ('[alerts]\nto = "wecombot://hunter2"', "environment variable"),
    ],
)
def test_a_campaign_file_may_hold_no_secret(new_rig, section, fix):
    with pytest.raises(InputError, match=fix) as refusal:
        new_rig(more=section)
    assert "hunter2" not in str(refusal.value)
