import json

import pytest

from rig.live.monitor.fleet import MOST_RIGS, Fleet

WELL = {
    "name": "Pump test",
    "verdict": "undecided",
    "state": "running",
    "health": "live",
    "confirmed_h": 1,
    "counted_failures": 0,
}


@pytest.fixture
def fleet():
    fleet = Fleet(0)
    fleet.set_connected(True, 0)
    return fleet


def tell(fleet, now_s, presence=None, retained=False, name="bench", **changes):
    fleet.hear(name, "status", json.dumps(WELL | changes).encode(), retained, now_s)
    if presence:
        fleet.hear(name, "presence", json.dumps({"presence": presence}).encode(), retained, now_s)


def turns(fleet, *times_s):
    return [(now_s, turn[2]) for now_s in times_s for turn in fleet.turns(now_s)]


@pytest.mark.parametrize(
    ("presence", "changes", "condition"),
    [
        ("online", {}, "well"),
        ("lost", {}, "dead"),
        ("online", {"health": "stale"}, "stale"),
        ("offline", {"health": "ended", "state": "interrupted"}, "interrupted"),
        ("offline", {"health": "ended", "state": "stopped"}, "idle"),
        ("offline", {"health": "ended", "state": "finished"}, "finished"),
        ("online", {"alarms": [{"message": "hot"}]}, "alarm"),
        ("online", {"questions": [{}]}, "attention"),
    ],
)
def test_a_rigs_condition(fleet, presence, changes, condition):
    tell(fleet, 1, presence, **changes)
    assert fleet.condition(fleet.rigs["bench"], 2) == condition


def test_a_retained_status_does_not_keep_a_silent_rig_alive(fleet):
    tell(fleet, 0, "online", retained=True)
    assert turns(fleet, *range(100)) == [(46, "dead")]
    tell(fleet, 100)
    assert turns(fleet, 100, 101) == [(100, "well")]


def test_a_short_break_a_rehearsal_and_a_lost_broker_are_no_dead_rig(fleet):
    tell(fleet, 0, "lost", name="bench.rehearsal", simulated=True)
    tell(fleet, 0, "lost")
    assert turns(fleet, 0, 5) == []
    tell(fleet, 6, "online")
    assert turns(fleet, 6, 20) == []
    fleet.set_connected(False, 21)
    assert turns(fleet, 100, 500) == []
    assert fleet.condition(fleet.rigs["bench"], 500) == "unknown"
    fleet.set_connected(True, 501)
    assert turns(fleet, *range(501, 600)) == [(547, "dead")]


def test_a_dead_rig_does_not_revive_when_the_monitor_reconnects(fleet):
    tell(fleet, 0, "online")
    assert turns(fleet, 40, 50) == [(50, "dead")]
    fleet.set_connected(False, 60)
    fleet.set_connected(True, 61)
    tell(fleet, 61, "online", retained=True)
    assert fleet.condition(fleet.rigs["bench"], 62) == "dead"
    assert turns(fleet, 62, 100, 200) == []


def test_strangers_messages_are_passed_over_and_a_cleared_rig_is_forgotten(fleet):
    for payload in (b"\xff", b"[]", b"{}", b"[" * 10**5, json.dumps(WELL | {"name": 1}).encode()):
        for leaf in ("status", "presence"):
            fleet.hear("stranger", leaf, payload, False, 0)
    assert fleet.rigs == {}
    for number in range(MOST_RIGS + 5):
        tell(fleet, 0, name=str(number))
    assert len(fleet.rigs) == MOST_RIGS
    fleet.hear("7", "status", b"", False, 0)
    assert "7" not in fleet.rigs
