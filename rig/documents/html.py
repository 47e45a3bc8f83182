"""A document as one HTML file, with its pictures and its Chinese glyphs inside."""

import base64
import io
import re
from importlib.resources import files

from jinja2 import Environment, StrictUndefined
from markupsafe import Markup
from pylopdf_fonts_zh_cn import sans_path

from rig.documents.model import Document
from rig.tables.writer import printable

_WIDE = re.compile(r"[\u2e80-\uffef]")
_FONT_PLACE = "/*<font>*/"  # no user's text can be this, since its < would be escaped


def html_bytes(document: Document) -> bytes:
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {"base64": _base64, "css": _css_string, "counters": _css_counters}
    template = (files("rig.documents") / "page.html.jinja").read_text(encoding="utf-8")
    page = printable(environment.from_string(template).render(document=document))
    words = page + document.header + document.page_numbering
    return page.replace(_FONT_PLACE, _font_face(words) if _WIDE.search(words) else "").encode()


def _base64(content: bytes) -> str:
    return base64.b64encode(content).decode()


def _css_string(text: str) -> Markup:
    escaped = re.sub(r"[^A-Za-z0-9 .:]", lambda c: f"\\{ord(c[0]):x} ", text)
    return Markup(f'"{escaped}"')


def _css_counters(template: str) -> Markup:
    pieces = re.split(r"\{(pages?)\}", template)
    return Markup(" ").join(
        f"counter({piece})" if index % 2 else _css_string(piece)
        for index, piece in enumerate(pieces)
    )


def _font_face(text: str) -> str:
    """Return the glyphs that a text needs, for a PC with no Chinese font of its own."""
    from fontTools import subset, ttLib

    layout_tables = ["BASE", "DSIG", "GPOS", "GSUB", "VORG", "vhea", "vmtx"]
    subsetter = subset.Subsetter(subset.Options(drop_tables=layout_tables))
    subsetter.populate(unicodes=map(ord, set(text)))
    buffer = io.BytesIO()
    with ttLib.TTFont(sans_path(), lazy=True, recalcBBoxes=False, recalcTimestamp=False) as font:
        subsetter.subset(font)
        font.flavor = "woff"
        font.save(buffer)
    source = f"url(data:font/woff;base64,{_base64(buffer.getvalue())})"
    return f"@font-face {{ font-family: Embedded; src: {source}; }}"
