import time
from types import SimpleNamespace

import pytest

from rig.live import pulse
from rig.live.follower import Follower
from rig.live.vantage import Inside, Outside
from rig.log import events as ev


@pytest.fixture
def ahead(monkeypatch):
    """How far the watcher's two clocks are ahead of the true ones."""
    ahead = SimpleNamespace(s=0.0, calendar_s=0.0)
    clocks = SimpleNamespace(
        monotonic=lambda: time.monotonic() + ahead.s,
        time=lambda: time.time() + ahead.s + ahead.calendar_s,
    )
    monkeypatch.setattr(pulse, "time", clocks)
    return ahead


def health(follower):
    follower.refresh()
    return follower.beat().health


@pytest.mark.parametrize("origin", ["real", "simulated"])
def test_a_rig_is_stale_after_three_periods_with_no_sample(new_rig, ahead, origin):
    rig = new_rig(every="10 min", origin=origin)
    with Follower(rig.log, Outside()) as follower:
        ahead.s = 25 * 60
        assert health(follower) == "live"
        ahead.s = 31 * 60
        rig.record(ev.Noted(author="Li", reason="an event is no sign of sampling"))
        assert health(follower) == "stale"
        rig.sample()
        assert health(follower) == "live"


def test_a_late_visitor_sees_how_old_the_last_sample_is(rig, ahead):
    ahead.s = 7200
    with Follower(rig.log, Outside()) as follower:
        assert follower.beat() == ("stale", pytest.approx(7200, abs=60))


def test_a_stepped_calendar_clock_makes_no_rig_stale(rig, ahead):
    with Follower(rig.log, Outside()) as follower:
        assert health(follower) == "live"
        ahead.calendar_s = 86400
        rig.sample()
        assert health(follower) == "live"


def test_a_killed_rig_is_dead_and_not_running(rig, ahead):
    with Follower(rig.log, Outside()) as follower:
        assert health(follower) == "live"
        rig.close()
        ahead.s = 3
        assert (health(follower), follower.status()["state"]) == ("dead", "interrupted")


def test_a_rig_from_its_start_to_its_end(rig):
    with Follower(rig.log, Inside(rig.seq)) as follower:
        assert health(follower) == "starting"
        rig.sample()
        assert health(follower) == "live"
        rig.record(ev.ControllerEnded(cause="interrupt"))
        assert health(follower) == "ended"
