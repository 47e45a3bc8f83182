import pytest

from rig.errors import InputError
from rig.importing import import_forms
from rig.tables import write_table
from tests.rig.campaigns import save, small
from tests.rig.documents.reading import SAMPLES, report, rows

H3, H5 = "unit,start,end,hours,failures\n", "unit,time,classification\n"
DAY = "all,2025-01-01 00:00,2025-01-02 00:00,24,0\n"


@pytest.fixture
def imported(tmp_path):
    """Import under plan 4:6 with θ0 = 100 h: accept at 140 h, or reject 2 failures within 35 h."""

    def run(hours, failures=None, **plan):
        tables = small(instruments=None, plan={"use": "4:6", "theta0": "100 h", **plan})
        (tmp_path / "h3.csv").write_text(hours, encoding="utf-8")
        (tmp_path / "h5.csv").write_text(failures or "", encoding="utf-8")
        campaign, h5 = save(tables, tmp_path / "c.toml"), failures and tmp_path / "h5.csv"
        return import_forms(campaign, [str(tmp_path / "h3.csv")], h5, tmp_path / "c.db", "Li Na")

    return run


def test_the_sample_gets_its_verdict_replay_and_report(command, tmp_path, quick_figures):
    def output(*arguments):
        return command(*arguments, "--json").json

    log = tmp_path / "hand.db"
    forms = ("--hours", SAMPLES / "hand-hours.csv", "--failures", SAMPLES / "hand-failures.csv")
    arguments = ("import", SAMPLES / "hand-test.toml", *forms, "--log", log, "--author", "Li Na")
    made = output(*arguments)
    assert [path.name for path in tmp_path.iterdir()] == ["hand.db"]
    status = output("status", log)
    for each in (made, status):
        assert (each["verdict"], each["state"], each["imported"]) == ("accept", "finished", True)
        assert (each["confirmed_h"], each["counted_failures"]) == (4 * 105 + 508, 1)
    assert status["failures"][0]["found_utc"] == "2025-03-11T06:00:00.000Z"
    assert output("replay", log, "--at", "135 h")["confirmed_h"] == pytest.approx(540, abs=0.2)
    assert output("replay", log, "--plan", "5:6")["verdict"] == "undecided"
    assert command("verify", log).code == 0
    written = [
        "P04",
        "2025-03-10 08:00",
        "2025-03-15 20:00",
        "131.50",
        "33",
        "1",
        "0",
        "Wang Lei",
    ]
    assert written in [row[1:9] for row in rows(report(log), "Start of work")]
    before = log.read_bytes()
    assert command(*arguments).code == 2
    assert log.read_bytes() == before


@pytest.mark.parametrize(("second", "verdict"), [("11:40", "reject"), ("11:41", "undecided")])
def test_a_failure_meets_the_time_of_all_units_at_its_moment(imported, second, verdict):
    """Three units have 35 h between them at 11:40."""
    ledger, _ = imported(H3 + DAY, f"{H5}U1,2025-01-01 05:00,\nU2,2025-01-01 {second},\n")
    assert ledger.verdict == ledger.recorded_verdict == verdict


def test_idle_time_is_spread_evenly_and_that_is_said(imported):
    ledger, notes = imported(H3 + DAY.replace(",24,", ",8,"), f"{H5}U1,2025-01-01 18:00,\n")
    [failure] = ledger.roster.failures
    assert ledger.roster.units["U1"].running_ms(failure.at_powered_ms) == 6 * 3_600_000
    assert ledger.confirmed_h == 24
    assert any("spread evenly" in note for note in notes)


def test_a_failure_in_the_final_check_takes_the_accept_back(imported):
    two_days = "all,2025-01-01 00:00,2025-01-03 00:00,48,1\n"
    ledger, _ = imported(H3 + two_days, f"{H5}U1,2025-01-03 00:00,\n")
    assert (ledger.confirmed_h, ledger.verdict) == (144, "undecided")


def test_a_unit_with_under_half_the_mean_bars_an_accept(imported):
    hours = '"U1, U2",2025-01-01,2025-01-05,96,0\nU3,2025-01-01,2025-01-02,24,0\n'
    assert imported(H3 + hours)[0].decision.reason == "uneven"


@pytest.mark.parametrize(
    ("classification", "weight", "verdict"),
    [("致命失效", 1, "reject"), ("非相关失效", 0, "undecided"), ("重启后恢复", 0, "undecided")],
)
def test_classifications(imported, classification, weight, verdict):
    failures = f"{H5}U1,2025-01-01 05:00,{classification}\n"
    ledger, _ = imported(H3 + DAY, failures, counting="grading")
    assert (ledger.weights, ledger.verdict) == ([weight], verdict)


def test_form_h3_as_the_standard_prints_it_with_one_file_for_each_unit(tmp_path):
    blank = "__年__月__日__时__分"
    header = ["序号", "开始工作时刻", "结束工作时刻", "有效\n工作时间\n(小时)", "测试\n次数"]
    header += ["失效\n次数", "相关失效\n次数", "记录人", "监督人"]
    body = [
        ["产品名称", "输液泵", "产品型号", "IP-20"],
        header,
        [1, "2025年1月1日8时0分", "2025年1月3日8时30分", "４８", 12, 0, 0, "李娜", "王磊"],
        [2, blank, blank],
        ["本页累计：", "", "", 48, 12, 0, 0],
        ["使用记录核实意见：", "", "", "制造商技术负责人："],
        ["", "", "", "日期：____年____月____日"],
    ]
    write_table(
        h3 := tmp_path / "h3.xlsx",
        ["表 H.3 试验时间统计表", *[""] * 8],
        [[*row, *[""] * (9 - len(row))] for row in body],
    )
    campaign = save(small(instruments=None), tmp_path / "c.toml")
    hours = [f"U{n}={h3}" for n in (1, 2, 3)]
    ledger, _ = import_forms(campaign, hours, None, tmp_path / "c.db", "李娜")
    assert (ledger.confirmed_h, ledger.verdict) == (144, "accept")


@pytest.mark.parametrize(
    ("hours", "failures", "cause"),
    [
        (H3 + DAY.replace(",24,", ",72,"), None, "cell D2.*hours of one unit"),
        (H3 + DAY + "U2,2025-01-01 23:00,2025-01-03,1,0\n", None, "cell B3.*still working"),
        (H3 + "all,2025-01-02,2025-01-01,1,0\n", None, "cell C2.*not after the start"),
        (H3 + "all,2025-01-02,2099-01-01,1,0\n", None, "cell C2.*future"),
        (H3 + DAY.replace("all", "U1"), None, "no row for U2"),
        (H3 + DAY.replace("all", "U11"), None, 'cell A2.*did you mean "U1"'),
        (H3 + DAY.replace(",0\n", ",1\n"), None, "cell E2.*H.3 has 1 failures"),
        (H3 + DAY + "U2,2025-01-03,2025-01-04,1,1\n", H5 + "U1,2025-01-03,\n", "gives U2 more"),
        ("unit,start,end\nall,2025-01-01,2025-01-02\n", None, "no column of failures"),
        ("start,end,failures\n2025-01-01,2025-01-02,0\n", None, "whose hours"),
        (H3 + DAY, H5 + "U1,2025-01-01,\n", "cell B2.*not after U1 began"),
        (H3 + DAY * 3334, None, "may have 10,000"),
    ],
    ids=lambda value: value and value[-20:],
)
def test_forms_that_do_not_agree_are_refused(imported, tmp_path, hours, failures, cause):
    with pytest.raises(InputError, match=cause):
        imported(hours, failures)
    assert not (tmp_path / "c.db").exists()
