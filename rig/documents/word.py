"""A document as a DOCX file that can be edited further: real styles, headings and page fields."""

import io
import re
from datetime import UTC, datetime
from typing import Any

import docx
from docx.enum.section import WD_ORIENT
from docx.enum.text import WD_TAB_ALIGNMENT
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from docx.shared import Mm

from rig.documents.model import Block, Document, Heading, Paragraph, Picture, Table
from rig.documents.word_styles import define_styles
from rig.documents.word_tables import table_xml
from rig.tables.writer import printable

_A4_MM, _MARGIN_MM, _PICTURE_MM = (210, 297), 20, 160
_PARAGRAPH_STYLES = {
    "body": "Body Text",
    "item": "Item",
    "note": "Note",
    "verdict": "Verdict",
    "warning": "Warning",
}


def docx_bytes(document: Document) -> bytes:
    word: Any = docx.Document()
    define_styles(word, document.language)
    properties = word.core_properties
    properties.title, properties.author, properties.comments = printable(document.header), "", ""
    properties.created = properties.modified = datetime.now(UTC)
    word.add_paragraph(document.title, "Title")
    word.add_paragraph(printable(document.subtitle), "Subtitle")
    for index, part in enumerate(document.parts):
        section = word.add_section() if index else word.sections[0]
        width_mm = _set_page(section, landscape=part.landscape)
        if index == 0 or part.landscape != document.parts[index - 1].landscape:
            _fill_margins(section, document, width_mm)
        for block in part.blocks:
            _add(word, block, width_mm)
        if index + 1 < len(document.parts) and isinstance(part.blocks[-1], Table):
            # The section break is a paragraph too, and both together could spill onto a new page.
            spacer = word.paragraphs[-1]._p
            spacer.getparent().remove(spacer)
    buffer = io.BytesIO()
    word.save(buffer)
    return buffer.getvalue()


def _set_page(section: Any, *, landscape: bool) -> int:
    """Return the width of the text."""
    width_mm, height_mm = sorted(_A4_MM, reverse=landscape)
    section.orientation = WD_ORIENT.LANDSCAPE if landscape else WD_ORIENT.PORTRAIT
    section.page_width, section.page_height = Mm(width_mm), Mm(height_mm)
    section.left_margin = section.right_margin = section.bottom_margin = Mm(_MARGIN_MM)
    section.top_margin, section.header_distance, section.footer_distance = Mm(24), Mm(11), Mm(9)
    return width_mm - 2 * _MARGIN_MM


def _fill_margins(section: Any, document: Document, width_mm: int) -> None:
    for margin, text in ((section.header, document.header), (section.footer, document.footer)):
        margin.is_linked_to_previous = False
        line = margin.paragraphs[0]
        line.text = printable(text)
        line.paragraph_format.tab_stops.add_tab_stop(Mm(width_mm), WD_TAB_ALIGNMENT.RIGHT)
    if document.stamps:
        section.header.add_paragraph(" · ".join(document.stamps), "Stamp")
    line = section.footer.paragraphs[0]
    for index, piece in enumerate(re.split(r"\{(pages?)\}", "\t" + document.page_numbering)):
        if index % 2 == 0:
            line.add_run(piece)
            continue
        name = "PAGE" if piece == "page" else "NUMPAGES"
        field = (
            f'<w:fldSimple {nsdecls("w")} w:instr="{name}"><w:r><w:t>1</w:t></w:r></w:fldSimple>'
        )
        line._p.append(parse_xml(field))


def _add(word: Any, block: Block, width_mm: int) -> None:
    match block:
        case Heading():
            word.add_heading(printable(block.text), block.level)
        case Paragraph():
            word.add_paragraph(printable(block.text), _PARAGRAPH_STYLES[block.style])
        case Picture():
            run = word.add_paragraph(style="Picture").add_run()
            run.add_picture(io.BytesIO(block.png), width=Mm(_PICTURE_MM))
            word.add_paragraph(printable(block.caption), "Caption")
        case Table():
            if block.caption:
                caption = word.add_paragraph(printable(block.caption), "Caption")
                caption.paragraph_format.keep_with_next = True
            # Word makes one table of two that have no paragraph between them.
            spacer = word.add_paragraph(style="Joint" if block.joined else "Spacer")
            spacer._p.addprevious(parse_xml(table_xml(block, Mm(width_mm).twips)))
