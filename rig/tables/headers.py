"""Finds the header among a table's first rows, and each column in it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from rig.tables.columns import Column, word_key
from rig.tables.numbers import hours_in, unit_name
from rig.tables.spelling import Cell, as_text, is_nothing, plain

CHINESE = re.compile(r"[\u3400-\u9fff]+")
_BRACKETS = re.compile(r"[(\[【]([^()\[\]【】]*)[)\]】]")
_LAST_WORD = re.compile(r"(.+?)(?: ?[/,] ?|_| in | )([^\s/,_]+)")
_NOT_A_UNIT = re.compile(r"注|填|note|required|optional|yy|utc|\w \w{3}|[\u3400-\u9fff]{4}")
_TIME_WORD = re.compile(r"(?<![a-z])(?:days|years|minutes|seconds)(?![a-z])|(?:天|年|分钟)(?=数)")
_FORMAT = re.compile(r"[(\[]\D*[)\]]|[ymdhs:/. -]*yy[ymdhs:/. -]*")
_LONGEST_HEADER = 200


@dataclass(frozen=True)
class Header:
    row_number: int
    cells: Sequence[Cell]
    places: dict[str, list[int]]  # for each column found, the cells that could be it
    missing: list[Column]  # of the required ones

    @property
    def merit(self) -> tuple[int, int, int]:
        return -len(self.missing), len(self.places), sum(cell != "" for cell in self.cells)


def find_header(
    rows: Sequence[Sequence[Cell]], columns: Sequence[Column], chosen: Mapping[str, str]
) -> Header:
    """Return the row that best names the columns. `chosen` has the headers that a user gave."""
    keys = {column.name: set(map(word_key, (column.name, *column.headers))) for column in columns}
    headers = []
    for number, cells in enumerate(rows or [[]], 1):
        places = _find_places(cells, keys, chosen)
        needed = [column for column in columns if column.required or chosen.get(column.name)]
        headers.append(Header(number, cells, places, [c for c in needed if c.name not in places]))
    return max(headers, key=lambda header: header.merit)


def header_unit(header: str, column: Column) -> str | None:
    """Return the unit that a header states: "Time (h)", "时间/天", "time_min", "Days run"."""
    text = plain(header)
    own_words = set(map(word_key, (column.name, *column.headers)))
    for note in reversed(_BRACKETS.findall(text)):
        unit = unit_name(re.sub(r"^(?:单位|unit):? ?|^in ", "", note.strip()))
        if hours_in(unit) or not (word_key(note) in own_words or _NOT_A_UNIT.search(note)):
            return unit or None
    word = _split_unit(text)[1] or next(iter(_TIME_WORD.findall(text)), None)
    return unit_name(word) if word else None


def is_units_row(filled: Sequence[Cell]) -> bool:
    """Return whether a row's cells are all units, as some tables have below the header."""
    texts = [plain(as_text(cell)) for cell in filled if not is_nothing(cell)]
    units = [text for text in texts if _is_unit(text.strip("()[]"))]
    return bool(units) and all(text in units or _FORMAT.fullmatch(text) for text in texts)


def _is_unit(text: str) -> bool:
    return bool(hours_in(text)) or unit_name(text) in ("cycles", "°c", "%", "v", "km")


def _find_places(
    cells: Sequence[Cell], keys: Mapping[str, set[str]], chosen: Mapping[str, str]
) -> dict[str, list[int]]:
    found: dict[str, dict[int, list[int]]] = {}
    for place, cell in enumerate(cells):
        text = plain(as_text(cell)[:_LONGEST_HEADER])
        if not text:
            continue
        whole, stems = word_key(text), _stems(text)
        claims = []  # the lowest rank takes the cell
        for order, (name, known) in enumerate(keys.items()):
            if name in chosen:
                claims += [(0, order, name)] * (whole == word_key(chosen[name]))
            elif whole in known:
                claims.append((1 if whole == word_key(name) else 2, order, name))
            elif stems & known:
                claims.append((3, order, name))
        if claims:
            rank, _, name = min(claims)
            # Between two aliases only the user can choose, however well each is spelt.
            found.setdefault(name, {}).setdefault(min(rank, 2), []).append(place)
    return {name: ranks[min(ranks)] for name, ranks in found.items()}


def _stems(text: str) -> set[str]:
    """Return a header without its unit or note, and each half of one in two languages."""
    bare = _BRACKETS.sub("", text).strip()
    stems = {bare, _split_unit(bare)[0]}
    if CHINESE.search(text):
        latin = [CHINESE.sub("", each).strip("()[] /") for each in (*stems, text)]
        stems |= {"".join(CHINESE.findall(stem)) for stem in stems}
        stems |= {word for word in latin if len(word) > 2 and not hours_in(word)}
    return {word_key(stem) for stem in stems if stem}


def _split_unit(text: str) -> tuple[str, str | None]:
    match = _LAST_WORD.fullmatch(text)
    if match and _is_unit(match[2]):
        return match[1], match[2]
    return text, None
