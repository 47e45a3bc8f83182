import sqlite3
from contextlib import closing
from datetime import UTC, datetime, timedelta
from decimal import Decimal

import docx
import pytest
from scipy.stats import chi2

from rig.documents.draft import BLANK
from rig.log import events as ev
from rig.log.integrity import backup_log, verify_log
from tests.rig.campaigns import small, units
from tests.rig.documents.reading import (
    SAMPLES,
    Page,
    english_in,
    fields,
    report,
    rows,
    text,
    word_rows,
)
from tests.rig.drill import Drill


@pytest.fixture(scope="module")
def document(eventful):
    return report(eventful.log)


def moment(cell):
    return datetime.fromisoformat(cell + "+08:00")


def test_figures_equal_the_ledgers(eventful, document):
    status, shown = eventful.status(), fields(document)
    assert (status["verdict"], status["counted_failures"]) == ("accept", 1)
    assert shown["Result of the test"].startswith("Accepted")
    assert float(shown["Cumulative confirmed time"][:-2]) == round(status["confirmed_h"], 2)
    assert (shown["Failures recorded"], shown["Failures counted"]) == ("2", "1")
    assert shown["Head hash (SHA-256)"] == verify_log(eventful.log).head
    for row, unit in zip(rows(document, "Confirmed time of"), status["units"], strict=False):
        assert (row[0], float(row[2])) == (
            unit["serial"],
            pytest.approx(unit["confirmed_h"], abs=0.01),
        )
    for row, failure in zip(rows(document, "Failures in the"), status["failures"], strict=True):
        assert (row[1], float(row[3])) == (failure["unit"], round(failure["unit_h"], 2))
        assert float(row[6]) == failure["weight"]


def test_the_rows_of_form_h3_add_up_to_the_last_digit(eventful, document):
    *body, total = rows(document, "Start of work")
    periods = [row for row in body if row[0].isdigit()]
    assert sum(Decimal(row[4]) for row in periods) == Decimal(total[1])
    assert total[1] == f"{eventful.status()['confirmed_h']:.2f}"
    assert (
        [sum(int(row[n]) for row in periods) for n in (6, 7)] == [2, 1] == [*map(int, total[3:5])]
    )
    results = [r for body in eventful.bodies(ev.RoundEnded) for r in body.results]
    assert sum(int(row[5]) for row in periods) == len(results)
    for row in periods:
        assert float(row[4]) <= (moment(row[3]) - moment(row[2])) / timedelta(hours=1) + 0.03


def test_no_period_of_work_runs_through_an_interruption(document):
    pause, crash = rows(document, "Interruptions")
    assert "更换滤网" in pause[4] and "crash" in crash[4]
    assert 120 <= float(crash[3]) < 150
    first, second, third = (row for row in rows(document, "Start of work") if row[1] == "U1")
    assert [moment(first[3]), moment(second[2])] == [moment(pause[1]), moment(pause[2])]
    assert [moment(second[3]), moment(third[2])] == [moment(crash[1]), moment(crash[2])]


def test_times_are_in_the_reports_zone(eventful, document):
    began = datetime.fromtimestamp(eventful.events()[0].stamp.utc_ms // 60_000 * 60, UTC)
    assert moment(fields(document)["Test began"]) == began


def test_every_excursion_missed_check_and_reclassification_is_there(eventful, document):
    assert len(rows(document, "Excursions from")) == len(eventful.bodies(ev.HoldEnded)) > 0
    missed = eventful.bodies(ev.ChecksMissed)
    assert int(fields(document)["Checks missed"]) == sum(len(body.questions) for body in missed)
    lapses = [row for row in rows(document, "Checks that were") if "not answered" in row[3]]
    assert sum(int(row[2]) for row in lapses) == len(missed) > 2 * len(lapses)
    [entry] = (row for row in rows(document, "Interventions") if "classified" in row[2])
    assert entry[1:] == ["Li Na", "Failure no. 2 was classified: Non-relevant failure. 测试线松动"]


def test_the_conditions_are_those_of_the_samples(eventful, document):
    volts = {row[0]: row[1:] for row in rows(document, "Voltage as achieved")}
    shares = [float(volts[level][1][:-2]) for level in ("198", "220", "242")]
    assert shares == pytest.approx([25, 50, 25], abs=6)
    assert float(volts["242"][3]) == pytest.approx(242, abs=0.1)
    temperatures = rows(document, "Temperature as achieved")
    assert [row[0] for row in temperatures] == ["10", "40", "Ramps"]
    total_h = sum(float(row[1]) for row in temperatures)
    assert total_h == pytest.approx(eventful.status()["profile_h"], abs=0.05)


def test_bounds_are_the_textbooks(eventful, document):
    total_h, bounds = eventful.status()["confirmed_h"], dict(rows(document, "MTBF, assuming"))
    lower = float(bounds["One-sided 90 % lower bound, χ² method"])
    assert lower == round(2 * total_h / chi2.ppf(0.9, 4), 1)
    assert float(bounds["One-sided 90 % lower bound, exact for the plan's stopping rule"]) < lower


def test_it_points_out_what_an_auditor_would_ask(document):
    words = text(document)
    assert "half the mean time: U2." in words
    assert "The calibration of meter does not last" in words
    assert "The failure was gone after a restart." in words
    assert words.count("Review and repair") == 2
    assert fields(document)["Cause of failure"] == "电容开路"
    assert fields(document)["Manufacturer"] == BLANK
    assert document.stamps == ["SIMULATED"]


def test_both_formats_hold_the_same_tables_in_chinese(command, eventful, tmp_path, quick_figures):
    for name in ("r.html", "r.docx"):
        details = ("--details", SAMPLES / "details.toml")
        assert (
            command("report", eventful.log, "--out", tmp_path / name, "--lang", "zh", *details).code
            == 0
        )
    page = Page(tmp_path / "r.html")
    assert page.rows == word_rows(tmp_path / "r.docx")
    assert ["制造商", "示例医疗器械有限公司"] in page.rows
    assert english_in(page.text) == []
    assert all(address.startswith("data:") for address in page.addresses)
    assert "@font-face" in page.source
    for section in docx.Document(tmp_path / "r.docx").sections:
        assert section.header.paragraphs[-1].text == "模拟试验"


@pytest.mark.parametrize(
    "change",
    [
        "UPDATE samples SET temperature = 20 WHERE seq = (SELECT max(seq) FROM samples)",
        "UPDATE samples SET temperature = 'hot' WHERE seq > 300",
        "UPDATE events SET data = '{' WHERE kind = 'classified'",
    ],
)
def test_an_altered_log_is_reported_as_such(command, eventful, tmp_path, quick_figures, change):
    log, out = tmp_path / "altered.db", tmp_path / "r.html"
    backup_log(eventful.log, log)
    with closing(sqlite3.connect(log)) as database, database:
        database.execute(change)
    said = command("report", log, "--out", out)
    assert said.code == 1 and "was altered" in said.err
    assert "LOG FAILS VERIFICATION" in Page(out).source.split("@top-right")[1].splitlines()[0]


def test_a_rehearsals_operator_speaks_the_reports_language(tmp_path, quick_figures):
    script = {"failures": [{"unit": "U1", "after": "4 h"}], "repair_takes": "30 min"}
    drill = Drill(
        tmp_path, small(plan={"theta0": "99 h", "on_failure": "repair"}, simulation=script)
    )
    drill.run(until_h=6)
    words = text(report(drill.log, "zh"))
    assert "模拟操作员" in words and "工作已完成。" in words
    assert english_in(words) == []


def test_an_unfinished_test_with_no_supply_says_both(tmp_path, quick_figures):
    drill = Drill(tmp_path, small(instruments={"supply": None}, voltage=None))
    drill.run(until_h=1)
    document = report(drill.log)
    assert document.stamps == ["SIMULATED", "UNFINISHED"]
    assert "The voltage mix was not applied, because the rig has no programmable" in text(document)
    assert not rows(document, "Voltage as achieved")


def test_time_outside_the_chamber_is_not_claimed_at_its_temperature(tmp_path, quick_figures):
    cold = {"temperature": 10, "lasts": "1 h"}
    steps = [cold | {"in_chamber": False, "once": True}, cold]
    drill = Drill(tmp_path, small(profile={"steps": steps, "power_cycles": None}))
    drill.run(until_h=1.5)
    shown = {row[0]: row[1] for row in rows(report(drill.log), "Temperature as achieved")}
    assert shown == {"10": "0.50", "Units outside the chamber": "1.00"}


def test_a_test_in_which_no_unit_started(tmp_path, quick_figures):
    broken = {"failures": [{"unit": "U1", "after": "0 s"}]}
    drill = Drill(tmp_path, small(units=units(1), simulation=broken))
    drill.run()
    document = report(drill.log)
    assert fields(document)["Test on arrival"] == "□\xa0normal\u2003■\xa0not normal"
    assert rows(document, "Start of work")[0][:2] == ["All units", "0.00"]


@pytest.mark.parametrize(
    ("name", "cause"), [("r.pdf", "must end in .html or .docx"), ("no/r.html", "no folder")]
)
def test_a_bad_destination_is_refused(command, eventful, tmp_path, name, cause):
    said = command("report", eventful.log, "--out", tmp_path / name)
    assert said.code == 2 and cause in said.err


@pytest.mark.parametrize(
    ("toml", "cause"),
    [
        ("[report]\nlabratory = 'x'", 'did you mean "laboratory"'),
        ("report = 3", "report: should be a table"),
        ("name = 'x'", "neither a [product] nor a [report]"),
    ],
)
def test_bad_details_are_refused(command, eventful, tmp_path, toml, cause):
    (details := tmp_path / "d.toml").write_text(toml, encoding="utf-8")
    said = command("report", eventful.log, "--out", tmp_path / "r.html", "--details", details)
    assert said.code == 2 and cause in said.err
    assert not (tmp_path / "r.html").exists()
