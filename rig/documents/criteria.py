"""What is measured, with which instruments, and what counts as a failure."""

import re
from collections.abc import Mapping
from datetime import date

from analysis.counting import Counting, Occurrence, failure_weights
from drivers import driver_info
from rig.campaign.schema import Calibration, Campaign
from rig.documents.draft import BLANK, Draft
from rig.documents.formats import CLASSIFICATIONS, SEVERITIES, requirement
from rig.i18n import N_

_ROLES = {
    "chamber": N_("Climate chamber"),
    "supply": N_("Programmable supply"),
    "meter": N_("Measuring instrument"),
    "switch": N_("Relay board"),
}
_METHODS = {
    "meter": N_("Read by a meter"),
    "supply-current": N_("Current read by the supply"),
    "query": N_("Query to the unit"),
    "program": N_("Test program"),
    "function": N_("Test program"),
    "ask": N_("Seen by the operator"),
}
_RULES = {
    "mtbf": N_("mtbf standard, 6.2"),
    "lifetime": N_("lifetime standard, 12.2"),
    "grading": N_("grading standard, 6.3"),
}
_SHORT_BLANK = BLANK[:8]


def equipment_table(
    draft: Draft,
    campaign: Campaign,
    identities: Mapping[str, str] | None = None,
    last_day: date | None = None,
) -> None:
    """With `last_day`, a calibration that ran out before it is pointed out (lifetime clause 10)."""
    _, rows, expired = draft.translate, [], []
    for name, instrument in campaign.instruments.items():
        calibration = instrument.calibration or Calibration()
        rows.append(
            [
                f"{_(_ROLES[driver_info(instrument.driver).role])}\n({name})",
                re.sub(", ?", ", ", (identities or {}).get(name) or instrument.driver),
                calibration.certificate or _SHORT_BLANK,
                str(calibration.expires or _SHORT_BLANK),
                f"±{calibration.error:g}" if calibration.error else _SHORT_BLANK,
            ]
        )
        if last_day and calibration.expires and calibration.expires < last_day:
            expired.append(name)
    columns = [
        (_("Equipment"), 22),
        (_("Type or identity"), 32),
        (_("Calibration certificate"), 20),
        (_("Valid until"), 13),
        (_("Largest error"), 13),
    ]
    draft.table(_("Equipment and its calibration"), columns, rows or [[_SHORT_BLANK] * 5] * 3)
    if expired:
        text = _("The calibration of {names} does not last to the end of the test ({day}).")
        draft.warn(text.format(names=draft.listing(expired), day=last_day))


def checks_table(draft: Draft, campaign: Campaign) -> None:
    _ = draft.translate
    rows = [
        [
            check.name,
            _(_METHODS[check.kind]) if check.kinds else _SHORT_BLANK,
            requirement(check, _),
            _("Continuously") if check.continuous else _("In each round"),
            _(SEVERITIES[check.severity]),
        ]
        for check in campaign.checks
    ]
    columns = [
        (_("Test item"), 20),
        (_("How it is measured"), 20),
        (_("Requirement"), 30),
        (_("When it is measured"), 15),
        (_("If it fails"), 15),
    ]
    draft.table(_("Checks and their criteria"), columns, rows or [[_SHORT_BLANK] * 5] * 3)


def counting_table(draft: Draft, counting: Counting) -> None:
    """The weights come from the code that counts, so that the two cannot differ."""
    _ = draft.translate
    restarted = Occurrence("", ("",), "major", recovered=True)
    cases = [
        (_("Relevant failure, or one of unknown cause"), [Occurrence("", (), "major")]),
        (_("Relevant failure of minor severity"), [Occurrence("", (), "minor")]),
        (_("Gone after a restart, the first time"), [restarted]),
        (_("Gone after a restart, again on the same unit and check"), [restarted] * 2),
        *(
            (_(CLASSIFICATIONS[kind]), [Occurrence("", (), "major", kind)])
            for kind in ("unrepaired", "site-repairable", "dependent", "non-relevant")
        ),
    ]
    draft.table(
        _("How failures are counted ({rules})").format(rules=_(_RULES[counting])),
        [(_("Kind of failure"), 80), (_("Counted as"), 20)],
        ([name, f"{failure_weights(found, counting)[-1]:g}"] for name, found in cases),
    )


def plan_counting(draft: Draft, counting: Counting) -> None:
    _ = draft.translate
    counting_table(draft, counting)
    draft.note(
        _(
            "A failure is relevant until a named person classifies it otherwise, with a reason. "
            "The plan takes the sum rounded up."
        )
    )


def time_rules(draft: Draft) -> None:
    _ = draft.translate
    draft.say(
        _(
            "A unit earns time while it is powered and the conditions are within the tolerance "
            "band. That time is confirmed up to the last round of checks that the unit passed, and "
            "only confirmed time counts. A failure found in a round is dated at the unit's last "
            "passed round, unless its moment is known. A check that could not be measured confirms "
            "nothing, and is not a failure of the unit."
        )
    )
