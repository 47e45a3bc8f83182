import shlex
import tomllib
from pathlib import Path

import pytest
from pytest import approx

from analysis import Plan, true_risks

DATA = Path(__file__).parents[3] / "examples" / "data"


@pytest.fixture
def plan(command):
    return lambda line, *more: command("plan", *shlex.split(line), *more)


def test_show_gives_the_table_and_its_true_risks(plan):
    result = plan("show 4:6 --theta1 '200 h' --json").json
    assert (result["alpha"], result["beta"]) == approx((0.22310, 0.22497), abs=5e-6)
    assert result["expected"] == approx([2.4111, 1.8602], abs=5e-5)
    assert result["accept"] == [1.40, 2.09, 2.79, 3.48, 4.17, 4.87, 4.87, 4.87]
    assert result["reject"] == [None, None, 0.35, 1.04, 1.73, 2.43, 3.12, 3.81]
    assert (result["reject_at"], result["theta0_h"]) == (8, 400)
    curve = {
        each["mtbf"]: each["accept_probability"] for each in result["operating_characteristic"]
    }
    assert (1 - curve[1], curve[0.5]) == (result["alpha"], result["beta"])


def test_show_names_its_source_and_gives_hours_and_days(plan):
    text = plan("show 4:9 --theta0 '400 h' --units 4").out
    assert "mtbf annex B" in text and "1.55 θ0 = 620 h" in text and "9.4 d on 4 units" in text
    assert "Accept at 5.5 θ1 with at most 2 failures" in plan("show d2").out
    assert plan("list").out.count("lifetime table D.1") == 7


def test_a_designed_plan_can_be_pasted_into_a_campaign(plan):
    request = "design --alpha 0.2 --beta 0.15 --ratio 2.5 --longest 4"
    result, text = plan(request, "--json").json, plan(request).out
    keys = tomllib.loads(text[text.index("[plan]") :])["plan"]
    reject = [time or None for time in keys["reject"]]
    risks = true_risks(Plan("table", keys["ratio"], keys["accept"], reject, len(reject)))
    assert risks.alpha == result["alpha"] <= 0.2 and risks.beta == result["beta"] <= 0.15
    assert result["longest"] <= 4


@pytest.mark.parametrize(
    ("line", "fields"),
    [
        ("design --alpha .1 --beta .1 --ratio 3 --fixed", {"reject_at": 6, "longest": 9.2747 / 3}),
        (
            "weibull-mean-life --shape 2 --beta 0.1 --units 10 --allowed 1 --life '1000 h'",
            {"multiple": 0.723176, "each_h": 723.176},
        ),
        ("success-run --reliability 0.9 --confidence 0.9 --life 2d", {"units": 22, "each_h": 48}),
        ("first-failure --reliability 0.95 --confidence 0.95", {"units": 59}),
        ("assurance --mtbf '1000 h'", {"each_h": 212, "pass_probability": 0.98047}),
        (
            "durability --life 1000h --units 3 --shape 3 --reliability 0.8 --alpha 0.2 --k1 2",
            {"k": 1.33965, "k0": 1.49, "k1": 2, "each_h": 1339.65},
        ),
        ("lot 60", {"recommended": 8, "largest": 19}),
    ],
)
def test_each_plan_gives_its_reference_values_and_names_its_clause(plan, line, fields):
    result = plan(line, "--json").json
    assert {name: result[name] for name in fields} == approx(fields, rel=1e-5)
    assert "(mtbf " in result["method"] or "(lifetime " in result["method"]
    assert plan(line).out.startswith(result["method"])


def test_a_durability_test_is_evaluated_from_its_table(plan):
    line, table = "durability --k 1.34 --k0 1.49 --json --life", DATA / "durability-results.csv"
    result = plan(line, "4800 h", table).json
    assert (result["life_h"], result["verdict"]) == (approx(21_840 / 3 / 1.49), "accept")
    assert plan(line, "4900 h", table).json["verdict"] == "reject"
    assert "needs k0" in plan("durability --k 1.34 --life 1h", table).err


def test_a_first_failure_bounds_the_life_only_as_far_as_enough_units_ran(plan, tmp_path):
    def life_h(rows):
        (tmp_path / "t.csv").write_text("time,status,count\n" + rows, encoding="utf-8")
        return plan("first-failure --reliability 0.9 --confidence 0.9 --json", tmp_path / "t.csv")

    assert life_h("700,F,1\n900,F,1\n1000,S,20").json["life_h"] == 700
    assert life_h("700,F,1\n300,S,1\n1000,S,20").json["life_h"] == 300
    assert "need 22 units, and there are 21" in life_h("700,F,1\n1000,S,20").err


@pytest.mark.parametrize(
    ("line", "label"),
    [
        ("show 4:3 --theta0 400h", "θ0: α = 11.1 %"),
        ("weibull-mean-life --shape 2 --beta 0.15 --units 10 --allowed 2", "15.0 %"),
        ("assurance --mtbf 1000h", "98.0 %"),
        ("bounds --total 1116h --failures 2 --plan 4:6 --theta0 400h", "183.612 h"),
        (f"durability --k 1 --k0 2 --life 1h '{DATA / 'durability-results.csv'}'", "3,640 h"),
    ],
    ids=lambda value: value.split()[0],
)
def test_plots_show_the_result(plan, tmp_path, line, label):
    assert plan(line, "--plot", tmp_path / "plot.svg").code == 0
    assert label in (tmp_path / "plot.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("show 4-6", 'did you mean "4:6"'),
        ("show 4:6 --theta0 400", "--theta0: 400 has no unit"),
        ("show 4:6 --theta0 400h --theta1 200h", "not both"),
        ("show 4:6 --units 4", "--theta0"),
        ("design --alpha 10 --beta 10 --ratio 2", "write 0.1 for 10 %"),
        ("design --alpha .1 --beta .1 --ratio 2 --fixed --longest 3", "leave out"),
        ("weibull-mean-life --shape 2 --beta .1 --units 2 --allowed 2", "from 0 to 1"),
        ("success-run --reliability 1 --confidence .9", "reliability is 1"),
        ("assurance --mtbf 1h --multiple 0", "above 0"),
        ("durability --life 1h --units 3 --shape 3", "needs the agreed k"),
        ("durability --life 1h --k 1", "give --units"),
        ("durability --life 1h --k 1 --units 3 --plot x.png", "give its FILE"),
        ("lot 0", "1 or more"),
        ("bounds --total 5000h", "--failures 3"),
        ("bounds --total 5000h --failures 0 --ended-on failure", "cannot have ended"),
        ("bounds --total 5000h --failures nan --plan 4:6 --theta0 1h", "failure count is nan"),
        ("bounds --total 5000h --failures -1 --plan 4:6 --theta0 1h", "failure count is -1"),
        ("bounds --total 500h --failures 1 --plan 4:6", "give --theta0"),
        ("bounds --total 500h --failures 1 --plan 4:6 --theta0 400h", "does not stop at"),
        ("bounds --total 50h --failures 5 --plan 4:6 --theta0 400h", "does not stop at"),
        ("bounds missing.csv", "cannot be read"),
    ],
)
def test_bad_requests_are_refused_with_the_fix(plan, line, message):
    said = plan(line)
    assert (said.code, said.out) == (2, "")
    assert message in said.err
