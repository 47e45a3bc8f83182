import pytest
from pytest import approx

from analysis import grade_reliability
from analysis.grading import empirical_cdf, field_requirements, grade_of_ratio


@pytest.mark.parametrize(
    ("total", "failures", "life"), [(2e6, 10.5, 27_886.9), (1e5, 0, 9691.00), (79_000, 2, 3312.15)]
)
def test_reliable_life_has_its_reference_values(total, failures, life):
    assert grade_reliability(total, failures, 5000).reliable_life == approx(life, rel=2e-6)


def test_grades_at_their_edges():
    ratios = (0.7, 0.1 * 7, 0.6999, 0.4001, 0.4, 0.1 + 0.2 + 0.1, 0)
    assert [grade_of_ratio(ratio) for ratio in ratios] == [1, 1, 2, 2, 3, 3, 3]


def test_a_critical_failure_leaves_no_grade():
    assert grade_reliability(1e9, 1, 100, critical=True).grade is None


@pytest.mark.parametrize(
    ("populations", "sample", "years"),
    [
        ((10_000, 10**7), 2000, [2, 1 + 8 / 12, 1.5]),
        ((5000, 9999), 1200, [3, 2.5, 2]),
        ((3000, 4999), 800, [4, 3, 2.5]),
        ((1000, 2999), 300, [5, 4, 3]),
        ((1, 999), None, []),
    ],
)
def test_each_row_of_table_c2_includes_its_lower_limit(populations, sample, years):
    for rows in map(field_requirements, populations):
        assert [row.years for row in rows] == approx(years)
        for row in rows:
            assert row.is_met(sample, row.years)
            assert not row.is_met(sample - 1, 99) and not row.is_met(sample, row.years - 0.01)


def test_the_empirical_cdf_changes_formula_at_twenty_failures():
    assert empirical_cdf([30, 10]) == [(10, approx(0.7 / 2.4)), (30, approx(1.7 / 2.4))]
    assert empirical_cdf(range(19))[-1][1] == approx(18.7 / 19.4)
    assert [share for _, share in empirical_cdf(range(20))][::19] == [0.05, 1]
