"""An audit of the exported tables against appendix F, with nothing taken from `profiles`."""

import csv
import json
from collections import Counter
from itertools import pairwise

import pytest

from tests.rig.campaigns import save, small, units

CLASSES = {"I": (37, 37, 37), "II": (10, 25, 30), "III": (5, 25, 40), "IV": (-10, 30, 50)}
SEGMENTS_H = ((0, 2.5), (2.5, 21.5), (21.5, 24))
ROUNDS_H = (1, 5, 9, 13, 17, 20.5, 21, 22.5)
POWER_CYCLES_H = (2, 12, 23.5)


def exported(command, log, what):
    out = log.with_name(f"{what}.csv")
    assert command("export", log, "--what", what, "--out", out).code == 0
    with out.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def segment(hour):
    return next(n for n, (start, end) in enumerate(SEGMENTS_H) if start <= hour % 24 < end)


@pytest.mark.parametrize("name", CLASSES)
def test_four_cycles(command, tmp_path, name):
    tables = small(plan={"theta0": "1000 h"}, limits={"temperature": [-20, 60]}, units=units(1))
    tables |= {"profile": {"use": f"class-{name}"}, "schedule": {}}
    log, temperatures = tmp_path / "log.db", CLASSES[name]
    campaign = save(tables, tmp_path / "c.toml")
    assert command("run", campaign, "--simulate", "--log", log, "--until", "96 h").code == 0
    numbers = [
        {key: float(value) if value else None for key, value in row.items() if key != "utc"}
        for row in exported(command, log, "samples")
    ]
    samples = [row for row in numbers if row["profile_h"] is not None]
    assert (samples[0]["profile_h"], samples[-1]["profile_h"]) == (0, 96)

    for before, after in pairwise(row for row in numbers if row["temperature_set"] is not None):
        minutes = 60 * (after["elapsed_h"] - before["elapsed_h"])
        assert abs(after["temperature_set"] - before["temperature_set"]) <= minutes + 1e-4

    for row in samples[:-1]:
        hour, n = row["profile_h"], segment(row["profile_h"])
        from_c = 23 if hour < 2.5 else temperatures[n - 1]
        after_ramp_min = 60 * (hour % 24 - SEGMENTS_H[n][0]) - abs(temperatures[n] - from_c)
        if after_ramp_min >= 0.01:
            assert row["temperature_set"] == temperatures[n]
        if after_ramp_min >= 15:
            assert abs(row["temperature"] - temperatures[n]) <= 2

    by_segment, by_cycle, off_h = Counter(), Counter(), []
    for before, after in pairwise(samples):
        start_h, lasted_h = before["profile_h"], after["profile_h"] - before["profile_h"]
        assert after["voltage"] == pytest.approx(after["voltage_set"], rel=0.02)
        by_segment[segment(start_h), after["voltage_set"]] += lasted_h
        by_cycle[start_h // 24, after["voltage_set"]] += lasted_h
        if before["current"] > 0.1 > after["current"]:
            off_h.append(after["profile_h"])
        elif before["current"] < 0.1 < after["current"]:
            assert 10 <= 3600 * (after["profile_h"] - off_h[-1]) + 0.01 <= 12
    for volts, share in ((220, 0.5), (198, 0.25), (242, 0.25)):
        for n, (start_h, end_h) in enumerate(SEGMENTS_H):
            assert by_segment[n, volts] / (4 * (end_h - start_h)) == pytest.approx(share, abs=1e-3)
        for cycle in range(4):
            assert by_cycle[cycle, volts] / 24 == pytest.approx(share, abs=1e-3)
    assert off_h == pytest.approx([24 * c + h for c in range(4) for h in POWER_CYCLES_H], abs=0.002)

    pre_test, *checks = exported(command, log, "checks")
    assert (pre_test["profile_h"], pre_test["round"]) == ("", "pre-test")
    due_h = [24 * cycle + hour for cycle in range(4) for hour in ROUNDS_H]
    assert len(checks) == len(due_h)
    for check, hour in zip(checks, due_h, strict=True):
        assert check["result"] == "pass"
        # Class IV's ramp to -10 °C ends just at hour 1, and the round waits for the air.
        assert 0 <= float(check["profile_h"]) - hour <= (0.1 if name == "IV" else 1e-6)
    for event in exported(command, log, "events"):
        if event["kind"] == "round-started" and (hour := float(event["profile_h"])):
            assert abs(json.loads(event["data"])["temperature"] - temperatures[segment(hour)]) <= 2
