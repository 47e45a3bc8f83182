import csv
import io
from pathlib import Path

import pytest
from openpyxl import Workbook
from pytest import approx

HERE = Path(__file__).parent
INPUTS = HERE.parents[3] / "shared" / "inputs"
CLEAN = """\
serial,in_service,operating_hours,severity,description
SN001,2021-03-05 08:00,9200,major,Pump stops
SN001,2021-03-05 08:00,15100,minor,Log export fails
SN001,2021-03-05 08:00,21000,,
SN002,2021-04-12 09:00,20500,,
SN003,2021-06-01 14:00,18000,minor,Clock drifts
SN004,2021-06-20 10:00,19500,,
"""
FORM_C1 = """\
有源医疗器械运行数据记录表,,,,,

序号,出厂编号,投入使用时间,故障发生时间,故障现象,故障等级
1,SN001,2021年3月5日8时,2022年4月1日10时（9200小时）,泵停止,等级2：一般故障
2,sn001,2021年3月5日8时,"15,100 h / 2023-01-10",日志导出失败,轻微故障
3,SN001,,（无故障）21000,/,/
4,SN002 ,2021/4/12 9:00,（无故障）①2023.10.1 ②２０５００,/,/
5,SN003,2021.6.1 14:00,"2023-08-01 08:00
已运行 1.8万小时",时钟漂移,Ⅲ级
6,SN004,2021-06-20 10:00,19500,无,
7,/,/,/,/,/
制表人：,,,审核：,,
"""
FIGURES = ("total_h", "equivalent_failures", "reliable_life_h", "ratio", "grade")
STATED = approx((79_000, 2, 3312.15, 0.66243, 2), rel=2e-6)


@pytest.fixture
def grade(command, tmp_path):
    def grade(records, *options, encoding="utf-8"):
        if isinstance(records, str):
            (tmp_path / "t.csv").write_bytes(records.encode(encoding))
            records = tmp_path / "t.csv"
        return command("grade", records, "--lifetime", "5000 h", "--json", *options)

    return grade


def figures(said):
    result = said.json
    return tuple(result[name] for name in FIGURES)


@pytest.mark.parametrize("name", ["field-clean.csv", "field-excel-gbk.csv"])
def test_the_reference_records(grade, name):
    if not (INPUTS / name).exists():
        pytest.skip("the reference inputs are not beside the project")
    assert figures(grade(INPUTS / name)) == STATED


@pytest.mark.parametrize(
    ("records", "encoding"),
    [
        (CLEAN, "utf-8-sig"),
        (CLEAN.replace(",", "\t"), "utf-16"),
        (CLEAN.replace(",", ";").replace("9200", "9.200,0").replace("Pump", "Lüfter"), "cp1252"),
        (FORM_C1, "gb18030"),
    ],
    ids=["marked", "tabs", "german", "form C.1"],
)
def test_the_same_records_in_other_forms(grade, records, encoding):
    assert figures(grade(records, encoding=encoding)) == STATED


def test_the_same_records_in_workbooks(grade, tmp_path):
    workbook = Workbook()
    for row in csv.reader(io.StringIO(FORM_C1)):
        workbook.active.append([int(cell) if cell.isdigit() else cell for cell in row])
    workbook.save(tmp_path / "t.xlsx")
    assert figures(grade(tmp_path / "t.xlsx")) == STATED
    assert figures(grade(HERE / "field-records.xls")) == STATED  # as LibreOffice saved it


def test_failures_are_ranked_and_eligibility_needs_a_population(grade):
    result = grade(CLEAN).json
    assert result["eligible"] is None
    assert [(each["unit_h"], each["weight"], each["cdf"]) for each in result["failures"]] == [
        (9200, 1, approx(0.7 / 3.4)),
        (15100, 0.5, approx(0.5)),
        (18000, 0.5, approx(2.7 / 3.4)),
    ]


@pytest.mark.parametrize(
    ("units", "options", "eligible", "missing"),
    [
        (300, "--population 1000 --closing-date 2024-03-01", [2, 3], "Grade 1 needs 5 years"),
        (300, "--population 1000 --closing-date 2024-02-29", [3], "Grade 2 needs 4 years"),
        (300, "--population 2999 --years 5", [1, 2, 3], ""),
        (299, "--population 1000 --years 5", [], "sample of 300 units, and the records have 299"),
        (300, "--population 3000 --years 5", [], "sample of 800"),
        (300, "--population 999 --years 5", [], "population of 1,000"),
        (300, "--population 1000", [], "Grade 3 needs 3 years on record, and there are 1."),
    ],
)
def test_eligibility_says_what_is_missing(grade, units, options, eligible, missing):
    rows = "".join(f"U{n},2020-03-01,8760,\n" for n in range(units))
    result = grade("serial,in_service,hours,severity\n" + rows, *options.split()).json
    assert (result["eligible"], result["grade"], result["total_h"]) == (eligible, 1, 8760 * units)
    assert missing in " ".join(result["missing"]) and bool(missing) == bool(result["missing"])
    assert ("Grade 1 cannot be claimed on these records." in result["notes"]) == (1 not in eligible)


DATED = """\
serial,in_service,date,hours,severity
A,2024-01-01,2024-01-11,,major
B,2024-01-01,2024-01-21,50,
C,2024-01-11,,30,
"""


def test_dates_become_hours_only_at_a_stated_rate(grade):
    assert "cell C2" in grade(DATED).err and "--hours-per-day" in grade(DATED).err
    assert grade(DATED, "--hours-per-day", 8).json["total_h"] == 80 + 50 + 30
    closed = grade(DATED, "--hours-per-day", 8, "--closing-date", "2024年1月31日").json
    assert closed["total_h"] == 30 * 8 + (50 + 10 * 8) + 20 * 8


def test_only_relevant_failures_count_and_a_critical_one_leaves_no_grade(grade):
    records = "serial,hours,severity,classification\n" + "".join(
        f"A,{n + 1}000,{row}\n"
        for n, row in enumerate(
            ["major,", "major,dependent", "major,unrepaired", "minor,recovered", "致命,非关联故障"]
        )
    )
    result = grade(records).json
    assert (result["equivalent_failures"], result["grade"]) == (1, 3)
    assert "Failures on record that do not count: 4." in result["notes"]
    assert grade(records + "B,90000,critical,\n").json["grade"] is None


def test_life_data_can_be_graded(grade):
    result = grade("time,status,count\n100,failed,2\n1000,suspended,30\n").json
    assert (result["total_h"], result["equivalent_failures"], result["units"]) == (30_200, 2, 32)


def test_doubtful_records_are_pointed_out(grade):
    notes = " ".join(grade("serial,model,hours,severity\nA,X,90,2\nA,Y,40,2").json["notes"])
    assert "hours fall at row 3" in notes and "several models, and" in notes


@pytest.mark.parametrize(
    ("records", "options", "message"),
    [
        (CLEAN.replace("20500", "-3"), "", "cell C5 (row 5, operating_hours): is -3 h"),
        (CLEAN.replace("20500", "2050000"), "", "cell C5"),
        (CLEAN.replace("major", "bad"), "", "cell D2"),
        (CLEAN.replace("major", ""), "", "D2 (row 2, severity): is empty beside a failure"),
        (CLEAN.replace("9200", "(no failure) 9200"), "", "also says there was none"),
        (CLEAN.replace("serial", "ID"), "", '--column "serial=HEADER"'),
        (CLEAN.replace("05 08:00,21000", "06 08:00,21000"), "", "give a unit one date"),
        (CLEAN, "--closing-date 2022-01-01", "9,200 h do not fit"),
        (CLEAN, "--closing-date 2021-04-01", "B5 (row 5, in_service): is after --closing-date"),
        (CLEAN, "--closing-date soon", "--closing-date"),
        (CLEAN, "--population 3", "records have 4 units"),
        (CLEAN, "--hours-per-day 25", "at most 24"),
        (CLEAN, "--years nan", "--years"),
        (CLEAN, "--confidence 90", "write 0.9"),
        (CLEAN, "--lifetime 5000", "has no unit"),
        (CLEAN, "--lifetime 0h", "longer than zero"),
        (DATED.replace("2024-01-21", "2023-01-21"), "--hours-per-day 8", "before the unit went"),
        (DATED.replace("2024-01-21", "03/04/2024 20 h"), "--hours-per-day 8", "--date-order"),
        ("serial,hours\nA,1", "", "which rows are failures"),
        ("serial,hours,severity\nA,0,", "", "no operating time"),
        ("time,status,count\n1,S,1e12", "", "over 2,000,000 units"),
    ],
    ids=lambda value: value[-25:],
)
def test_records_that_cannot_be_right_are_refused(grade, records, options, message):
    said = grade(records, *options.split())
    assert (said.code, said.out) == (2, "")
    assert message in said.err


def test_a_log_is_graded_by_its_confirmed_time(grade, finished):
    result = grade(finished).json
    assert 620 <= result["total_h"] <= 621
    assert (result["equivalent_failures"], result["eligible"], result["simulated"]) == (
        1,
        None,
        True,
    )
    assert result["reliable_life_h"] == approx(result["total_h"] / 3.88972 * 0.223144, rel=1e-5)
    assert "field records" in grade(finished, "--population", 5000).err


def test_the_readable_result_in_chinese_with_its_plot(command, tmp_path):
    (tmp_path / "t.csv").write_text(FORM_C1.replace("SN003", "SN\x1b[2J"), encoding="utf-8")
    plot = tmp_path / "grade.png"
    said = command("grade", tmp_path / "t.csv", "--lifetime=5000h", "--lang=zh", "--plot", plot)
    assert "3,312.15 h" in said.out and "分级标准 4.2" in said.out and "未作为数据读取" in said.out
    assert "\x1b" not in said.out
    assert plot.read_bytes().startswith(b"\x89PNG")
