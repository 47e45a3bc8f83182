"""A document as data, from which both the HTML and the DOCX are made. All text is plain."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

from rig.i18n import Language

TEXT_WIDTH_MM = {False: 170, True: 257}  # of A4, upright and as landscape

CellStyle = Literal["text", "number", "centred", "label"]


@dataclass(frozen=True, slots=True)
class Cell:
    text: str
    span: int = 1
    style: CellStyle = "text"
    lines: int = 1  # the least height, as room to write by hand


@dataclass(frozen=True, slots=True)
class Table:
    """`widths` are shares of the page's width. The header comes again on every page."""

    widths: Sequence[float]
    rows: Sequence[Sequence[Cell]]
    header: Sequence[Cell] = ()
    caption: str = ""
    whole: bool = False  # not to be split between pages
    joined: bool = False  # the next table is the rest of the same form


@dataclass(frozen=True, slots=True)
class Heading:
    text: str
    level: int = 1


@dataclass(frozen=True, slots=True)
class Paragraph:
    text: str
    style: Literal["body", "item", "note", "verdict", "warning"] = "body"


@dataclass(frozen=True, slots=True)
class Picture:
    png: bytes
    caption: str


Block = Table | Heading | Paragraph | Picture


@dataclass(slots=True)
class Part:
    """Each part begins on a new page."""

    blocks: list[Block] = field(default_factory=list)
    landscape: bool = False


@dataclass(frozen=True, slots=True, kw_only=True)
class Document:
    """The first part is the cover, which follows the title."""

    language: Language
    title: str
    subtitle: str
    parts: Sequence[Part]
    header: str
    footer: str
    page_numbering: str  # with {page} and {pages}
    stamps: Sequence[str] = ()  # warnings that every page bears
