"""The plans that ask something of each unit, and the size of a sample from a lot."""

from analysis import plans
from analysis.plans.durability import DURABILITY_MULTIPLE, DURABILITY_UNITS
from analysis.plans.samples import check_units
from rig.evaluation.history import History
from rig.evaluation.readout import Readout, Translate, hours, number, percent


def weibull_readout(
    _: Translate, shape: float, beta: float, units: int, allowed: int, life_h: float | None
) -> Readout:
    multiple = plans.weibull_test_multiple(shape, beta, units, allowed)
    each_h = life_h and multiple * life_h
    facts = [
        (_("Units to test"), str(units)),
        (_("Units that may fail"), str(allowed)),
        (_("Multiple of the mean life, g"), number(multiple)),
        (_("True consumer's risk β"), percent(beta)),
    ]
    if each_h:
        facts.append((_("Each unit runs"), hours(each_h)))
    return Readout(
        _("Weibull mean-life plan (lifetime D.2)"),
        {"units": units, "allowed": allowed, "multiple": multiple, "each_h": each_h, "beta": beta},
        facts,
        notes=[_("The risk holds only if the true shape is {shape:g}.").format(shape=shape)],
    )


def success_run_readout(
    _: Translate, reliability: float, confidence: float, life_h: float | None
) -> Readout:
    readout = _sample(_("Success run (lifetime annex E)"), _, reliability, confidence)
    readout.fields["each_h"] = life_h
    readout.facts += [
        (_("Each unit runs"), hours(life_h) if life_h else _("the whole life to be shown")),
        (_("Units that may fail"), "0"),
    ]
    return readout


def first_failure_readout(
    _: Translate, reliability: float, confidence: float, history: History | None
) -> Readout:
    readout = _sample(_("First-failure test (lifetime annex C)"), _, reliability, confidence)
    readout.fields["life_h"] = None
    if history is None:
        readout.notes.append(
            _("The time of the first failure bounds the reliable life from below.")
        )
        return readout
    needed, run_h = readout.fields["units"], sorted(history.unit_hours.values(), reverse=True)
    if len(run_h) < needed:
        raise ValueError(
            f"this reliability and confidence need {needed} units, and there are {len(run_h)}"
        )
    first_h = [failure.unit_h for failure in history.failures[:1]]
    life_h = readout.fields["life_h"] = min([run_h[needed - 1], *first_h])
    readout.facts.append((_("Reliable life, lower bound"), hours(life_h)))
    if [life_h] != first_h:
        text = _("The bound is the time that {units} units ran with no failure.")
        readout.notes.append(text.format(units=needed))
    _add_notes(readout, history, _)
    return readout


def assurance_readout(_: Translate, mtbf_h: float, multiple: float, units: int) -> Readout:
    check_units(units)
    chance, each_h = plans.assurance_probability(multiple), multiple * mtbf_h
    facts = [
        (_("Failure-free stretch that each unit needs"), hours(each_h)),
        (_("It must lie within"), hours(2 * each_h)),
        (_("Chance that a unit with this MTBF passes"), percent(chance, 3)),
    ]
    if units > 1:
        label = _("Chance that all {units} pass").format(units=units)
        facts.append((label, percent(chance**units, 3)))
    half = percent(plans.assurance_probability(2 * multiple) ** units, 1)
    text = _(
        "This test guards a known MTBF and proves none: at half the MTBF, {chance} still pass."
    )
    return Readout(
        _("Reliability assurance test (mtbf 5.2.2)"),
        {
            "units": units,
            "multiple": multiple,
            "each_h": each_h,
            "longest_h": 2 * each_h,
            "pass_probability": chance**units,
        },
        facts,
        notes=[text.format(chance=half)],
    )


def durability_readout(
    _: Translate,
    claim_h: float,
    units: int,
    factors: plans.DurabilityFactors,
    history: History | None,
) -> Readout:
    """Say how long the units must run for a claim, or with `history` what life they showed."""
    readout = Readout(
        _("Durability test (mtbf 5.3.2.1, annex C)"),
        {"units": units, **vars(factors), "each_h": factors.k * claim_h},
        [
            (_("Claimed lifetime"), hours(claim_h)),
            (_("Units to test"), str(units)),
            *(
                (label, _("not tabled: agree on a value") if factor is None else f"{factor:.4g}")
                for label, factor in (
                    (_("K, if no unit fails"), factors.k),
                    (_("K0, if some fail"), factors.k0),
                    (_("K1, if all fail"), factors.k1),
                )
            ),
            (_("Least time for each unit, if none fails"), hours(factors.k * claim_h)),
        ],
    )
    readout.fields |= {"life_h": None, "verdict": None}
    if not DURABILITY_UNITS[0] <= units <= DURABILITY_UNITS[1]:
        readout.notes.append(_("The standard asks for 2 to 5 units."))
    if factors.k > DURABILITY_MULTIPLE[1]:
        text = _("K is over 1.5, so the standard's 1.2 to 1.5 times the claim cannot show it.")
    else:
        text = _(
            "The standard runs each unit for 1.2 to 1.5 times the claim: take at least K times."
        )
    readout.notes.append(text)
    if history:
        failed = len({failure.unit for failure in history.failures})
        life_h = plans.durability_life(sum(history.lives_h().values()), units, failed, factors)
        shown = life_h >= claim_h * (1 - 1e-12) and not any(f.critical for f in history.failures)
        readout.fields |= {"life_h": life_h, "verdict": "accept" if shown else "reject"}
        readout.facts += [
            (_("Units that failed"), str(failed)),
            (_("Life that the test shows"), hours(life_h)),
            (_("The claim"), _("is shown") if shown else _("is not shown")),
        ]
        _add_notes(readout, history, _)
    return readout


def lot_readout(_: Translate, lot: int) -> Readout:
    recommended, largest = plans.lot_sample(lot)
    return Readout(
        _("Sample for the acceptance test of a lot (mtbf 5.2.1.1, table 3)"),
        {"lot": lot, "recommended": recommended, "largest": largest},
        [
            (_("Units in the lot"), f"{lot:,}"),
            (_("Recommended sample"), str(recommended)),
            (_("Largest sample"), str(largest)),
        ],
    )


def _sample(title: str, _: Translate, reliability: float, confidence: float) -> Readout:
    units = plans.success_run_units(reliability, confidence)
    reached = 1 - reliability**units
    return Readout(
        title,
        {"units": units, "reliability": reliability, "confidence": reached},
        [
            (_("Reliability to be shown"), number(reliability)),
            (_("Units to test"), f"{units:,}"),
            (_("Confidence that they give"), percent(reached, 3)),
        ],
    )


def _add_notes(readout: Readout, history: History, _: Translate) -> None:
    if any(failure.critical for failure in history.failures):
        readout.notes.append(_("A critical failure rejects the product (lifetime 12.2.1)."))
    readout.notes += history.notes
