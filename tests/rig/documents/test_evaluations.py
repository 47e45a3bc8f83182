"""The grading report, and the plan and report of a reassessment."""

import docx
import pytest

from tests.rig.documents.reading import SAMPLES, Page, english_in, word_rows

pytestmark = pytest.mark.usefixtures("quick_figures")


@pytest.fixture
def records(tmp_path):
    """100,000 h with no failure, for which t(0.8) is 100000 ln(0.8) / ln(0.1) = 9691 h."""
    (path := tmp_path / "f.csv").write_text(
        "出厂编号,运行时间,故障等级\nA,60000,/\nB,40000,/\n", encoding="gbk"
    )
    return path


@pytest.mark.parametrize(
    ("options", "conclusion"),
    [
        ((), "Grade 1 by calculation; the records were not checked against table C.2"),
        (
            ("--population", "20000", "--years", "9"),
            "Grade 1 by calculation, but the records do not meet table C.2 for it",
        ),
    ],
)
def test_a_grade_is_not_claimed_on_too_few_records(command, records, tmp_path, options, conclusion):
    out = tmp_path / "g.html"
    assert command("grade", records, "--lifetime", "10000 h", "--report", out, *options).code == 0
    assert ["Conclusion", conclusion] in Page(out).rows
    assert ["Reliable life t(0.8), lower bound", "9,691 h"] in Page(out).rows


def test_the_grade_of_a_rehearsal_is_stamped(command, eventful, tmp_path):
    out = tmp_path / "g.html"
    assert command("grade", eventful.log, "--lifetime", "1 h", "--report", out).code == 0
    assert ["Conclusion", "Grade 1 in a simulation"] in Page(out).rows
    assert '<div class="stamp">SIMULATED</div>' in Page(out).source


def test_the_reassessment_reports_the_reference_values(command, tmp_path):
    failures = [8200, 12500, 15800, 19100, 21700, 24900, 28300, 31000]
    table = "time (h),status,count\n" + "".join(f"{t},F,1\n" for t in failures) + "32000,S,12\n"
    (file := tmp_path / "l.csv").write_text(table, encoding="utf-8")
    assert command("life", "reassess", file, "--report", tmp_path / "r.html").code == 0
    page = Page(tmp_path / "r.html")
    assert (
        "The mean life is 61,578.4\xa0h, and the reliable life at R = 0.8 is 19,874.6" in page.text
    )
    assert ["1", "8,200", "1", f"{1 - 0.7 / 20.4:.4f}", f"{0.7 / 20.4:.4f}"] in page.rows
    assert ["9", "—", "32,000", "has not failed", "12"] in page.rows


def test_they_are_wholly_chinese(command, records, tmp_path):
    out, details = tmp_path / "d.docx", ("--details", SAMPLES / "details.toml", "--lang", "zh")
    for arguments in (
        ("reassessment-plan", "--out"),
        ("life", "reassess", SAMPLES / "service-life.csv", "--report"),
        ("grade", records, "--lifetime", "1 y", "--report"),
    ):
        assert command(*arguments, out, *details).code == 0
        assert ["产品名称", "输液泵"] in word_rows(out)
        paragraphs = [paragraph.text for paragraph in docx.Document(out).paragraphs]
        assert english_in("\n".join(sum(word_rows(out), paragraphs))) == []
