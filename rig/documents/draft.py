"""A document being written: it numbers the clauses, tables and figures, and lays out forms."""

import re
from collections.abc import Iterable, Sequence
from importlib.metadata import version
from itertools import cycle, zip_longest
from string import ascii_lowercase

from matplotlib.figure import Figure

from rig.documents.model import (
    TEXT_WIDTH_MM,
    Block,
    Cell,
    CellStyle,
    Document,
    Heading,
    Paragraph,
    Part,
    Picture,
    Table,
)
from rig.documents.widths import least_width_mm, shares
from rig.evaluation.readout import Readout
from rig.i18n import Language, translator
from rig.plots.canvas import png_bytes

BLANK = "_" * 14
NOTHING = "—"

Field = tuple[str, str]
Row = Sequence[str | Cell]

_NUMBER = re.compile(rf"-?[\d,.]+(?:e[+-]?\d+)?(?: %)?|{NOTHING}|")
_MOST_ROWS_KEPT_WHOLE = 10
_MOST_CHARACTERS_KEPT_WHOLE = 2000
_LONGEST_HEADER = 60


class Draft:
    def __init__(self, language: Language) -> None:
        self.language: Language = language
        self.translate = translator(language)
        self.stamps: list[str] = []
        self._parts = [Part()]
        self._clauses = self._subclauses = self._annexes = self._tables = self._figures = 0

    def add(self, block: Block) -> None:
        self._parts[-1].blocks.append(block)

    def new_page(self, *, landscape: bool = False) -> None:
        self._parts.append(Part(landscape=landscape))

    def clause(self, title: str) -> None:
        self._clauses, self._subclauses = self._clauses + 1, 0
        self.add(Heading(f"{self._clauses}\u2003{title}"))

    def subclause(self, title: str) -> None:
        self._subclauses += 1
        self.add(Heading(f"{self._clauses}.{self._subclauses}\u2003{title}", 2))

    def annex(self, title: str, *, landscape: bool = False) -> None:
        _ = self.translate
        self._annexes += 1
        self.new_page(landscape=landscape)
        name = _("Annex {number}").format(number=self._annexes)
        self.add(Heading(f"{name}\u2003{title}"))

    def say(self, *sentences: str) -> None:
        self.add(Paragraph(self.sentences(*sentences)))

    def note(self, *sentences: str) -> None:
        self.add(Paragraph(self.sentences(*sentences), "note"))

    def note_cut(self, shown: int, count: int) -> None:
        _ = self.translate
        if count > shown:
            text = _("These are the first {shown} rows of {count:,}. The data file has them all.")
            self.note(text.format(shown=shown, count=count))

    def warn(self, text: str) -> None:
        self.add(Paragraph(text, "warning"))

    def items(self, texts: Iterable[str]) -> None:
        for letter, text in zip(cycle(ascii_lowercase), texts, strict=False):
            self.add(Paragraph(f"{letter})\t{text}", "item"))

    def supplied(self, text: str) -> None:
        """Add the user's own words, or a box to write them in."""
        for line in text.splitlines():
            self.say(line)
        if not text:
            self.add(Table([1.0], [[Cell("", lines=3)]]))

    def table(
        self,
        title: str,
        columns: Sequence[tuple[str, float]],
        rows: Iterable[Row],
        *,
        joined: bool = False,
    ) -> None:
        """Add a table with a number, or as the body of a form if it has no title."""
        body = list(rows)
        plain = [row for row in body if all(isinstance(cell, str) for cell in row)]
        styles: list[CellStyle] = [
            "number" if all(_NUMBER.fullmatch(str(row[n])) for row in plain) else "text"
            for n in range(len(columns))
        ]
        if title:
            _ = self.translate
            self._tables += 1
            title = _("Table {number}").format(number=self._tables) + f"\u2003{title}"
        cells = [
            [c if isinstance(c, Cell) else Cell(c, 1, styles[n]) for n, c in enumerate(row)]
            for row in body
        ]
        header = [label(heading) for heading, __ in columns]
        least_mm = [
            least_width_mm(heading, (str(row[n]) for row in plain))
            for n, (heading, __) in enumerate(columns)
        ]
        page_mm = TEXT_WIDTH_MM[self._parts[-1].landscape]
        widths = shares([width for __, width in columns], least_mm, page_mm)
        whole = len(body) <= _MOST_ROWS_KEPT_WHOLE and _is_short(
            cells, _MOST_CHARACTERS_KEPT_WHOLE // 3
        )
        self.add(Table(widths, cells, header, title, whole, joined))

    def readout(self, title: str, readout: Readout) -> None:
        """Add the table of an evaluation, in columns as wide as their texts need."""
        texts = zip(readout.header, *readout.rows, strict=True)
        widths = [6 + min(max(len(text.encode()) for text in each), 24) for each in texts]
        self.table(title, list(zip(readout.header, widths, strict=True)), readout.rows)

    def form(self, *lines: Sequence[Field] | Sequence[Cell], joined: bool = False) -> None:
        """Add a form of four columns. A line is one field or two, or else its own cells."""
        rows = [_form_row(line) for line in lines]
        self.add(Table((0.21, 0.29, 0.21, 0.29), rows, whole=_is_short(rows), joined=joined))

    def fields(self, fields: Iterable[Field]) -> None:
        """Add names and values, one to a line."""
        rows = [[label(name), Cell(value or BLANK)] for name, value in fields]
        self.add(Table((0.32, 0.68), rows, whole=_is_short(rows)))

    def signatures(self, *roles: str) -> None:
        _ = self.translate
        room = Cell("\n\n".join((_("Opinion:"), _("Signature:"), _("Date:"))), lines=6)
        self.table("", [(role, 1) for role in roles], [[room] * len(roles)])

    def figure(self, title: str, figure: Figure) -> None:
        _ = self.translate
        self._figures += 1
        name = _("Figure {number}").format(number=self._figures)
        self.add(Picture(png_bytes(figure), f"{name}\u2003{title}"))

    def listing(self, words: Iterable[str]) -> str:
        return ("、" if self.language == "zh" else ", ").join(words)

    def sentences(self, *texts: str) -> str:
        return ("" if self.language == "zh" else " ").join(filter(None, texts))

    def finish(self, title: str, subtitle: str, number: str, source: str = "") -> Document:
        _ = self.translate
        header = " · ".join(filter(None, [title, " ".join(number.split()) or subtitle]))
        return Document(
            language=self.language,
            title=title,
            subtitle=subtitle,
            parts=self._parts,
            header=header[:_LONGEST_HEADER] + "…" * (len(header) > _LONGEST_HEADER),
            footer=" · ".join(filter(None, [software(), source])),
            page_numbering=_("Page {page} of {pages}"),
            stamps=self.stamps,
        )


def software() -> str:
    return f"durarig {version('durarig')}"


def label(text: str, span: int = 1) -> Cell:
    return Cell(text, span, "label")


def in_pairs(fields: Sequence[Field]) -> list[list[Field]]:
    pairs = zip_longest(fields[::2], fields[1::2])
    return [[field for field in pair if field] for pair in pairs]


def boxes(*options: str, ticked: int | None = None) -> str:
    return "\u2003".join(f"{'□■'[n == ticked]}\xa0{text}" for n, text in enumerate(options))


def _form_row(line: Sequence[Field] | Sequence[Cell]) -> list[Cell]:
    row: list[Cell] = []
    for entry in line:
        if isinstance(entry, Cell):
            row.append(entry)
        else:
            row += [label(entry[0]), Cell(entry[1] or BLANK, 3 if len(line) == 1 else 1)]
    return row


def _is_short(rows: Sequence[Sequence[Cell]], most: int = _MOST_CHARACTERS_KEPT_WHOLE) -> bool:
    return sum(len(cell.text) for row in rows for cell in row) <= most
