"""Failure modes, effects and criticality (lifetime standard, A.3): Cm = β α λ t, and Cr = Σ Cm."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from rig.evaluation.readout import Translate
from rig.i18n import N_
from rig.tables import FRACTION, HOURS, NUMBER, TEXT, Table, choice
from rig.worksheets.sheet import Listing, Worksheet, column

Mode = dict[str, Any]

_CLASSES = ("I", "II", "III", "IV")
_SEVERITY = choice(
    {
        roman: (str(number), f"{roman}类", f"{number}类", f"{numeral}类", f"class {roman}")
        for number, (roman, numeral) in enumerate(zip(_CLASSES, "一二三四", strict=True), 1)
    }
)
_LEVEL = re.compile(r"(?:level )?([a-e])级?", re.IGNORECASE)
_PER_HOUR = {"": 1.0, "1/h": 1.0, "/h": 1.0, "h-1": 1.0, "1/小时": 1.0, "fit": 1e-9}
_FACTORS = ("rate", "alpha", "beta", "hours")
_ROUNDING = 0.011  # three modes at 0.33 each are the whole

COLUMNS = (
    column("code", N_("Code")),
    column("part", N_("Part name"), TEXT, "item", "产品或功能标志", "部件", needed=True),
    column("function", N_("Its function")),
    column("mode", N_("Failure mode"), TEXT, "失效模式", needed=True),
    column("cause", N_("Cause of the mode"), TEXT, "failure cause"),
    column("phase", N_("Phase and way of working")),
    column("local_effect", N_("Local effect")),
    column("next_effect", N_("Effect one level up")),
    column("end_effect", N_("End effect")),
    column(
        "severity", N_("Severity class (I to IV)"), _SEVERITY, "严酷度类别", "严酷度", needed=True
    ),
    column("detection", N_("How it is detected")),
    column("design_measure", N_("Design measure")),
    column("compensation", N_("Compensation in use")),
    column(
        "source",
        N_("Probability level (A to E) or data source"),
        TEXT,
        "故障模式概率等级或故障数据源",
    ),
    column(
        "rate",
        N_("Failure rate λ (1/h)"),
        NUMBER,
        "failure rate",
        "故障率",
        "故障率λp",
        "failure rate λ",
        "故障率λ",
    ),
    column(
        "alpha",
        N_("Mode ratio α"),
        FRACTION,
        "α",
        "故障模式频数比",
        "故障模式频数比αj",
        "故障模式频数比αi",
    ),
    column("beta", N_("Effect probability β"), FRACTION, "β", "故障影响概率", "故障影响概率βj"),
    column(
        "hours",
        N_("Operating time t (h)"),
        HOURS,
        "operating time",
        "operating time t",
        "工作时间",
        "工作时间t",
    ),
    column("remarks", N_("Remarks")),
)
_HEADINGS = {each.name: each.headers[0] for each in COLUMNS}


def template(_: Translate) -> list[list[str]]:
    return [[_(heading) for heading in _HEADINGS.values()]]


def rank(table: Table, _: Translate) -> Worksheet:
    modes = list(_modes(table))
    warnings = list(_check_parts(table, modes, _))
    sums: dict[tuple[str, str], float] = defaultdict(float)
    for mode in modes:
        if mode["criticality"] is not None:
            sums[mode["part"], mode["severity"]] += mode["criticality"]
        elif not _level(mode):
            text = _("{part}, {mode}: has neither figures nor a probability level.")
            warnings.append(text.format_map(mode))
    modes.sort(key=_urgency)
    parts = sorted(sums.items(), key=lambda part: (_CLASSES.index(part[0][1]), -part[1]))
    by_part = Listing(
        _("Criticality of each part, within each severity class"),
        [(_("Part name"), 2), (_("Severity class"), 1), (_("Criticality Cr"), 1)],
        [[part, severity, f"{total:.4g}"] for (part, severity), total in parts],
    )
    return Worksheet(
        _("Failure modes, effects and criticality (lifetime standard, A.3)"),
        {
            "modes": modes,
            "parts": [{"part": p, "severity": s, "criticality": total} for (p, s), total in parts],
        },
        [
            _(
                "Modes are ranked by severity class, then by criticality Cm = β α λ t or by "
                "probability level. A part's Cr is the sum of its Cm within a class."
            )
        ],
        [_ranking(modes, _), *[by_part] * bool(parts), _effects(modes, _)],
        warnings,
        wide=True,
    )


def _modes(table: Table) -> Iterator[Mode]:
    unit = (table.unit("rate") or "").replace(" ", "").replace("−", "-")
    if unit not in _PER_HOUR:
        raise table.error(0, "rate", f'is in "{unit}": give the failure rate in 1/h or in FIT')
    above: Mode = {}
    for index, mode in enumerate(table.records()):
        if mode["rate"] is not None:
            mode["rate"] *= _PER_HOUR[unit]
        if mode["part"] is None and above:  # a cell merged over a part's modes
            merged = ("part", "function", *["rate", "hours"] * (mode["alpha"] is not None))
            mode |= {name: above[name] for name in merged if mode[name] is None}
        given = [name for name in _FACTORS if mode[name] is not None]
        for name in ("part", "mode", "severity", *(_FACTORS if given else ())):
            if mode[name] is None:
                fix = "criticality needs all of λ, α, β and t" if name in _FACTORS else "fill it in"
                raise table.error(index, name, f"{_HEADINGS[name]} is empty: {fix}")
        for name in given:
            most = 1e9 if name == "hours" else 1
            if not 0 <= mode[name] <= most:
                raise table.error(index, name, f"is {mode[name]:g}: it must be from 0 to {most:g}")
        above = mode | {"criticality": math.prod(mode[name] for name in given) if given else None}
        yield above


def _check_parts(table: Table, modes: list[Mode], _: Translate) -> Iterator[str]:
    """The ratios of a part's modes share out one failure rate."""
    firsts: dict[tuple[str, str], Mode] = {}
    shares: dict[tuple[str, str], float] = defaultdict(float)
    for index, mode in enumerate(modes):
        if mode["criticality"] is None:
            continue
        key = mode["part"], mode["phase"]
        if mode["rate"] != firsts.setdefault(key, mode)["rate"]:
            problem = f"differs from the rate of {mode['part']} above: a part has one in each phase"
            raise table.error(index, "rate", problem)
        shares[key] += mode["alpha"]
        if shares[key] > 1 + _ROUNDING:
            problem = f"brings the ratios of {mode['part']} to {shares[key]:g}: they add up to 1"
            raise table.error(index, "alpha", problem)
    for (part, __), share in shares.items():
        if share < 1 - _ROUNDING:
            text = _("The mode ratios of {part} add up to only {share:g}: a mode may be missing.")
            yield text.format(part=part, share=share)


def _level(mode: Mode) -> str:
    match = _LEVEL.fullmatch(mode["source"] or "")
    return match[1].upper() if match else ""


def _urgency(mode: Mode) -> tuple[int, float, str]:
    return _CLASSES.index(mode["severity"]), -(mode["criticality"] or 0), _level(mode) or "Z"


def _listing(title: str, widths: dict[str, float], modes: list[Mode], _: Translate) -> Listing:
    short = {"severity": _("Severity class"), "criticality": _("Criticality Cm")}
    columns = [(short.get(name) or _(_HEADINGS[name]), width) for name, width in widths.items()]
    rows = [
        [str(place), *(_text(mode[name]) for name in widths)] for place, mode in enumerate(modes, 1)
    ]
    return Listing(title, [(_("Rank"), 4.5), *columns], rows)


def _text(value: str | float | None) -> str:
    if isinstance(value, float):
        return f"{value:.0f}" if value >= 1000 else f"{value:.4g}"
    return value or "—"


def _ranking(modes: list[Mode], _: Translate) -> Listing:
    widths: dict[str, float] = {"code": 6, "part": 14, "mode": 18, "severity": 7, "source": 14}
    widths |= dict.fromkeys((*_FACTORS, "criticality"), 8)
    return _listing(_("Criticality analysis (table A.3 of the standard)"), widths, modes, _)


def _effects(modes: list[Mode], _: Translate) -> Listing:
    names = [name for name in _HEADINGS if name not in ("code", "severity", "source", *_FACTORS)]
    widths = {name: 9.0 for name in names if any(mode[name] for mode in modes)}
    return _listing(_("Modes and effects (table A.2 of the standard)"), widths, modes, _)
