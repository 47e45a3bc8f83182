"""Reads a finished document back with other people's parsers, as a user's software would."""

import re
from html.parser import HTMLParser
from pathlib import Path

import docx

from rig.documents.model import Picture, Table
from rig.documents.report import report_of
from rig.log.integrity import verify_log

SAMPLES = Path(__file__).parents[3] / "examples" / "data"


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.source = path.read_text(encoding="utf-8")
        self.tags, self.texts, self.rows, self.addresses = [], [], [], []
        self.feed(self.source)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.addresses += [value for name, value in attributes if name in ("src", "href")]
        if tag == "tr":
            self.rows.append([])
        elif tag in ("td", "th"):
            self.rows[-1].append("")

    def handle_endtag(self, tag):
        self.tags.append(f"/{tag}")

    def handle_data(self, data):
        if self.tags and self.tags[-1] != "style":
            self.texts.append(data)
        if self.tags and self.tags[-1] in ("td", "th"):
            self.rows[-1][-1] += data

    @property
    def text(self):
        return "".join(self.texts)


def word_rows(path):
    tables = docx.Document(path).tables
    return [[cell.text for cell in dict.fromkeys(row.cells)] for t in tables for row in t.rows]


def report(log, language="en", details=None):
    return report_of(log, verify_log(log), language, details)


def blocks(document):
    return [block for part in document.parts for block in part.blocks]


def rows(document, heading=None):
    """Return the rows of all tables, or of those with a caption or a column that starts so."""
    return [
        [cell.text for cell in row]
        for table in blocks(document)
        if isinstance(table, Table)
        for names in [[table.caption.partition("\u2003")[2], *(c.text for c in table.header)]]
        if heading is None or any(name.startswith(heading) for name in names)
        for row in table.rows
    ]


def fields(document):
    """Return each name in a form with the first value that follows it."""
    found = {}
    for row in rows(document):
        for name, value in zip(row[::2], row[1::2], strict=False):
            found.setdefault(name, value)
    return found


def text(document):
    lines = [document.title, document.header, document.footer, *document.stamps]
    for block in blocks(document):
        if isinstance(block, Table):
            cells = (cell for row in (block.header, *block.rows) for cell in row)
            lines += [block.caption, *(cell.text for cell in cells)]
        else:
            lines.append(block.caption if isinstance(block, Picture) else block.text)
    return "\n".join(lines)


def english_in(words):
    """Return each pair of English words, which no unit, symbol or name of a file has."""
    return re.findall(r"[A-Za-z]{2,} [a-z]{2,}(?<! min)\b", words)
