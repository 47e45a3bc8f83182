import csv
import json
import math
from datetime import datetime

import pytest
from python_calamine import CalamineWorkbook

from rig.errors import InputError
from rig.tables import TEXT, Column, read_table, write_table, writer

FORMULAS = ["=1+1", "+A1", "-2+3", "@SUM(A1)", " =1", "＝1", "\t=1"]
MOMENT = datetime.fromisoformat("2024-03-05T16:00+08:00")


def sheets_of(path):
    with CalamineWorkbook.from_path(path) as workbook:
        return [workbook.get_sheet_by_name(name).to_python() for name in workbook.sheet_names]


def test_csv_opens_in_excel_and_has_no_formulas(tmp_path):
    path = tmp_path / "t.csv"
    rows = [[text, None] for text in FORMULAS] + [[-2.5, "-3"], ["泵\x1b", math.nan]]
    assert write_table(path, ["=名称", "b"], iter(rows)) == len(rows)
    assert path.read_bytes().startswith("\ufeff'=名称,b\r\n".encode())
    with path.open(encoding="utf-8-sig", newline="") as file:
        written = list(csv.reader(file))[1:]
    assert written == [["'" + text, ""] for text in FORMULAS] + [["-2.5", "-3"], ["泵␛", ""]]


def test_guarded_text_reads_back_as_it_was(tmp_path):
    write_table(tmp_path / "t.csv", ["part"], [["+5 V rail"]])
    assert read_table(tmp_path / "t.csv", [Column("part", (), TEXT)])["part"] == ["+5 V rail"]


def test_xlsx_keeps_text_as_text_and_numbers_as_numbers(tmp_path):
    row = [*FORMULAS, "#N/A", "007", "_x0041_", -2.5, True]
    header = [f"h{i}" for i in range(len(row) + 4)]
    write_table(tmp_path / "t.XLSX", header, [[*row, None, "a\0\ud800", MOMENT, "x" * 40_000]])
    [[_, [*written, long]]] = sheets_of(tmp_path / "t.XLSX")
    assert written == [*row, "", "a␀\ufffd", datetime.fromisoformat("2024-03-05T08:00")]
    assert len(long) == 32_767
    assert "cut at Excel's limit" in long


@pytest.mark.parametrize(("count", "sizes"), [(0, [1]), (6, [4, 4]), (7, [4, 4, 2])])
def test_xlsx_continues_on_further_sheets(tmp_path, monkeypatch, count, sizes):
    monkeypatch.setattr(writer, "SHEET_ROWS", 4)
    assert write_table(tmp_path / "t.xlsx", ["n"], ([n] for n in range(count))) == count
    sheets = sheets_of(tmp_path / "t.xlsx")
    assert [len(rows) for rows in sheets] == sizes
    assert [n for rows in sheets for [n] in rows[1:]] == list(range(count))


def test_json_lines_keep_everything(tmp_path):
    text = "=泵\0\u2028\ud800"
    write_table(tmp_path / "t.jsonl", ["a", "b", "c"], [[text, math.inf, MOMENT]])
    [line] = (tmp_path / "t.jsonl").read_text(encoding="utf-8").splitlines()
    assert json.loads(line) == {"a": text, "b": None, "c": "2024-03-05T16:00:00+08:00"}


@pytest.mark.parametrize("name", ["t.csv", "t.xlsx", "t.jsonl"])
def test_an_interrupted_write_leaves_the_old_file(tmp_path, name):
    def rows():
        yield from [[1]] * 150
        raise KeyboardInterrupt

    (tmp_path / name).write_bytes(b"old")
    with pytest.raises(KeyboardInterrupt):
        write_table(tmp_path / name, ["n"], rows())
    assert [(file.name, file.read_bytes()) for file in tmp_path.iterdir()] == [(name, b"old")]


@pytest.mark.parametrize(
    ("name", "message"),
    [("t.txt", "must end in"), ("none/t.xlsx", "cannot be written"), ("dir.csv", "is a folder")],
)
def test_a_path_that_cannot_be_written_is_refused(tmp_path, name, message):
    (tmp_path / "dir.csv").mkdir()
    with pytest.raises(InputError, match=message):
        write_table(tmp_path / name, ["n"], [])
