import pytest

from rig.ledger import status_of
from rig.live.page.outlook import chart_of, forecast_of
from rig.live.page.series import check_values, readings
from rig.log import events as ev
from rig.log.reader import LAST, LogReader
from rig.log.records import MS_PER_H


def outlook(rig):
    ledger = rig.journal.ledger
    return chart_of(ledger, status_of(ledger)), forecast_of(ledger, status_of(ledger))


def test_the_forecast_matches_the_reference_for_plan_4_6(new_rig):
    rig = new_rig(plan='use = "4:6", theta0 = "400 h"')
    rig.run(50)
    rig.run(100, failing=["A01", "A02"])  # T = θ0, r = 2
    chart, forecast = outlook(rig)
    good, bad, observed = forecast["cases"]
    assert (good["accept"], good["left_h"] / 400) == pytest.approx((0.6466, 2.2919), abs=5e-5)
    assert (bad["accept"], bad["left_h"] / 400) == pytest.approx((0.1550, 1.4365), abs=5e-5)
    assert observed["mtbf_h"] == 200
    assert good["rig_h"] == good["left_h"] / 2
    # Two units must make up 2.79 θ0; a third failure now is within its line of 1.04 θ0.
    assert forecast["earliest_in_h"] == pytest.approx((1116 - 400) / 2)
    assert (forecast["bearable"], forecast["bearable_now"]) == (5, 0)
    assert [(step["total_h"], step["count"]) for step in chart["steps"]] == [(200, 1), (200, 2)]
    assert chart["reject_h"][:3] == [None, None, pytest.approx(140)]


def test_a_failure_ahead_of_confirmed_time_does_not_forecast_a_certain_reject(new_rig):
    rig = new_rig(plan='use = "4:6", theta0 = "400 h"')
    rig.sample(after_ms=40 * MS_PER_H)  # 160 h running, past the line of 140 h; 80 h confirmed
    rig.record(*(ev.Failed(unit=unit, at_powered_ms=rig.clock_ms) for unit in ("A01", "A02")))
    assert outlook(rig)[1]["cases"][0]["accept"] > 0.3


@pytest.mark.parametrize(
    ("plan", "lines", "earliest_in_h", "bearable"),
    [
        ('use = "5:9", theta0 = "100 h"', {"accept_h": [184] * 3}, 36, 2),
        ('use = "time-terminated", total = "80 h"', {"total_h": 80}, 10, None),
        ('use = "failure-terminated", failures = 2', {"failures": 2}, None, None),
        ('use = "assurance", mtbf = "1000 h"', {"each_h": 212, "limit_h": 424}, 202, None),
        (
            'use = "success-run", life = "50 h", reliability = 0.5, confidence = 0.93',
            {"each_h": 50},
            40,
            0,
        ),
        (
            'use = "first-failure", reliability = 0.5, confidence = 0.93',
            {"each_h": None},
            None,
            None,
        ),
        (
            'use = "durability", life = "100 h", multiple = 1.5, k = 1.2, k0 = 1.3, k1 = 1.4',
            {"each_h": 150},
            140,
            None,
        ),
    ],
)
def test_every_kind_of_plan_has_its_lines(new_rig, plan, lines, earliest_in_h, bearable):
    rig = new_rig(plan=plan)
    rig.run(10)
    chart, forecast = outlook(rig)
    for name, value in lines.items():
        assert chart[name] == pytest.approx(value)
    assert forecast["earliest_in_h"] == pytest.approx(earliest_in_h)
    assert forecast["bearable"] == bearable


def test_a_long_span_keeps_a_one_sample_spike_and_shows_a_gap(new_rig):
    rig = new_rig(batch_s=60)
    for number in range(65_000):  # enough to be drawn from the log's summaries
        gap_ms = 20 * MS_PER_H if number == 50_000 else 0
        rig.sample({12_345: 61.0, 40_001: -3.0}.get(number, 25.0), after_ms=10_000 + gap_ms)
    rig.close()
    with LogReader(rig.log) as log:
        line = readings(log, ["temperature"], 0, rig.clock_ms, LAST, 30_000)["channels"][
            "temperature"
        ]
    assert len(line) < 1500
    assert set(line) == {25, 61, -3, None}
    assert line.count(None) == 1


def test_thinned_check_values_keep_their_extremes(new_rig):
    rig = new_rig(serials=["A01"], batch_s=60)
    for number in range(13_000):
        result = ev.Result("A01", "5 V rail", "pass", {777: 5.2, 9001: 4.8}.get(number, 5.0))
        rig.clock_ms += MS_PER_H
        rig.journal.writer.add_events(rig.stamp, [ev.RoundEnded(results=(result,))])
    rig.close()
    with LogReader(rig.log) as log:
        [unit] = check_values(log, "5 V rail", LAST)
    assert len(unit["points"]) <= 12_000
    assert [point for point in unit["points"] if point[1] != 5] == [(778, 5.2), (9002, 4.8)]
