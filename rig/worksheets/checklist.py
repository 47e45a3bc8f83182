"""The qualitative evaluation of reliability and of service life (mtbf standard, 4.4.1, 5.3.1.2)."""

from collections import Counter

from rig.evaluation.readout import Translate
from rig.i18n import N_
from rig.tables import TEXT, Table, choice
from rig.tables.columns import word_key
from rig.worksheets.sheet import Listing, Worksheet, column

_ITEMS = {
    "4.4.1 a": N_(
        "Are the materials, the design and the processes proven ones, where they can be?"
    ),
    "4.4.1 b": N_("Was it designed and tested for the environments of its whole life?"),
    "4.4.1 c": N_("Has the worst case been analysed and tested?"),
    "4.4.1 d": N_("Is there a reliability plan for design and production, and was it carried out?"),
    "4.4.1 e": N_("Were defects sought by FMEA, fault trees, stress screening or growth tests?"),
    "4.4.1 f": N_("Are failures reported, analysed, corrected and closed in a FRACAS or the like?"),
    "4.4.1 g": N_("Does the quality data of the units sold support the requirement?"),
    "5.3.1.2 a": N_("Will spares and service outlast production by more than the claimed life?"),
    "5.3.1.2 b": N_("Do the parts that cannot be replaced outlast the claimed life?"),
    "5.3.1.2 c": N_("Do the parts that cost more than the unit's residual value outlast it too?"),
    "5.3.1.2 d": N_("Do the years in use and failure rates of earlier products support the claim?"),
}
# From what most needs seeing to, to what least does.
_ANSWERS = {
    "no": N_("Not met"),
    "partly": N_("Partly met"),
    None: N_("No answer"),
    "yes": N_("Met"),
    "not-applicable": N_("Does not apply"),
}
_ANSWER = choice(
    {
        "yes": ("y", "met", "是", "符合", "满足", "√", "✓"),
        "no": ("n", "not met", "否", "不符合", "不满足", "×"),
        "partly": ("partly met", "部分", "部分符合", "部分满足"),
        "not-applicable": ("does not apply", "不适用", "na"),
    }
)
COLUMNS = (
    column("item", N_("Clause"), TEXT, needed=True),
    column("question", N_("Question")),
    column("answer", N_("Answer (yes, partly, no, not applicable)"), _ANSWER, "回答", needed=True),
    column("evidence", N_("Evidence")),
)


def template(_: Translate) -> list[list[str]]:
    header = [_(each.headers[0]) for each in COLUMNS]
    return [header, *([item, _(question), "", ""] for item, question in _ITEMS.items())]


def review(table: Table, _: Translate) -> Worksheet:
    """An item of the standard whose row was deleted is unanswered, and not thereby met."""
    items = {
        word_key(item): {"item": item, "question": _(question), "answer": None, "evidence": None}
        for item, question in _ITEMS.items()
    }
    seen: dict[str, int] = {}
    for index, row in enumerate(table.records()):
        key = word_key(row["item"] or "")
        if not key or (key not in items and not row["question"]):
            problem = "is no item of the template: give one of your own a number and a question"
            raise table.error(index, "item", problem)
        if (first := seen.setdefault(key, index)) != index:
            raise table.error(index, "item", f"is in row {table.row_numbers[first]} too: keep one")
        items.setdefault(key, row).update(answer=row["answer"], evidence=row["evidence"])
    ranked = sorted(items.values(), key=lambda item: list(_ANSWERS).index(item["answer"]))
    counts = Counter(item["answer"] for item in ranked)
    summary = _("Met: {yes}. Partly met: {partly}. Not met: {no}. Not applicable: {other}.").format(
        yes=counts["yes"], partly=counts["partly"], no=counts["no"], other=counts["not-applicable"]
    )
    gaps = {
        _("These items have no answer: {items}."): [i for i in ranked if i["answer"] is None],
        _("These items are answered with no evidence: {items}."): [
            item for item in ranked if item["answer"] not in (None, "no") and not item["evidence"]
        ],
    }
    columns = [(_("Clause"), 11), (_("Question"), 43), (_("Finding"), 14), (_("Evidence"), 32)]
    rows = [
        [str(i["item"]), str(i["question"]), _(_ANSWERS[i["answer"]]), i["evidence"] or ""]
        for i in ranked
    ]
    return Worksheet(
        _("Qualitative evaluation (mtbf standard, 4.4.1 and 5.3.1.2)"),
        {"items": ranked},
        [summary],
        [Listing(_("Items, with those not met first"), columns, rows)],
        [
            text.format(items=", ".join(str(item["item"]) for item in found))
            for text, found in gaps.items()
            if found
        ],
    )
