import pytest

from analysis.counting import Occurrence, failure_weights, plan_count

RULES = ("mtbf", "lifetime", "grading")


def failure(severity="major", classification="relevant", recovered=False, unit="A", check="x"):
    return Occurrence(unit, (check,), severity, classification, recovered)


@pytest.mark.parametrize(
    ("history", "counts"),
    [
        ([failure()], (1, 1, 1)),
        ([failure("minor")], (1, 1, 0.5)),
        ([failure(recovered=True)], (1, 1, 0)),
        ([failure(recovered=True)] * 3, (1, 3, 0)),
        ([failure(recovered=True), failure(recovered=True, unit="B")], (2, 2, 0)),
        ([failure(recovered=True), failure(recovered=True, check="y")], (2, 2, 0)),
        ([failure(recovered=True), failure()], (2, 2, 1)),
        (
            [failure(classification="non-relevant", recovered=True), failure(recovered=True)],
            (1, 1, 0),
        ),
        ([failure(classification="dependent")], (0, 0, 0)),
        ([failure(classification="unrepaired")], (1, 1, 0)),
        ([failure(classification="site-repairable")], (1, 0, 1)),
        ([failure("critical", "critical", recovered=True)], (1, 1, 1)),
    ],
)
def test_each_standard_counts_in_its_own_way(history, counts):
    assert tuple(sum(failure_weights(history, rule)) for rule in RULES) == counts


def test_a_plan_sees_half_a_failure_as_a_whole_one():
    assert [plan_count(weights) for weights in ([], [0.5], [0.5, 0.5], [1, 0.5])] == [0, 1, 1, 2]
