import docx
import pytest
from fontTools.ttLib import TTFont
from hypothesis import given, settings
from hypothesis import strategies as st
from pylopdf_fonts_zh_cn import sans_path

from rig.documents.draft import Draft
from rig.documents.formats import MS_PER_CENT, rounded_to_add_up
from rig.documents.saving import save_document
from rig.documents.widths import least_width_mm, shares
from rig.i18n import catalogue
from tests.rig.documents.reading import Page, word_rows

HOSTILE = '</style><script>x</script> "q" \\ {{ 7*7 }} &amp; /*<font>*/ \x1b'
SHOWN = HOSTILE.replace("\x1b", "␛")


@pytest.fixture
def hostile():
    draft = Draft("en")
    draft.stamps.append("SIMULATED")
    draft.fields([("Name", HOSTILE)])
    draft.annex(HOSTILE, landscape=True)
    draft.say(HOSTILE)
    return draft.finish("Title", HOSTILE, "")


def test_a_users_text_stays_text_in_html(hostile, tmp_path):
    save_document(hostile, tmp_path / "d.html")
    page = Page(tmp_path / "d.html")
    assert page.rows == [["Name", SHOWN]]
    assert "script" not in page.tags and page.tags.count("/style") == 1


def test_a_users_text_stays_text_in_word_and_every_section_is_stamped(hostile, tmp_path):
    save_document(hostile, tmp_path / "d.docx")
    assert word_rows(tmp_path / "d.docx") == [["Name", SHOWN]]
    sections = docx.Document(tmp_path / "d.docx").sections
    assert [round(section.page_width.mm) for section in sections] == [210, 297]
    assert [section.header.paragraphs[-1].text for section in sections] == ["SIMULATED"] * 2


def test_the_font_has_every_character_of_the_chinese():
    with TTFont(sans_path(), lazy=True) as font:
        glyphs = font.getBestCmap()
    used = set("".join(catalogue("zh").values()) + "□■—≤≥±") - {"\n"}
    assert [character for character in used if ord(character) not in glyphs] == []


@settings(derandomize=True, max_examples=50, deadline=None, database=None)
@given(st.lists(st.integers(0, 10**10), min_size=1))
def test_rounded_rows_add_up_and_stay_within_the_last_digit(lengths_ms):
    rounded_ms = rounded_to_add_up(lengths_ms, sum(lengths_ms))
    assert abs(sum(rounded_ms) - sum(lengths_ms)) <= MS_PER_CENT / 2
    assert all(abs(a - b) < MS_PER_CENT for a, b in zip(rounded_ms, lengths_ms, strict=True))


def test_a_narrow_column_takes_room_from_those_that_can_spare_it():
    assert shares([1, 4, 5], [20, 10, 50], 100) == pytest.approx([0.2, 0.3, 0.5])
    assert shares([1, 9], [150, 50], 100) == pytest.approx([0.75, 0.25])
    assert least_width_mm("No.", ["2025-03-03 08:00"]) > least_width_mm("No.", ["很长" * 20])
