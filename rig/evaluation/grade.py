"""A product's reliability grade, and which grades its records can support."""

import math

from analysis.grading import (
    LARGE_SAMPLE,
    LEAST_POPULATION,
    empirical_cdf,
    field_requirements,
    grade_reliability,
)
from rig.evaluation.history import History
from rig.evaluation.readout import Readout, Translate, hours, number, percent
from rig.i18n import N_

_FAILURES_LISTED = 50
_LEAST_TEST_UNITS = 2  # grading A.1.2
_SEVERITIES = {
    "critical": N_("1, critical"),
    "major": N_("2, major"),
    "minor": N_("3, minor"),
}


def grade_readout(
    history: History,
    _: Translate,
    lifetime_h: float,
    *,
    confidence: float = 0.9,
    population: int | None = None,
    years: float | None = None,
) -> Readout:
    """`history` must be counted by the grading rules. `years` replaces the span that it shows."""
    total_h, failures, sample = (
        history.total_h,
        history.equivalent_failures,
        len(history.unit_hours),
    )
    critical = [failure.unit for failure in history.failures if failure.critical]
    if not (total_h or critical):
        raise ValueError("there is no operating time to grade")
    result = grade_reliability(total_h, failures, lifetime_h, confidence, critical=bool(critical))
    in_field = history.origin == "field"
    readout = Readout(
        _("Reliability grade from field records (grading 4.2, annex B)")
        if in_field
        else _("Reliability grade from a test (grading 4.2, annex A, B.4)"),
        {
            "total_h": total_h,
            "equivalent_failures": failures,
            "reliable_life_h": result.reliable_life,
            "ratio": result.ratio,
            "grade": result.grade,
            "eligible": None,
            "missing": [],
            "lifetime_h": lifetime_h,
            "confidence": confidence,
            "mtbf_lower_h": result.mtbf_lower,
            "units": sample,
            "population": population,
            "years": history.years if years is None else years,
            "simulated": history.simulated,
        },
        [
            (_("Units on record"), f"{sample:,}"),
            (_("Total operating time"), hours(total_h)),
            (_("Equivalent failures (6.3)"), number(failures)),
            (
                _("MTBF, lower {level} bound").format(level=percent(confidence)),
                hours(result.mtbf_lower),
            ),
            (_("Reliable life t(0.8), lower bound"), hours(result.reliable_life)),
            (_("Claimed lifetime"), hours(lifetime_h)),
            (_("Ratio of the two"), f"{result.ratio:.5g}"),
            (_("Reliability grade"), str(result.grade or _("none: a critical failure (6.3 h)"))),
        ],
    )
    if in_field:
        _add_eligibility(readout, _)
    elif population is not None or years is not None:
        raise ValueError("--population and --years are for field records, and this is a test's log")
    elif sample < _LEAST_TEST_UNITS:
        readout.notes.append(_("Grading A.1.2 asks for at least 2 units on test."))
    _add_failures(readout, history, _)
    readout.notes += history.notes
    return readout


def _add_eligibility(readout: Readout, _: Translate) -> None:
    fields, label = readout.fields, _("Grades that the records can support (table C.2)")
    population, sample, years = fields["population"], fields["units"], fields["years"]
    if population is None:
        readout.facts.append((label, _("not checked, as the population is not given")))
        return
    if population < sample:
        raise ValueError(f"--population is {population}, but the records have {sample} units")
    requirements = field_requirements(population)
    fields["eligible"] = [each.grade for each in requirements if each.is_met(sample, years)]
    missing = fields["missing"]
    shown_years = number(math.floor(round(100 * years, 6)) / 100)
    if not requirements:
        text = _("Any grade needs a population of {least:,}, and this one is {population:,}.")
        missing.append(text.format(least=LEAST_POPULATION, population=population))
    elif sample < requirements[0].sample:
        text = _("Any grade needs a sample of {least:,} units, and the records have {sample:,}.")
        missing.append(text.format(least=requirements[0].sample, sample=sample))
    for each in requirements:
        if years < each.years:
            text = _("Grade {grade} needs {least:.3g} years on record, and there are {years}.")
            missing.append(text.format(grade=each.grade, least=each.years, years=shown_years))
    readout.facts += [
        (_("Units in the population"), f"{population:,}"),
        (_("Years on record"), shown_years),
        (label, ", ".join(map(str, fields["eligible"])) or _("no grade")),
    ]
    if fields["grade"] and fields["grade"] not in fields["eligible"]:
        text = _("Grade {grade} cannot be claimed on these records.")
        readout.notes.append(text.format(grade=fields["grade"]))
    readout.notes += missing


def _add_failures(readout: Readout, history: History, _: Translate) -> None:
    shares = [share for __, share in empirical_cdf(each.unit_h for each in history.failures)]
    ranked = list(zip(history.failures, shares, strict=True))
    readout.fields["failures"] = [
        {
            "unit": failure.unit,
            "unit_h": failure.unit_h,
            "severity": failure.severity,
            "weight": failure.weight,
            "description": failure.description,
            "cdf": share,
        }
        for failure, share in ranked
    ]
    formula = "i/n" if len(ranked) >= LARGE_SAMPLE else "(i-0.3)/(n+0.4)"
    readout.header = (
        _("Unit's hours"),
        _("Unit's serial"),
        _("Failure level"),
        _("Counts as"),
        _("F = {formula}, annex D").format(formula=formula),
    )
    readout.rows = [
        (
            number(failure.unit_h),
            failure.unit[:40],
            _(_SEVERITIES["critical" if failure.critical else failure.severity]),
            number(failure.weight),
            f"{share:.4f}",
        )
        for failure, share in ranked[:_FAILURES_LISTED]
    ]
    if len(ranked) > _FAILURES_LISTED:
        text = _("The first {shown} of {count:,} failures are listed; --json gives them all.")
        readout.notes.append(text.format(shown=_FAILURES_LISTED, count=len(ranked)))
