from contextlib import closing

import pytest

from rig.errors import InputError
from rig.live import pulse
from rig.live.alerts.outbox import Notice, Outbox
from rig.live.watching import check_options, watching
from rig.log import events as ev
from tests.rig.live.peers import Webhook
from tests.rig.live.scripted import alarm, until

ENGLISH = '[alerts]\nlanguage = "en"\n'
MANUAL_CHECK = '[[checks]]\nname = "Display"\nask = "Is it legible?"\n'


def alerting(rig):
    return watching(rig.log, rig.campaign, serve=None, mqtt=None)


def test_a_failure_an_alarm_a_question_and_the_verdict_are_told(new_rig, webhook):
    rig = new_rig(more=MANUAL_CHECK + ENGLISH)
    with alerting(rig):
        rig.run(4, failing=["A01"])
        until(lambda: "A01 failed" in webhook.text)
        rig.record(alarm(latched=True), ev.Noted(author="Li", reason="nothing urgent"))
        rig.record(ev.Failed(unit="A02", severity="critical", author="Li", reason="smoke"))
    until(lambda: "Verdict" in webhook.text)
    assert webhook.text.splitlines() == [
        "[4.0 h] Manual checks are waiting: 4 (Display).",
        "[4.0 h] A01 failed. 5 V rail",
        "[4.0 h] Alarm: Trouble: chamber-alarm",
        "[4.0 h] A02 failed. smoke (Li)",
        "[4.0 h] Verdict: Rejected. Unit A02 had a critical failure.",
    ]
    assert webhook.messages[0]["title"] == "durarig: Pump test"


def test_alerts_are_in_chinese_and_only_for_the_chosen_occasions(new_rig, webhook):
    rig = new_rig(more='[alerts]\non = ["failure"]')
    with alerting(rig):
        rig.record(alarm(latched=True), alarm("other"))
        rig.run(4, failing=["A01"])
    assert until(lambda: webhook.text) == "[4.0 h] A01 发生失效。 5 V rail"


def test_a_refused_alert_is_retried_without_repeating_it_elsewhere(
    rig, webhook, stack, monkeypatch, capsys
):
    flaky = stack.enter_context(closing(Webhook()))
    flaky.refusals = 1
    monkeypatch.setenv("DURARIG_ALERTS", f"{flaky.address}\n{webhook.address}")
    with alerting(rig):
        rig.run(1, failing=["A01"])
        until(lambda: flaky.messages)
    assert len(flaky.messages) == len(webhook.messages) == 1
    printed = capsys.readouterr().err
    assert "address 1 of DURARIG_ALERTS did not take the message" in printed
    assert "secret-key" not in printed


def test_what_was_not_delivered_goes_at_the_next_start_and_only_then(rig, webhook):
    webhook.refusals = 100
    with alerting(rig):
        rig.run(1, failing=["A01"])
        until(lambda: webhook.refusals < 100)
    webhook.refusals = 0
    with alerting(rig):
        until(lambda: webhook.messages)
    with alerting(rig):
        rig.run(1, failing=["A02"])
    until(lambda: "A02" in webhook.text)
    assert webhook.text.count("A01") == 1


def test_a_flapping_alarm_is_told_once_and_a_latched_one_each_time(rig, webhook):
    with alerting(rig):
        for code, latched, times in (("flapping", False, 50), ("latched", True, 2)):
            for _ in range(times):
                rig.record(alarm(code, latched=latched), ev.AlarmCleared(code=code))
    until(lambda: webhook.text.count("latched") == 2)
    assert webhook.text.count("flapping") == 1


def test_an_alarm_that_came_back_and_stayed_is_told_again(new_rig, webhook):
    rig = new_rig(more='[alerts]\nrepeat_after = "500 ms"')
    with alerting(rig):
        rig.record(alarm("door"), ev.AlarmCleared(code="door"), alarm("door"))
        until(lambda: webhook.text.count("door") == 2)


def test_a_flood_comes_as_a_digest_that_keeps_the_newest(new_rig, webhook):
    rig = new_rig(more=ENGLISH)
    with alerting(rig):
        rig.record(*(alarm(f"{number} " + "长" * 500) for number in range(100)))
    [message] = until(lambda: webhook.messages)
    *lines, rest = message["message"].splitlines()
    assert "Trouble: 99 " in lines[-1]
    assert rest == f"Earlier notices left out: {100 - len(lines)}. See the page."
    assert len(message["message"].encode()) < 2048


def test_a_rig_that_stops_sampling_and_a_full_disk_are_told(new_rig, webhook, monkeypatch):
    monkeypatch.setattr(pulse, "_LEAST_PATIENCE_S", 0)
    rig = new_rig(every="50 ms", more=ENGLISH)
    with alerting(rig) as watchers:
        until(lambda: "stopped logging samples" in webhook.text)
        watchers.fault("no space left")
    until(lambda: "cannot be written, so the test has been stopped: no space left" in webhook.text)


def test_a_rehearsal_alerts_only_if_asked_and_says_what_it_is(new_rig, webhook):
    for file, more in (("quiet.db", 'to = ["NOT_SET"]'), ("asked.db", "rehearsals = true")):
        rig = new_rig(file, origin="simulated", more=ENGLISH + more)
        with alerting(rig):
            rig.run(1, failing=["A01"])
    [message] = until(lambda: webhook.messages)
    assert message["title"] == "durarig: [Rehearsal] Pump test"


def test_a_missing_or_bad_address_is_refused_before_the_test_starts(new_rig, monkeypatch):
    campaign = new_rig(more='[alerts]\nto = ["LAB_WECOM"]').campaign
    with pytest.raises(InputError, match="LAB_WECOM is not set"):
        check_options(campaign, serve=None, mqtt=None)
    monkeypatch.setenv("LAB_WECOM", "nonsense://hunter2")
    with pytest.raises(InputError, match="address 1 of LAB_WECOM is not one") as refusal:
        check_options(campaign, serve=None, mqtt=None)
    assert "hunter2" not in str(refusal.value)


def test_after_a_burst_of_five_comes_one_message_a_minute_and_none_is_lost():
    outbox, sent_s, told = Outbox(), [], 0
    for now_s in range(301):
        outbox.post([Notice("rig", str(now_s))])
        if digest := outbox.due(now_s):
            outbox.delivered(digest, now_s)
            sent_s.append(now_s)
            told += len(digest.notices) + digest.left_out
    assert sent_s == [0, 1, 2, 3, 4, 60, 120, 180, 240, 300]
    assert told == 301


def test_retries_back_off_to_five_minutes_and_never_give_up():
    outbox, tried_s = Outbox(), []
    outbox.post([Notice("rig", "text")])
    for now_s in range(1200):
        if outbox.due(now_s):
            outbox.failed(now_s)
            tried_s.append(now_s)
    assert tried_s == [0, 1, 3, 7, 15, 31, 63, 127, 255, 511, 811, 1111]
