import openpyxl
import pytest

from rig.errors import InputError
from rig.worksheets import read_worksheet
from tests.rig.documents.reading import SAMPLES

FMECA = "part,mode,severity,rate,alpha,beta,hours\n"


def read(tmp_path, kind, table):
    (path := tmp_path / "w.csv").write_text(table, encoding="utf-8")
    return read_worksheet(kind, path)


@pytest.mark.parametrize("language", ["en", "zh"])
def test_each_template_can_be_filled_in_and_checked(command, tmp_path, language):
    def checked(kind, fill):
        path = tmp_path / f"{kind}.xlsx"
        assert command("worksheet", "new", kind, "--out", path, "--lang", language).code == 0
        book = openpyxl.load_workbook(path)
        fill(book.active)
        book.save(path)
        assert command("worksheet", "new", kind, "--out", path).code == 2
        result = command("worksheet", "check", kind, path, "--json").json
        assert not any("not used" in note for note in result["notes"])
        return result

    parts = checked("key-parts", lambda sheet: sheet.append(["泵头", "", *["否"] * 8, "是"]))
    assert [(part["key"], part["yes"]) for part in parts["parts"]] == [(True, ["E8"])]
    mode = ["1", "泵头", "", "卡死", *[""] * 5, "II类", *[""] * 4, 2e-5, "100%", 0.5, 5000]
    modes = checked("fmeca", lambda sheet: sheet.append(mode))
    assert (modes["modes"][0]["criticality"], modes["complete"]) == (pytest.approx(0.05), True)
    items = checked("checklist", lambda sheet: sheet.cell(4, 3, "不符合"))
    assert (items["items"][0]["item"], items["items"][0]["answer"]) == ("4.4.1 c", "no")
    assert (len(items["items"]), items["complete"]) == (11, False)


def test_one_yes_makes_a_part_key_and_a_blank_never_clears_it(tmp_path):
    sheet = read(
        tmp_path, "key-parts", "part,S1,S2 (Is it hot?),E1\nA,no,no,no\nB,no,,no\nC,,yes,\n"
    )
    assert [(p["part"], p["key"]) for p in sheet.fields["parts"]] == [
        ("C", True),
        ("B", None),
        ("A", False),
    ]
    assert sheet.warnings == ["B has no answer to S2, so it may yet be a key part."]
    assert ["S2", "Is it hot?"] in sheet.listings[1].rows


def test_criticality_is_as_on_paper():
    fields = read_worksheet("fmeca", SAMPLES / "fmeca.csv").fields
    assert [mode["code"] for mode in fields["modes"]] == ["1.3", "1.1", "1.2", "2.1", "3.1"]
    assert [tuple(part.values()) for part in fields["parts"]] == [
        ("Pump head", "I", pytest.approx(0.1 * 0.1 * 2e-5 * 5000)),
        ("Pump head", "II", pytest.approx((0.5 * 0.6 + 0.3) * 2e-5 * 5000)),
        ("Pressure sensor", "II", pytest.approx(0.5 * 4e-6 * 5000)),
    ]


def test_merged_cells_fit_and_a_missing_mode(tmp_path):
    table = (
        FMECA.replace("rate", "failure rate (FIT)") + "A,open,2,500,0.5,1,1000\n,short,2,,0.2,1,\n"
    )
    sheet = read(tmp_path, "fmeca", table)
    assert sheet.fields["parts"][0]["criticality"] == pytest.approx(0.7 * 500e-9 * 1000)
    assert "add up to only 0.7" in sheet.warnings[0]


def test_the_sample_checklist_puts_what_is_not_met_first():
    sheet = read_worksheet("checklist", SAMPLES / "checklist.csv")
    assert [item["item"] for item in sheet.fields["items"][:2]] == ["4.4.1 f", "4.4.1 c"]
    assert sheet.summary == ["Met: 8. Partly met: 1. Not met: 1. Not applicable: 1."]


@pytest.mark.parametrize(
    ("kind", "table", "cause"),
    [
        ("fmeca", FMECA + "A,x,2,1e-6,0.6,1,10\nA,y,2,1e-6,0.6,1,10\n", "cell E3.*to 1.2"),
        ("fmeca", FMECA + "A,x,2,1e-6,0.5,1,10\nA,y,2,2e-6,0.5,1,10\n", "cell D3.*differs"),
        ("fmeca", FMECA + "A,x,2,1e-6,1,,10\n", "cell F2.*needs all"),
        ("fmeca", FMECA + "A,x,2,1e-6,1,50,10\n", "cell F2.*from 0 to 1"),
        ("fmeca", FMECA + "A,x,5,,,,\n", "cell C2.*is not one of"),
        (
            "fmeca",
            FMECA.replace("rate", "rate (10^-6/h)") + "A,x,2,0.5,1,1,10\n",
            "in 1/h or in FIT",
        ),
        ("key-parts", "part,S1\nA,yes\na,no\n", "cell A3.*row 2 too"),
        ("key-parts", "part,S1\nA,maybe\n", "cell B2"),
        ("key-parts", "part,function\nA,B\n", "has no question"),
        ("checklist", "item,answer\n4.4.1 z,yes\n", "cell A2.*no item"),
        ("checklist", "item,answer\n" + "1,yes\n" * 5001, "may have 5,000"),
    ],
    ids=lambda value: value[-20:],
)
def test_a_mistake_is_refused_by_its_cell(tmp_path, kind, table, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, kind, table)
