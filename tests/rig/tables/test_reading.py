"""Text tables, as people save and type them."""

from datetime import datetime

import pytest
from pytest import approx

from rig.encoding import decode
from rig.errors import InputError
from rig.tables import (
    COUNT,
    DATE,
    FRACTION,
    HOURS,
    NUMBER,
    TEXT,
    YES_NO,
    Column,
    ReadOptions,
    choice,
    is_log,
    read_table,
    sheets,
)

COLUMNS = [
    Column("serial", ("出厂编号",), TEXT),
    Column("time", ("hours", "时间"), HOURS),
    Column("remark", ("备注",), TEXT, required=False, allow_empty=True),
]


@pytest.fixture
def read(tmp_path):
    def read(content, wanted=COLUMNS, **options):
        path = tmp_path / "t.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(path, wanted, ReadOptions(**options))

    return read


@pytest.fixture
def cells(read):
    def cells(kind, *texts, header="x", delimiter=",", **options):
        lines = [f'id{delimiter}"{header}"', *(f'A{delimiter}"{text}"' for text in texts)]
        return read("\n".join(lines), [Column("x", (), kind, allow_empty=True)], **options)

    return cells


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "gb18030"]
)
@pytest.mark.parametrize(("delimiter", "newline"), [(",", "\n"), (";", "\r\n"), ("\t", "\r")])
def test_encodings_delimiters_and_line_ends(read, encoding, delimiter, newline):
    text = '备注|时间|出厂编号\n"泵,停止"|12|A1\n|7|A2\n'.replace("|", delimiter)
    table = read(text.replace("\n", newline).encode(encoding))
    assert list(table.records()) == [
        {"serial": "A1", "time": 12, "remark": "泵,停止"},
        {"serial": "A2", "time": 7, "remark": None},
    ]


@pytest.mark.parametrize("delimiter", ",;")
def test_one_column_saved_with_an_empty_one_beside_it(read, delimiter):
    table = read("hours|\n30.7|\n50|\n".replace("|", delimiter), COLUMNS[1:2])
    assert list(table.records()) == [{"time": 30.7}, {"time": 50}]


@pytest.mark.parametrize(
    "text", ["Müller", "Größe", "40 °C", "5 µs", "Lüfter gelöst", "AÇÃO", "pump’s", "café – 5 €"]
)
def test_western_text_is_not_taken_for_chinese(text):
    assert decode(f"note = {text}\n".encode("cp1252")) == f"note = {text}\n"


@pytest.mark.parametrize(
    "text", ["泵", "A型", "SN001号", "王鑫", "鑫", "輸液泵故障", "40℃", "张喆"]
)
def test_short_chinese_text_is_not_taken_for_western(text):
    assert decode(f"note = {text}\n".encode("gbk")) == f"note = {text}\n"


def test_a_damaged_or_foreign_encoding_is_refused_until_named(read):
    content = "serial,time,remark\nA,1,Насос\n".encode("cp1251")
    with pytest.raises(InputError, match=r"line 2.*--encoding"):
        read(content)
    assert read(content, encoding="cp1251")["remark"] == ["Насос"]
    with pytest.raises(InputError, match="not an encoding"):
        read(content, encoding="klingon")


def test_rows_that_are_not_data_are_named(read):
    table = read(
        "Pump records 2024,,\n,,\nNo,Serial,TIME\n1,A,5\n\nNo,Serial,TIME\n2,B,6\n3,,\n"
        "合计,,11\n制表人：王,,审核：\nExported from the service desk\n4,/,/\n"
        "5,__,__年__月__日\n本页累计：,,11\n使用记录核实意见：,,制造商技术负责人：\n"
    )
    assert (table["time"], table.row_numbers) == ([5, 6], [4, 7])
    notes = "\n".join(table.notes)
    assert all(f"row {number} " in notes for number in (1, 6, 8, 9, 10, 11, 12, 13, 14, 15))
    assert 'columns not used: "No"' in notes


@pytest.mark.parametrize(
    ("header", "hours"),
    [
        ("Time (d)", 48),
        ("时间/天", 48),
        ("时间（单位：天）", 48),
        ("time_min", 2 / 60),
        ("时间\nTime [h]", 2),
        ("ＴＩＭＥ*", 2),
        ("时间（见注1）", 2),
        ("时长 (Time)", 2),
    ],
)
def test_headers_with_units_notes_and_two_languages(read, header, hours):
    assert read(f'serial,"{header}"\nA,2')["time"] == [approx(hours)]


def test_a_row_of_units_below_the_header_is_obeyed(read):
    table = read("serial,time,since\n-,[days],yyyy-mm-dd\nA,2,2024-01-01")
    assert table["time"] == [48]
    assert "row 2" in table.notes[-1]


def test_a_user_can_point_at_a_header(read):
    content = "serial,Days run,hours\nA,2,3"
    assert read(content, columns=["time=days run"])["time"] == [48]
    assert "remark" not in read("serial,time,remark\nA,2,x", columns=["remark="])
    with pytest.raises(InputError, match="NAME one of serial, time, remark"):
        read(content, columns=["age=Days run"])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("serial,time\n", "no rows below its header"),
        ("serial,tiem\nA,1", '--column "time=tiem"'),
        ("serial,停机 (hours)\nA,1", 'no column is headed "time"'),
        ("serial,hours,时间\nA,1,2", "B1 .* and C1 .* --column"),
        ("serial,time\nA,1\nB,\n", r"t.csv, cell B3 .* is empty"),
        ("serial,time\nA,1\nB\n", "cell B3"),
        ("serial,time\nA,15,100\n", "row 2: has 3 cells"),
        ('serial,time,remark\nA,1,"5 tube\nB,2,\n', "row 2: a quotation mark"),
        ("serial,time\nA,12 cycles", 'cell B2 .* "cycles", which is not a unit of time'),
        ("serial,time (months)\nA,12", "header's unit"),
        ("<html><table>", "is not a CSV"),
        (bytes(range(128)) + bytes(50), "is not a CSV"),
        (b"PK\x03\x04 cut short", "is damaged"),
    ],
)
def test_bad_tables_are_refused_by_place_and_cause(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("texts", "values"),
    [
        (
            ["15,100 h", "２０５００", "9200小时", "1.2万", "1 234.5"],
            [15100, 20500, 9200, 12e3, 1234.5],
        ),
        (["1.234", "1.234,5", "0,5"], [1234, 1234.5, 0.5]),
        (["1.234", "1e3", "−5", ".5", "1'000", "/", "N/A"], [1.234, 1e3, -5, 0.5, 1e3, None, None]),
        (["2 d", "90 min", "2小时30分", "100:30"], [48, 1.5, 2.5, 100.5]),
    ],
)
def test_spellings_of_numbers(cells, texts, values):
    assert cells(HOURS, *texts)["x"] == values


@pytest.mark.parametrize("text", ["nan", "inf", "1e999", "12-15", ">100", "100+", "1,23,4", "1 2"])
def test_what_is_no_number_is_refused(cells, text):
    with pytest.raises(InputError, match="cell B3"):
        cells(NUMBER, "1", text)


def test_an_ambiguous_number_names_the_option_that_settles_it(cells):
    with pytest.raises(InputError, match=r"B2.*15100 or 15\.1: give --decimal"):
        cells(NUMBER, "15,100", delimiter=";")
    assert cells(NUMBER, "15,100", delimiter=";", decimal="comma")["x"] == [15.1]
    assert "thousands; --decimal comma" in cells(NUMBER, "15,100").notes[-1]
    with pytest.raises(InputError, match=r"B3.*decimal point"):
        cells(NUMBER, "2.5", "1,5")


def test_a_column_of_numbers_has_one_unit(cells):
    assert cells(NUMBER, "5次", "6 cycles", "7").unit("x") == "cycles"
    assert cells(NUMBER, "5", header="x (℃)").unit("x") == "°c"
    mixed = cells(NUMBER, "2", "12 h", header="x (d)")
    assert (mixed["x"], mixed.unit("x")) == ([48, 12], "h")
    for texts in (["5 V", "6 mV"], ["3 d", "6"]):
        with pytest.raises(InputError, match=r"B3.*use one unit"):
            cells(NUMBER, *texts)


@pytest.mark.parametrize(
    "text",
    [
        "2021-03-25 14:00",
        "2021/3/25 14:00:00",
        "2021.3.25 14:00",
        "2021年3月25日14时",
        "２０２１年３月２５日 星期四 下午2:00",
        "21年3月25日14点00分",
        "2021-03-25T22:00:00.000+08:00",
        "2021-03-25T14:00Z",
        "25/03/2021 14:00",
        "3/25/21 2:00 PM",
        "25-Mar-21 14:00",
        "Thursday, March 25th, 2021 2 pm",
        "20210325 14:00",
        "44280.58333333",
    ],
)
def test_spellings_of_a_date(cells, text):
    assert cells(DATE, text)["x"] == [datetime.fromisoformat("2021-03-25 14:00")]


def test_an_ambiguous_date_is_settled_by_its_neighbours_or_the_option(cells):
    with pytest.raises(InputError, match=r"B2.*2024-03-04 or 2024-04-03: give --date-order"):
        cells(DATE, "03/04/2024")
    assert cells(DATE, "03/04/2024", "13/04/2024")["x"][0].month == 4
    assert cells(DATE, "03/04/2024", date_order="mdy")["x"][0].month == 3
    for text in ("04/13/2024", "2023-02-29", "2024-01-01 25:00", "2024年3月", "9200"):
        with pytest.raises(InputError, match="B3"):
            cells(DATE, "13/04/2024", text)


def test_counts_fractions_and_choices(cells):
    assert cells(COUNT, "3台", "1,200")["x"] == [3, 1200]
    assert cells(FRACTION, "30 %", "0.3")["x"] == [0.3, 0.3]
    assert cells(YES_NO, "是", "NO", "√", "1.0")["x"] == [True, False, True, True]
    levels = choice({"major": ("等级2", "一般故障"), "minor": ("等级3",)})
    assert cells(levels, "等级2：一般故障", "Minor.")["x"] == ["major", "minor"]
    for kind, text in ((COUNT, "2.5"), (YES_NO, "-1"), (levels, "等级3：一般故障")):
        with pytest.raises(InputError, match="B2"):
            cells(kind, text)


def test_limits_and_missing_files(read, tmp_path):
    with pytest.raises(InputError, match="limit is 2,000,000"):
        read("serial,time\n" + "A,1\n" * sheets.MOST_ROWS)
    large = tmp_path / "large.csv"
    with large.open("wb") as file:
        file.truncate(sheets.LARGEST_FILE_BYTES + 1)
    for path, message in ((large, "over 200 MB"), (tmp_path / "no.csv", "cannot be read")):
        with pytest.raises(InputError, match=message):
            read_table(path, COLUMNS)
        assert not is_log(path)
