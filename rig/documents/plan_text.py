"""The statistical plan of a campaign, in words and as its decision table."""

from analysis.decisions import (
    AssuranceRule,
    DurabilityRule,
    FirstFailureRule,
    MeasureRule,
    MtbfRule,
    Rule,
    SurvivalRule,
)
from analysis.plans import true_risks
from rig.campaign.plan import rule_of
from rig.campaign.schema import Campaign
from rig.campaign.stress import acceleration_factor
from rig.documents.draft import NOTHING, Draft, Field
from rig.documents.formats import both_hours, short
from rig.evaluation.readout import Translate, percent
from rig.i18n import N_
from rig.log.records import MS_PER_H

_KINDS = {
    "weibull-mean-life": N_("Weibull mean life test (lifetime standard, D.2)"),
    "success-run": N_("Zero-failure test (lifetime standard, annex E)"),
    "first-failure": N_("Test to the first failure (lifetime standard, annex C)"),
    "assurance": N_("Reliability assurance test (mtbf standard, 5.2.2)"),
    "durability": N_("Durability test (mtbf standard, 5.3.2)"),
    "time-terminated": N_("Time-terminated test (mtbf standard, 6.4)"),
    "failure-terminated": N_("Failure-terminated test (mtbf standard, 6.4)"),
}
_OWN_TABLES = ("table", "sequential", "fixed")


def verifies(rule: Rule) -> bool:
    """Say whether a test checks a stated lifetime, or else finds one (lifetime 7.2, 7.1)."""
    return not isinstance(rule, MeasureRule | FirstFailureRule)


def kind_of_test(rule: Rule, _: Translate) -> str:
    return _("Lifetime verification test") if verifies(rule) else _("Lifetime determination test")


def plan_name(campaign: Campaign, rule: Rule, _: Translate) -> str:
    use = campaign.plan.use
    if not isinstance(rule, MtbfRule):
        return _(_KINDS[use])
    kind = _("Fixed-time plan") if rule.plan.is_fixed else _("Truncated sequential plan")
    return (
        _("{plan}, made for this test").format(plan=kind) if use in _OWN_TABLES else f"{kind} {use}"
    )


def lifetime_requirement(campaign: Campaign, rule: Rule, _: Translate) -> list[Field]:
    """Return what is to be shown, or the terms on which it is to be found."""
    plan, factor = campaign.plan, acceleration_factor(campaign)
    if isinstance(rule, MtbfRule):
        return [
            (_("Upper test MTBF θ0"), both_hours(rule.theta0_h, factor, _)),
            (_("Lower test MTBF θ1"), both_hours(rule.theta0_h / rule.plan.ratio, factor, _)),
        ]
    names = {
        "weibull-mean-life": _("Mean life to be shown"),
        "success-run": _("Reliable life to be shown"),
        "assurance": _("Least MTBF"),
        "durability": _("Claimed service life"),
    }
    if stated_ms := plan.life or plan.mtbf:
        stated_factor = factor if factor and plan.hours == "equivalent" else 1.0
        return [(names[plan.use], both_hours(stated_ms / MS_PER_H / stated_factor, factor, _))]
    return [(_("Lifetime requirement"), _("None is stated: the test measures it"))]


def describe_plan(draft: Draft, campaign: Campaign) -> None:
    _, plan = draft.translate, campaign.plan
    rule, factor = rule_of(campaign), acceleration_factor(campaign)
    figures, decision = _terms(rule, factor, _)
    given = [
        (_("Weibull shape m"), plan.shape),
        (_("Reliability R"), plan.reliability),
        (_("Confidence level 1 − α"), plan.confidence),
        (_("Significance level α"), None if isinstance(rule, MtbfRule) else plan.alpha),
        (_("Consumer's risk β"), None if isinstance(rule, MtbfRule) else plan.beta),
        (_("Lot size"), plan.lot),
    ]
    repairs = plan.on_failure == "repair"
    draft.fields(
        [
            (_("Statistical plan"), plan_name(campaign, rule, _)),
            *lifetime_requirement(campaign, rule, _),
            *((name, f"{value:.12g}") for name, value in given if value),
            (_("Number of units"), str(len(campaign.units))),
            *figures,
            (
                _("A unit that has failed"),
                _("is repaired and returned") if repairs else _("is withdrawn from the test"),
            ),
        ]
    )
    draft.say(decision, _("A critical failure rejects at once."))
    if isinstance(rule, MtbfRule):
        draft.say(
            _(
                "There is no accept while a unit has less than half the mean time of the units "
                "(mtbf standard, 6.3). Units withdrawn after a failure are left out of that "
                "comparison."
            )
        )
        if not rule.plan.is_fixed:
            _decision_table(draft, rule)


def _terms(rule: Rule, factor: float | None, _: Translate) -> tuple[list[Field], str]:
    """Return the figures that a rule works with, and the sentence that says how it decides."""
    each = _("Time for each unit")
    match rule:
        case MtbfRule():
            return _mtbf_terms(rule, factor, _)
        case SurvivalRule():
            figures = [
                (_("Units that the plan needs"), str(rule.units)),
                (each, both_hours(rule.each_h, factor, _)),
                (_("Failures allowed"), str(rule.allowed)),
            ]
            return figures, _(
                "The plan accepts when the units have run their time with no more failures than "
                "it allows, and rejects at the next one."
            )
        case FirstFailureRule():
            return [(_("Units that the plan needs"), str(rule.units))], _(
                "The test ends at the first counted failure, whose time is the lower confidence "
                "bound of the reliable life."
            )
        case AssuranceRule():
            return [(_("Failure-free stretch t"), both_hours(rule.stretch_h, factor, _))], _(
                "The plan accepts when every unit has run a stretch t with no counted failure "
                "within 2t, and rejects once a unit can no longer do so."
            )
        case DurabilityRule():
            factors = f"{rule.k:.3g}, {rule.k0:.3g}, {rule.k1:.3g}"
            return [(each, both_hours(rule.each_h, factor, _)), ("K, K0, K1", factors)], _(
                "The assessed life is the units' mean time divided by K, K0 or K1, as none, some "
                "or all of them have failed (mtbf standard, annex C). The plan accepts if it "
                "reaches the claimed life."
            )
        case MeasureRule():
            end = (
                (_("Cumulative time to run"), both_hours(rule.total_h, factor, _))
                if rule.total_h
                else (_("Failures that end the test"), str(rule.failures))
            )
            return [end], _("The test measures the MTBF, and gives no verdict of accept or reject.")


def _mtbf_terms(rule: MtbfRule, factor: float | None, _: Translate) -> tuple[list[Field], str]:
    plan, risks = rule.plan, true_risks(rule.plan)
    longest = _("Cumulative time to run") if plan.is_fixed else _("Longest cumulative time")
    figures = [
        (_("Discrimination ratio D"), f"{plan.ratio:g}"),
        (_("True producer's risk α"), percent(risks.alpha, 1)),
        (_("True consumer's risk β"), percent(risks.beta, 1)),
        (longest, both_hours(plan.longest * rule.theta0_h, factor, _)),
        (_("Failure count that rejects"), str(plan.reject_at)),
    ]
    return figures, _(
        "The plan accepts when the units' cumulative confirmed time reaches the accept line for "
        "the failures counted, and rejects when a failure reaches its limit. The first verdict "
        "reached stands."
    )


def _decision_table(draft: Draft, rule: MtbfRule) -> None:
    _, plan = draft.translate, rule.plan

    def line(multiple: float | None) -> list[str]:
        return [f"{multiple:.4g}", short(multiple * rule.theta0_h)] if multiple else [NOTHING] * 2

    draft.table(
        _("Decision table, by cumulative time"),
        [
            (_("Failures counted"), 16),
            (_("Reject at or before (× θ0)"), 21),
            (_("Reject at or before (test hours)"), 21),
            (_("Accept from (× θ0)"), 21),
            (_("Accept from (test hours)"), 21),
        ],
        ([str(r), *line(plan.reject[r]), *line(plan.accept[r])] for r in range(plan.reject_at)),
    )
    draft.note(_("A count of {count} rejects at any time.").format(count=plan.reject_at))
