"""The outline and the report under every kind of plan."""

import pytest

from rig.campaign.loading import load_campaign
from rig.campaign.plan import PLAN_KEYS
from rig.documents.details import read_details
from rig.documents.outline import outline_of
from rig.importing import import_forms
from tests.rig.campaigns import save, small
from tests.rig.documents.reading import (
    SAMPLES,
    Page,
    english_in,
    fields,
    report,
    rows,
    text,
)

pytestmark = pytest.mark.usefixtures("quick_figures")

# Three units run for 100 h, but for one that fails at 80 h: 280 h in all.
PLANS = {
    "4:9": ({"theta0": "100 h"}, "Accepted", {"Lower test MTBF θ1": "50 h"}),
    "D7": ({"theta1": "250 h"}, "Rejected", {"Cumulative time to run": "300 h"}),
    "table": ({"theta0": "100 h", "ratio": 2, "accept": [3, 4]}, "No verdict", {}),
    "fixed": ({"theta0": "100 h", "ratio": 3, "alpha": 0.3, "beta": 0.3}, "Accepted", {}),
    "sequential": ({"theta0": "100 h", "ratio": 4, "alpha": 0.3, "beta": 0.3}, "Accepted", {}),
    "weibull-mean-life": (
        {"life": "50 h", "shape": 2, "beta": 0.2, "allowed": 1},
        "Accepted",
        {"Mean life to be shown": "50 h", "Failures allowed": "1"},
    ),
    "success-run": (
        {"life": "100 h", "reliability": 0.6, "confidence": 0.7},
        "Rejected",
        {"Time for each unit": "100 h", "Units that the plan needs": "3"},
    ),
    "first-failure": (
        {"reliability": 0.6, "confidence": 0.7},
        "Measurement complete",
        {"Reliable life t(0.6), lower 70 % bound": "80 h"},
    ),
    "assurance": ({"mtbf": "100 h"}, "Accepted", {"Failure-free stretch t": "21.2 h"}),
    "durability": (
        {"life": "50 h", "multiple": 2, "k": 1.2, "k0": 1.4, "k1": 1.6},
        "Accepted",
        {"Assessed service life": "66.67 h"},
    ),
    "time-terminated": (
        {"total": "280 h"},
        "Measurement complete",
        {"Point estimate T/r": "280.0"},
    ),
    "failure-terminated": ({"failures": 1}, "Measurement complete", {}),
}
# At 242 V, 220 V, 198 V and 220 V against 110 V in use, with an exponent of 1.
DOUBLED = {"model": "inverse-power", "exponent": 1, "use_voltage": 110}


def hand_kept(folder, plan, **changes):
    tables = small(name="试验", instruments=None, checks=None, **changes) | {"plan": plan}
    campaign, hours, failures = (folder / name for name in ("c.toml", "h3.csv", "h5.csv"))
    hours.write_text(
        'unit,start,end\n"U1, U2",2025-01-01 00:00,2025-01-05 04:00\n'
        "U3,2025-01-01 00:00,2025-01-04 08:00\n",
        encoding="utf-8",
    )
    failures.write_text("unit,time\nU3,2025-01-04 08:00\n", encoding="utf-8")
    import_forms(save(tables, campaign), [str(hours)], failures, folder / "c.db", "李娜")
    return load_campaign(campaign, for_rig=False), folder / "c.db"


def test_no_kind_of_plan_is_left_out():
    assert set(PLAN_KEYS) <= set(PLANS)


@pytest.mark.parametrize("use", PLANS)
def test_each_plan_has_its_outline_and_its_report(tmp_path, use):
    keys, result, expected = PLANS[use]
    campaign, log = hand_kept(tmp_path, {"use": use, **keys})
    shown = fields(report(log))
    assert shown["Result of the test"].startswith(result)
    assert shown["Cumulative confirmed time"] == "280 h"
    assert {name: shown[name] for name in expected} == expected
    outline = outline_of(campaign, read_details(None, campaign), "zh")
    assert english_in(text(outline) + text(report(log, "zh"))) == []


@pytest.mark.parametrize(("hours", "theta0_h"), [("test", 100), ("equivalent", 50)])
def test_test_hours_and_equivalent_hours_are_both_named(tmp_path, hours, theta0_h):
    plan = {"use": "4:9", "theta0": "100 h", "hours": hours}
    document = report(hand_kept(tmp_path, plan, acceleration=DOUBLED)[1])
    shown = fields(document)
    assert shown["Upper test MTBF θ0"] == f"{theta0_h} test hours ({2 * theta0_h} equivalent hours)"
    assert shown["Cumulative confirmed time"] == "280 test hours (560 equivalent hours)"
    assert shown["Unit's time by then"] == "80 test hours (160 equivalent hours)"
    assert rows(document, "MTBF, assuming")[0] == ["Point estimate T/r", "280.0", "560.0"]
    assert rows(document, "Confirmed time of")[-1][1:3] == ["280.00", "560.00"]
    assert rows(document, "Start of work")[-1][1] == "280.00"
    assert rows(document, "Decision table")[0][-1] == f"{0.86 * theta0_h:g}"


def test_the_outline_has_all_of_clause_9_and_its_worksheets(command, tmp_path):
    campaign = save(small(plan={"counting": "grading"}), tmp_path / "c.toml")
    sheets = [
        part
        for kind in ("key-parts", "fmeca", "checklist")
        for part in (f"--{kind}", SAMPLES / f"{kind}.csv")
    ]
    assert command("outline", campaign, "--out", tmp_path / "o.html", *sheets).code == 0
    page = Page(tmp_path / "o.html")
    assert page.tags.count("h2") == 13 + 3
    assert ["Prepared by", "Reviewed by", "Approved by"] in page.rows
    assert ["Relevant failure of minor severity", "0.5"] in page.rows
    assert ["Pump head", "II", "0.06"] in page.rows
    assert ["Tolerance band", "±2 °C, ±2 % U"] in page.rows
