"""What a sequential or fixed-time plan asks, and what it risks."""

from typing import Any

from analysis.plans import PLAN_NAMES, Plan, named_plan, outcome, true_risks
from analysis.plans.table import PLAN_SOURCES
from rig.evaluation.readout import Readout, Translate, hours, number, percent
from rig.i18n import N_

_SOURCES = {
    "mtbf annex B": N_("mtbf annex B"),
    "mtbf table 4": N_("mtbf table 4"),
    "lifetime table D.1": N_("lifetime table D.1"),
}


def plan_readout(
    plan: Plan, _: Translate, theta0_h: float | None = None, units: int | None = None
) -> Readout:
    risks = true_risks(plan)

    def span(multiple: float) -> str:
        parts = [f"{multiple:.5g} θ0"]
        if theta0_h:
            parts.append(hours(round(multiple * theta0_h, 1)))
        if theta0_h and units:
            days = number(round(multiple * theta0_h / units / 24, 1))
            parts.append(_("{days} d on {units} units").format(days=days, units=units))
        return " = ".join(parts)

    facts = [
        (_("Discrimination ratio D"), number(plan.ratio)),
        (_("True producer's risk α"), percent(risks.alpha, 3)),
        (_("True consumer's risk β"), percent(risks.beta, 3)),
        (_("Always rejects at failure"), str(plan.reject_at)),
        (_("Shortest time to accept"), span(plan.accept[0])),
        (_("Expected time at θ0"), span(risks.expected[0])),
        (_("Expected time at θ1"), span(risks.expected[1])),
        (_("Longest time"), span(plan.longest)),
    ]
    if theta0_h:
        facts.insert(0, ("θ0, θ1", f"{hours(theta0_h)}, {hours(theta0_h / plan.ratio)}"))
    fields = {
        **_plan_fields(plan),
        "theta0_h": theta0_h,
        "theta1_h": theta0_h and theta0_h / plan.ratio,
        "operating_characteristic": _curve(plan),
    }
    readout = Readout(_title(plan, _), fields, facts)
    readout.notes.append(_("Times are the sum over all units. The risks are exact."))
    if plan.is_fixed:
        in_theta1 = number(plan.longest * plan.ratio)
        readout.notes.append(
            _("Accept at {time} θ1 with at most {allowed} failures.").format(
                time=in_theta1, allowed=plan.reject_at - 1
            )
        )
    else:
        readout.header = (_("Failure count"), _("Reject at or before"), _("Accept at"))
        readout.rows = [
            (str(count), _line(reject, theta0_h), _line(accept, theta0_h))
            for count, (accept, reject) in enumerate(zip(plan.accept, plan.reject, strict=True))
        ]
    if units and units < plan.reject_at:
        readout.notes.append(
            _(
                "All {units} units can fail before a verdict: plan to repair or replace them."
            ).format(units=units)
        )
    return readout


def catalogue_readout(_: Translate) -> Readout:
    plans = [_plan_fields(named_plan(name)) for name in PLAN_NAMES]
    return Readout(
        _("The standards' MTBF plans, with their exact risks and times in θ0"),
        {"plans": plans},
        header=(
            _("Plan name"),
            "D",
            "α",
            "β",
            _("Rejects at"),
            _("Expected at θ0"),
            _("Longest"),
            _("Given in"),
        ),
        rows=[
            (
                plan["name"],
                number(plan["ratio"]),
                f"{100 * plan['alpha']:.1f} %",
                f"{100 * plan['beta']:.1f} %",
                str(plan["reject_at"]),
                f"{plan['expected'][0]:.2f}",
                f"{plan['longest']:.2f}",
                _(_SOURCES[PLAN_SOURCES[plan["name"]]]),
            )
            for plan in plans
        ],
    )


def campaign_lines(plan: Plan) -> str:
    """Return the [plan] keys that give a campaign this very table."""
    lines = ['use = "table"', f"ratio = {plan.ratio!r}", f"accept = {list(plan.accept)}"]
    if any(plan.reject):
        lines.append(f"reject = {[time or 0 for time in plan.reject]}")
    return "\n".join(["[plan]", *lines])


def _title(plan: Plan, _: Translate) -> str:
    if plan.name in PLAN_SOURCES:
        kind = _("Fixed-time plan {name}") if plan.is_fixed else _("Sequential plan {name}")
        return f"{kind.format(name=plan.name)} ({_(_SOURCES[PLAN_SOURCES[plan.name]])})"
    if plan.name == "fixed":
        return _("Designed fixed-time plan (lifetime equation D.1)")
    if plan.name == "sequential":
        return _("Designed truncated sequential plan, for the least expected time (mtbf 5.2.1.3)")
    return _("A plan from the user's own table (mtbf 5.2.1.3)")


def _plan_fields(plan: Plan) -> dict[str, Any]:
    risks = true_risks(plan)
    return {
        "name": plan.name,
        "ratio": plan.ratio,
        "alpha": risks.alpha,
        "beta": risks.beta,
        "reject_at": plan.reject_at,
        "accept": list(plan.accept),
        "reject": list(plan.reject),
        "expected": list(risks.expected),
        "longest": plan.longest,
    }


def _curve(plan: Plan) -> list[dict[str, float]]:
    """Return points that include θ1 and θ0, from well below the one to well above the other."""
    mtbfs = [plan.ratio ** (step / 4) for step in range(-8, 5)]
    return [
        {"mtbf": mtbf, "accept_probability": at.accept_probability, "expected": at.expected_time}
        for mtbf, at in ((mtbf, outcome(plan, mtbf)) for mtbf in mtbfs)
    ]


def _line(multiple: float | None, theta0_h: float | None) -> str:
    if multiple is None:
        return "-"
    return f"{number(multiple)} θ0" + (f" = {hours(multiple * theta0_h)}" if theta0_h else "")
