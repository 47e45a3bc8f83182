import pytest
from matplotlib.figure import Figure

from rig.log import events as ev
from tests.rig.campaigns import RAIL, small
from tests.rig.drill import Drill

NOISE = {"name": "噪声", "ask": "有无异常噪声？"}
_PIXEL = Figure(figsize=(0.1, 0.1))


@pytest.fixture
def quick_figures(monkeypatch):
    """Drawing takes most of a document's time, and most tests read only its words."""
    from rig.documents import draft
    from rig.plots.canvas import png_bytes

    pixel = png_bytes(_PIXEL)
    monkeypatch.setattr(draft, "png_bytes", lambda figure: pixel)


@pytest.fixture(scope="session")
def eventful(tmp_path_factory):
    """A rehearsal that accepts after a pause, a crash, an excursion and two failures."""
    tables = small(
        name="台架试验",
        report={"utc_offset": 8},
        checks=[RAIL, NOISE],
        instruments={"meter": {"calibration": {"certificate": "JZ-1", "expires": "2020-01-31"}}},
        simulation={
            "failures": [
                {"unit": "U2", "after": "200 min"},
                {"unit": "U3", "after": "385 min", "recovers": True},
            ]
        },
    )
    drill = Drill(tmp_path_factory.mktemp("eventful"), tables)

    async def first_life(drill):
        await drill.until_profile(1.2)
        drill.act(ev.Paused(reason="更换滤网"))
        await drill.until(lambda: drill.ledger.now.elapsed_ms > 2.5 * 3_600_000)
        drill.act(ev.Resumed(reason="已更换"))
        await drill.until_profile(4.05)
        drill.inject("chamber", "stuck", lasts_s=1800)
        await drill.until(lambda: len(drill.ledger.roster.failures) == 2)
        await drill.until_profile(7.2)
        drill.act(ev.Classified(failure=2, classification="non-relevant", reason="测试线松动"))
        drill.act(ev.Analysed(failure=1, part="电源板", cause="电容开路"))
        drill.kill()

    async def second_life(drill):
        roster = drill.ledger.roster
        await drill.until(lambda: drill.ledger.phase == "post-test" and roster.questions)
        await drill.until(lambda: roster.last_round.started.purpose == "post-test")
        for unit, check in list(roster.questions):
            drill.act(ev.Answered(unit=unit, check=check, passed=True))
        await drill.until(lambda: drill.ledger.state == "finished")

    assert drill.run(first_life) == "killed"
    assert drill.run(second_life, downtime_s=2 * 3600) == "finished"
    return drill
