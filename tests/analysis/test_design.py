import numpy as np
import pytest
from pytest import approx
from scipy.optimize import minimize

from analysis import Plan, design_fixed, design_sequential, named_plan, true_risks


@pytest.mark.parametrize(
    ("risk", "ratio", "allowed", "time_in_theta1"), [(0.1, 3, 5, 9.2747), (0.2, 2, 6, 9.0754)]
)
def test_fixed_plans_have_their_reference_values(risk, ratio, allowed, time_in_theta1):
    plan = design_fixed(risk, risk, ratio)
    assert plan.is_fixed
    assert (plan.reject_at - 1, plan.longest * ratio) == (allowed, approx(time_in_theta1))


@pytest.mark.parametrize(("name", "most"), [("4:3", 3.32), ("4:6", 4.20), ("4:9", 2.35)])
def test_designed_plans_beat_the_standards_on_their_own_terms(name, most):
    standard = named_plan(name)
    asked = true_risks(standard)
    plan = design_sequential(
        asked.alpha, asked.beta, standard.ratio, standard.longest, standard.reject_at
    )
    risks = true_risks(plan)
    assert risks.alpha <= asked.alpha and risks.beta <= asked.beta
    assert plan.longest <= standard.longest and plan.reject_at <= standard.reject_at
    assert sum(risks.expected) <= most < sum(asked.expected)


@pytest.mark.parametrize(
    ("alpha", "beta", "ratio"),
    [
        (0.1, 0.1, 1.5),
        (0.1, 0.1, 2),
        (0.05, 0.2, 2.5),
        (0.001, 0.4, 3),
        (0.4, 0.001, 3),
        (0.3, 0.3, 3.37),
        (0.3, 0.3, 10),
        (0.49, 0.49, 1.1),
        (0.01, 0.01, 100),
    ],
)
def test_true_risks_never_exceed_those_asked_for(alpha, beta, ratio):
    fixed = true_risks(design_fixed(alpha, beta, ratio))
    sequential = true_risks(design_sequential(alpha, beta, ratio))
    assert max(fixed.alpha, sequential.alpha) <= alpha
    assert max(fixed.beta, sequential.beta) <= beta
    assert sum(sequential.expected) <= sum(fixed.expected) * 1.005


def test_a_general_optimiser_cannot_improve_on_a_design():
    def risks(x):
        accept = np.sort(x[:3]).tolist()
        return true_risks(Plan("own", 2, accept, [None, None, min(x[3], accept[2] / 2)], 3))

    best = minimize(
        lambda x: sum(risks(x).expected),
        [0.86, 1.55, 2.25, 0.3],
        method="SLSQP",
        bounds=[(0.01, 2.25)] * 4,
        constraints={"type": "ineq", "fun": lambda x: [0.29 - risks(x).alpha, 0.3 - risks(x).beta]},
    )
    designed = true_risks(design_sequential(0.29, 0.3, 2, 2.25, 3))
    assert sum(designed.expected) == approx(best.fun, rel=0.003)


def test_limits_that_only_the_fixed_plan_meets_are_met():
    fixed = design_fixed(0.0944, 0.0987, 3)
    plan = design_sequential(0.0944, 0.0987, 3, fixed.longest, fixed.reject_at)
    assert true_risks(plan).alpha <= 0.0944 and true_risks(plan).beta <= 0.0987
    assert plan.longest <= fixed.longest


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((10, 0.1, 2), "write 0.1 for 10 %"),
        ((0.1, 0.5, 2), "beta is 0.5"),
        ((0.1, 0.1, 1), "ratio is 1"),
        ((0.1, 0.1, float("nan")), "ratio is nan"),
        ((0.1, 0.1, 1.01), "over 500 failures"),
        ((0.1, 0.1, 2, 5), "within 5 θ0: allow 10.065 θ0 and 15 failures"),
        ((0.1, 0.1, 2, None, 5), "and 5 failures"),
        ((0.1, 0.1, 2, -1), "longest is -1"),
        ((0.1, 0.1, 2, None, 0), "reject_at is 0"),
    ],
)
def test_a_request_that_cannot_be_met_is_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        design_sequential(*arguments)
