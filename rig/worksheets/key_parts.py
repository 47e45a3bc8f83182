"""Screening for key parts (lifetime standard, 6.2 and A.2): one yes makes a part key."""

from typing import Any

from rig.errors import InputError
from rig.evaluation.readout import Translate
from rig.i18n import N_, translator
from rig.tables import TEXT, YES_NO, Column, Table
from rig.tables.columns import word_key
from rig.worksheets.sheet import Listing, Worksheet, column

# S is for safety and E for effectiveness. E1 to E8 follow the topics of table A.1.
_QUESTIONS = {
    "S1": N_("Does it bear directly on a safety characteristic?"),
    "E1": N_("Does it show that a key process is within its limits?"),
    "E2": N_("Does it control a key parameter of the product?"),
    "E3": N_("Do safety or efficacy depend directly on its working?"),
    "E4": N_("Does its data go into the product's records of proof?"),
    "E5": N_("Does it touch the product's main structure?"),
    "E6": N_("Does it obtain, keep or measure a key performance figure?"),
    "E7": N_("Does it bring about or hold a key state of the product?"),
    "E8": N_("Is it very complex, very new or very costly to repair?"),
}
_CODES = [f"{letter}{number}" for letter in "SE" for number in range(1, 41)]
_PART, _FUNCTION = N_("Part name"), N_("Its function")

COLUMNS = (
    column("part", _PART, TEXT, "component", "部件", "组件名称", needed=True),
    column("function", _FUNCTION),
    *(Column(code.lower(), (), YES_NO, required=False, allow_empty=True) for code in _CODES),
)


def template(_: Translate) -> list[list[str]]:
    return [[_(_PART), _(_FUNCTION), *(_heading(code, _) for code in _QUESTIONS)]]


def screen(table: Table, _: Translate) -> Worksheet:
    codes = [code for code in _CODES if code.lower() in table]
    if not codes:
        raise InputError(f"{table.source}: has no question: head each column S1, E1, E2 and so on")
    parts: list[dict[str, Any]] = []
    seen: dict[str, int] = {}
    for index, row in enumerate(table.records()):
        if row["part"] is None:
            raise table.error(index, "part", "is empty: name the part, or delete the row")
        if (first := seen.setdefault(row["part"].casefold(), index)) != index:
            raise table.error(index, "part", f"is in row {table.row_numbers[first]} too: keep one")
        yes, unanswered = ([c for c in codes if row[c.lower()] is state] for state in (True, None))
        key = True if yes else None if unanswered else False
        known = {name: row[name] for name in ("part", "function")}
        parts.append(known | {"key": key, "yes": yes, "unanswered": unanswered})
    parts.sort(key=lambda part: (-len(part["yes"]), part["key"] is False))
    words = {True: _("Key part"), False: _("Not a key part"), None: _("Not yet settled")}
    ranking = [
        [p["part"], p["function"] or "", ", ".join(p["yes"]) or "—", words[p["key"]]] for p in parts
    ]
    columns = [(_(_PART), 24), (_(_FUNCTION), 34), (_("Answered yes"), 24), (_("Finding"), 18)]
    questions = [[code, _question(code, table.header(code.lower()), _)] for code in codes]
    summary = _("Key parts: {key} of {count}. A part is key if any question is answered yes.")
    warnings = [
        _("{part} has no answer to {questions}, so it may yet be a key part.").format(
            part=part["part"], questions=", ".join(part["unanswered"])
        )
        for part in parts
        if part["key"] is None
    ]
    if not any(code.startswith("S") for code in codes):
        warnings.append(_("There is no question on safety."))
    return Worksheet(
        _("Screening for key parts (lifetime standard, A.2)"),
        {"parts": parts},
        [summary.format(key=sum(bool(part["key"]) for part in parts), count=len(parts))],
        [
            Listing(_("Parts, by the number of answers of yes"), columns, ranking),
            Listing(_("Questions asked"), [(_("Code"), 10), (_("Question"), 90)], questions),
        ],
        warnings,
    )


def _heading(code: str, _: Translate) -> str:
    return f"{code} ({_(_QUESTIONS[code])})"


def _question(code: str, header: str, _: Translate) -> str:
    """Return the template's question in the reader's language, or else the user's own."""
    if code in _QUESTIONS:
        ours = (code, _heading(code, str), _heading(code, translator("zh")))
        if word_key(header) in map(word_key, ours):
            return _(_QUESTIONS[code])
    return header[len(code) :].strip(" ()（）:：")
