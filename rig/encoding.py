"""Turns the bytes of a user's text file into text. Every reader of such files comes here."""

import codecs
import re
from itertools import islice

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_HIGH_BYTES = re.compile(rb"[\x80-\xff]+")
# GB 2312's punctuation and its 3,755 commonest characters, nearly all of any Chinese text.
_COMMON_CHINESE = re.compile(rb"(?:[\xa1-\xa3\xb0-\xd7][\xa1-\xfe])+")
_RUNS_JUDGED = 2000


def decode(data: bytes, encoding: str | None = None) -> str:
    """Return the text, or raise ValueError saying how to save the file instead."""
    encoding = encoding or detect_encoding(data)
    try:
        return data.decode(encoding).removeprefix("\ufeff")
    except LookupError:
        raise ValueError(f'"{encoding}" is not an encoding such as utf-8 or gb18030') from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise ValueError(
            f"its encoding is not one that can be read (line {line} is not {encoding}): "
            "save it as UTF-8"
        ) from None


def detect_encoding(data: bytes) -> str:
    """Return the encoding that the bytes are in, or "utf-8" if they fit none."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > 1 + 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    if _fits(data, "utf-8"):
        return "utf-8"
    runs = list(islice(_HIGH_BYTES.finditer(data), _RUNS_JUDGED))
    if sum(_fits(run[0], "utf-8") for run in runs) > max(1, 0.6 * len(runs)):
        return "utf-8"  # with a damaged byte, which is to be named and not read past
    # "Müller" is valid GB 18030 too, as "M黮ler", so fitting alone does not settle it.
    if _fits(data, "gb18030") and not all(map(_looks_western, runs)):
        return "gb18030"
    return "cp1252" if sum(len(run[0]) > 3 for run in runs) <= len(runs) // 20 else "utf-8"


def _fits(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def _looks_western(run: re.Match[bytes]) -> bool:
    """Return whether some bytes past ASCII are accents or signs that touch a Latin word."""
    before, after = run.string[run.start() - 1 : run.start()], run.string[run.end() : run.end() + 1]
    if _COMMON_CHINESE.fullmatch(run[0]):
        return len(run[0]) == 2 and before.isalpha() and after.isalpha() and run[0][0] >= 0xC0
    return len(run[0]) == 1 or (len(run[0]) <= 3 and (before.isalpha() or after.isalpha()))
