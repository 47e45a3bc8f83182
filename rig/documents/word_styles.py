"""The styles of a DOCX document, in fonts that every Chinese or English Word has."""

from typing import Any, NamedTuple

from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH as ALIGN
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Mm, Pt, RGBColor

from rig.i18n import Language

_SERIF, _SANS = ("Times New Roman", "SimSun"), ("Arial", "SimHei")
_RED = RGBColor(0xB0, 0x00, 0x20)


class _Look(NamedTuple):
    size_pt: float
    before_pt: float = 0
    after_pt: float = 0
    align: ALIGN = ALIGN.LEFT
    fonts: tuple[str, str] = _SERIF
    bold: bool = False


_LOOKS = {
    "Normal": _Look(10.5),
    "Title": _Look(22, 68, 10, ALIGN.CENTER, _SANS, bold=True),
    "Subtitle": _Look(14, 0, 44, ALIGN.CENTER, _SANS),
    "Heading 1": _Look(12, 14, 6, fonts=_SANS, bold=True),
    "Heading 2": _Look(10.5, 10, 4, fonts=_SANS, bold=True),
    "Body Text": _Look(10.5, 0, 5),
    "Item": _Look(10.5, 0, 3),
    "Note": _Look(9, 0, 5),
    "Verdict": _Look(12, 8, 10, ALIGN.CENTER, _SANS, bold=True),
    "Warning": _Look(10, 0, 5, fonts=_SANS, bold=True),
    "Stamp": _Look(9, 0, 3, ALIGN.RIGHT, _SANS, bold=True),
    "Caption": _Look(9.5, 6, 3, ALIGN.CENTER, _SANS, bold=True),
    "Picture": _Look(10.5, 6, 0, ALIGN.CENTER),
    "Header": _Look(8, fonts=_SANS),
    "Footer": _Look(8, fonts=_SANS),
    "Spacer": _Look(6),
    "Joint": _Look(1),
    "Cell Text": _Look(9),
    "Cell Number": _Look(9, align=ALIGN.RIGHT),
    "Cell Centred": _Look(9, align=ALIGN.CENTER),
    "Cell Label": _Look(9, align=ALIGN.CENTER, bold=True),
}


def define_styles(word: Any, language: Language) -> None:
    styles = word.styles
    for name, look in _LOOKS.items():
        style = styles[name] if name in styles else styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
        for inherited in (style.element.rPr, style.element.pPr):
            if inherited is not None:
                style.element.remove(inherited)
        if name == "Verdict":
            sides = "".join(
                f'<w:{side} w:val="single" w:sz="8" w:space="5"/>'
                for side in ("top", "left", "bottom", "right")
            )
            border = parse_xml(f"<w:pBdr {nsdecls('w')}>{sides}</w:pBdr>")
            style.element.get_or_add_pPr().append(border)
        _apply(style, look)
    for level in (1, 2):
        outline = parse_xml(f'<w:outlineLvl {nsdecls("w")} w:val="{level - 1}"/>')
        styles[f"Heading {level}"].element.pPr.append(outline)
    for name in ("Heading 1", "Heading 2", "Picture", "Joint"):
        styles[name].paragraph_format.keep_with_next = True
    for name in ("Warning", "Stamp"):
        styles[name].font.color.rgb = _RED
    verdict = styles["Verdict"].paragraph_format
    verdict.left_indent = verdict.right_indent = Pt(6)  # its border stands outside the text
    item = styles["Item"].paragraph_format
    item.left_indent, item.first_line_indent = Mm(14), Mm(-7)
    if language == "zh":
        styles["Body Text"].paragraph_format.first_line_indent = Pt(21)
    for default in styles.element.xpath("w:docDefaults//w:lang"):
        default.set(qn("w:eastAsia"), "zh-CN")


def _apply(style: Any, look: _Look) -> None:
    style.font.name, style.font.size, style.font.bold = look.fonts[0], Pt(look.size_pt), look.bold
    style.element.rPr.rFonts.set(qn("w:eastAsia"), look.fonts[1])
    layout = style.paragraph_format
    layout.space_before, layout.space_after = Pt(look.before_pt), Pt(look.after_pt)
    layout.alignment, layout.line_spacing = look.align, 1.0
