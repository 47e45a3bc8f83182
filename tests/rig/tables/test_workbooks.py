import zipfile
from datetime import date, datetime, timedelta

import pytest
from openpyxl import Workbook

from rig.errors import InputError
from rig.tables import DATE, HOURS, TEXT, Column, ReadOptions, read_table, workbooks

COLUMNS = [
    Column("serial", (), TEXT),
    Column("time", (), HOURS, allow_empty=True),
    Column("since", (), DATE, required=False),
]


def workbook_of(**sheets):
    workbook = Workbook()
    workbook.remove(workbook.active)
    for name, rows in sheets.items():
        sheet = workbook.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return workbook


@pytest.fixture
def read(tmp_path):
    def read(workbook, **options):
        workbook.save(tmp_path / "t.xlsx")
        return read_table(tmp_path / "t.xlsx", COLUMNS, ReadOptions(**options))

    return read


def test_excels_own_values_away_from_the_corner(read):
    rows = [
        [],
        [],
        [None, None, "serial", "time", "since"],
        [None, None, 1001, 1.234, date(2021, 3, 5)],
        [None, None, None, timedelta(hours=100, minutes=30), 44260],
        [None, None, "007", "2,5", "2021年3月5日"],
    ]
    workbook = workbook_of(Cover=[["Records"]], 数据=rows)
    workbook["数据"].merge_cells("C4:C5")
    table = read(workbook)
    assert table["serial"] == ["1001", "1001", "007"]
    assert table["time"] == [1.234, 100.5, 2.5]
    assert table["since"] == [datetime.fromisoformat("2021-03-05")] * 3
    assert 'sheet "数据", cell D5' in table.where(1, "time")
    assert 'not read: "Cover"' in table.notes[0]


def test_two_sheets_that_fit_need_the_option(read):
    workbook = workbook_of(A=[["serial", "time"], ["a", 1]], B=[["serial", "time"], ["b", 2]])
    with pytest.raises(InputError, match=r'"A", "B" .* --sheet'):
        read(workbook)
    assert read(workbook, sheet="b")["time"] == [2]
    with pytest.raises(InputError, match='no sheet "C", only "A", "B"'):
        read(workbook, sheet="C")


def test_an_error_cell_is_not_read_as_empty(read):
    with pytest.raises(InputError, match=r"cell B3.*#ERROR!"):
        read(workbook_of(A=[["serial", "time"], ["a", 1], ["b", "#REF!"]]))


def test_a_stray_cell_in_the_far_corner_is_refused_but_mere_formatting_is_not(read):
    workbook = workbook_of(A=[["serial", "time"], ["a", 1]])
    workbook["A"]["XFD1048576"].number_format = "0.0"
    assert len(read(workbook)) == 1
    workbook["A"]["XFD1048576"] = "x"
    with pytest.raises(InputError, match="limit is 30,000,000"):
        read(workbook)


def test_a_workbook_that_unpacks_to_too_much_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(workbooks, "LARGEST_UNPACKED_BYTES", 1_000_000)
    path = tmp_path / "t.xlsx"
    workbook_of(A=[["serial", "time"], ["a", 1]]).save(path)
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as package:
        package.writestr("xl/media/image1.bmp", bytes(2_000_000))
    with pytest.raises(InputError, match="unpacks to 2 MB, and the limit is 1 MB"):
        read_table(path, COLUMNS)
