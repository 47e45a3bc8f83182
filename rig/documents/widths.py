"""Column widths in which no word has to be broken, whichever font the reader's PC has."""

import re
from collections.abc import Iterable, Sequence

_WORD = re.compile(r"[^ \n\u2003\u2e80-\uffef]+")  # Chinese may break anywhere
_MOMENT = re.compile(r"\d{4}-\d\d-\d\d \d\d:\d\d")
_CHARACTER_MM, _BOLD_CHARACTER_MM, _PADDING_MM = 1.9, 2.3, 3.2
_LONGEST_KEPT_WHOLE = 18


def least_width_mm(heading: str, texts: Iterable[str]) -> float:
    words = (_MOMENT.findall(text)[:1] or _WORD.findall(text) for text in texts)
    longest = max((len(word) for each in words for word in each), default=0)
    longest_bold = max(map(len, _WORD.findall(heading)), default=0)
    body_mm = _CHARACTER_MM * min(longest, _LONGEST_KEPT_WHOLE)
    return _PADDING_MM + max(body_mm, _BOLD_CHARACTER_MM * max(longest_bold, 3))


def shares(wishes: Sequence[float], least_mm: Sequence[float], page_mm: float) -> list[float]:
    """Return shares of the page near those wished for, each with its least width if all fit."""
    wished_mm = [page_mm * wish / sum(wishes) for wish in wishes]
    spare_mm = [max(0, wished - least) for wished, least in zip(wished_mm, least_mm, strict=True)]
    left_mm = max(0, page_mm - sum(least_mm))
    kept = left_mm / sum(spare_mm) if left_mm else 0
    widths_mm = [least + kept * spare for least, spare in zip(least_mm, spare_mm, strict=True)]
    return [width / sum(widths_mm) for width in widths_mm]
