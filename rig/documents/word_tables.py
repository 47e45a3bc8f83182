"""A table as WordprocessingML. Built as text, since python-docx takes seconds over a long one."""

from collections.abc import Sequence
from xml.sax.saxutils import escape

from docx.oxml.ns import nsdecls

from rig.documents.model import Cell, Table
from rig.tables.writer import printable

_LINE_TWIPS = 260
_LONGEST_UNSPLIT_CELL = 1000  # Word cuts off a row that may not split and is taller than the page
_MARGINS = "".join(
    f'<w:{side} w:w="{twips}" w:type="dxa"/>'
    for side, twips in (("top", 40), ("left", 70), ("bottom", 40), ("right", 70))
)


def table_xml(table: Table, width_twips: int) -> str:
    widths = [round(share * width_twips) for share in table.widths]
    grid = "".join(f'<w:gridCol w:w="{width}"/>' for width in widths)
    rows = [_row(table.header, widths, header=True, keep=True)] if table.header else []
    for number, row in enumerate(table.rows, 1):
        keep = table.whole if number < len(table.rows) else table.joined
        rows.append(_row(row, widths, header=False, keep=keep))
    return (
        f'<w:tbl {nsdecls("w")}><w:tblPr><w:tblStyle w:val="TableGrid"/>'
        f'<w:tblW w:w="{sum(widths)}" w:type="dxa"/><w:jc w:val="center"/>'
        f'<w:tblLayout w:type="fixed"/><w:tblCellMar>{_MARGINS}</w:tblCellMar></w:tblPr>'
        f"<w:tblGrid>{grid}</w:tblGrid>{''.join(rows)}</w:tbl>"
    )


def _row(cells: Sequence[Cell], widths: Sequence[int], *, header: bool, keep: bool) -> str:
    unsplit = max(len(cell.text) for cell in cells) <= _LONGEST_UNSPLIT_CELL
    height = _LINE_TWIPS * max(cell.lines for cell in cells)
    properties = "<w:cantSplit/>" * unsplit + f'<w:trHeight w:val="{height}"/>'
    column, content = 0, ""
    for cell in cells:
        content += _cell(cell, sum(widths[column : column + cell.span]), keep=keep)
        column += cell.span
    return f"<w:tr><w:trPr>{properties}{'<w:tblHeader/>' * header}</w:trPr>{content}</w:tr>"


def _cell(cell: Cell, width: int, *, keep: bool) -> str:
    shading = '<w:shd w:val="clear" w:color="auto" w:fill="EEEEEE"/>' * (cell.style == "label")
    lines = "<w:br/>".join(
        f'<w:t xml:space="preserve">{escape(line)}</w:t>'
        for line in printable(cell.text).splitlines()
    )
    return (
        f'<w:tc><w:tcPr><w:tcW w:w="{width}" w:type="dxa"/><w:gridSpan w:val="{cell.span}"/>'
        f'{shading}<w:vAlign w:val="center"/></w:tcPr><w:p><w:pPr>'
        f'<w:pStyle w:val="Cell{cell.style.title()}"/>{"<w:keepNext/>" * keep}</w:pPr>'
        f"<w:r>{lines}</w:r></w:p></w:tc>"
    )
