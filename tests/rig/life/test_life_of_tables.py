from pathlib import Path

import pytest
from pytest import approx
from scipy import stats

DATA = Path(__file__).parents[3] / "examples" / "data"
SERVICE, HEAT, GROWTH, WEAR = (
    DATA / f"{name}.csv" for name in ("service-life", "heat-test", "growth-test", "pump-wear")
)


@pytest.fixture
def table(tmp_path):
    def write(*rows, encoding="utf-8"):
        path = tmp_path / "table.csv"
        path.write_text("\n".join(rows), encoding=encoding)
        return path

    return write


def test_fit_gives_the_public_fields(life, table):
    result = life(
        "fit", table("time,status", "3,F", "40,F", "900,F"), "--dist", "weibull", "--json"
    )
    assert result["parameters"] == approx({"shape": 0.476081, "scale": 153.700}, rel=1e-5)
    assert result["bounds"]["scale"] == approx([12.3965, 1905.69], rel=1e-5)
    assert result["likelihood_ratio_bounds"]["scale"][1] > result["bounds"]["scale"][1]
    assert result["loglik"] == approx(
        stats.weibull_min.logpdf([3, 40, 900], 0.476081, 0, 153.7).sum()
    )
    assert "rests on 3 failures" in result["warnings"][0]
    assert "lifetime annex B" in result["method"]


@pytest.mark.parametrize(
    "rows",
    [
        ("time,status,count", "12,F,1", "25,F,1", "31,F,1", "44,F,1", "50,S,300"),
        (
            "工作时间（h）,状态,数量",
            "12,故障,1",
            "25,故障,1",
            "31,故障,1",
            "44,故障,1",
            "50,在用,300",
        ),
        ("hours,censored,qty", "12,0,1", "25,0,1", "31,0,1", "44,0,1", "50,1,300"),
        ("hours,failed,qty", "12,1,1", "25,1,1", "31,1,1", "44,1,1", "50,0,300"),
    ],
)
def test_the_ways_to_mark_a_survivor_agree(life, table, rows):
    result = life("fit", table(*rows, encoding="gb18030"), "--json")
    assert result["parameters"] == approx({"shape": 1.47277, "scale": 941.659}, rel=1e-5)


def test_a_table_with_no_status_says_what_was_assumed(life, table):
    text = life("fit", table("time", "800", "1100", "1500", "1900"), "--shape", 2.5)
    assert "1,417.75" in text
    assert "every row is taken as a failure" in text


def test_bounds_too_large_for_a_number_are_null(life, table):
    result = life("fit", table("time,status", "1,F", "1e6,S"), "--dist", "lognormal", "--json")
    assert result["likelihood_ratio_bounds"]["mean_life"][1] is None


@pytest.mark.parametrize(
    "command", [("fit",), ("reassess",), ("growth",), ("remaining",), ("drift", "--max", 9)]
)
def test_a_negative_time_is_refused_in_every_analysis_by_its_row(life, table, command):
    path = table("Results", "time,value", "35,1", "-3,2", "80,3", "150,4")
    assert "table.csv, row 4: the time is negative" in life(*command, path, status=2)


@pytest.mark.parametrize(
    ("command", "rows", "cause"),
    [
        ("fit", "time,status 35,F 0,F 80,F 200,S", "row 3: a failure at time 0"),
        ("fit", "time,status 9100,F 4200,S 9000,S", "no finite maximum"),
        ("fit", "time,count 72,4", "fixed shape (--shape)"),
        ("fit", "time,status 5,F 9,maybe", "cell B3"),
        ("fit", "time,status,censored 5,F,no 9,F,yes", "contradicts"),
        ("fit --confidence 95", "time 5 9", "--confidence is 95"),
        ("fit --plot plot.bmp", "time 5 9", "must end in .png"),
        ("growth", "time,status 5,F 7,F 8,F 9,S", "give the end as --end"),
        ("growth --end 2d", "cycles 5 7 9", "the data is in cycles"),
        ("remaining", "time 5 7 9", "give --age"),
        ("accelerated", "time,voltage -3,1 5,2", "row 2: the time is negative"),
        ("accelerated", "time,voltage 3,1 5,1", "two or more levels"),
        ("accelerated --humidity 50", "time,voltage 3,1 5,2", "only that: --voltage"),
        ("accelerated", "time,temperature(K) 3,350 5,370", "must be in °C"),
        ("accelerated", "time,humidity 3,0.5 5,0.85", "write 85"),
        ("drift", "time,value 0,1 1,2", "--min or --max"),
        ("drift --max 9", "unit,time,value A,0,1 B,0,1 A,0,2", "row 4: the unit has another"),
        ("drift --max 9", "pump,time,value A,0,1 A,5,2 B,1,1", "no unit column"),
        ("drift --max 9 --check rail", "time,value 0,1", "is a table"),
    ],
)
def test_bad_input(life, table, command, rows, cause):
    assert cause in life(*command.split(), table(*rows.split()), status=2)


def test_reassess_gives_the_reference_choice(life):
    result = life("reassess", SERVICE, "--json")
    assert result["chosen"] == "lognormal"
    assert (result["mean_life"], result["reliable_life"]) == approx((61578.4, 19874.6), rel=1e-5)
    assert [model["passes"] for model in result["models"]] == [True] * 4


def test_factor(life):
    heat = ("--temperature", 25, 55, "--energy", 0.7)
    damp = life("factor", *heat, "--humidity", 50, 85, "--humidity-exponent", 3, "--json")
    assert damp["factor"] == approx(59.3034, rel=1e-5)
    assert "1.4641" in life("factor", "--voltage", 220, 242, "--voltage-exponent", 4)
    assert "goes with --energy" in life("factor", *heat[:3], status=2)
    assert "absolute zero" in life("factor", "--temperature", -300, 55, *heat[3:], status=2)
    assert "give a stress" in life("factor", status=2)


def test_accelerated_life_on_paper(life, table):
    # Twice the voltage gives an eighth of the life.
    path = table("time,voltage,temp", "700,2,40", "900,2,40", "50,4,40", "150,4,40")
    result = life("accelerated", path, "--dist", "exponential", "--voltage", 1, "--json")
    assert result["parameters"]["voltage_exponent"] == approx(3)
    assert result["mean_life"] == approx(6400)
    assert [level["factor"] for level in result["factors"]] == approx([8, 64])
    assert "temperature_c is always 40" in result["notes"][-1]


def test_a_duration_is_converted_to_the_tables_unit(life, table):
    result = life("growth", table("time (d)", "1", "2", "5"), "--end", "240 h", "--json")
    assert (result["end"], result["time_unit"]) == (10, "d")
    assert result["parameters"]["beta"] == approx(3 / 4.605170)


def test_remaining_life_is_given_at_the_survivors_age(life):
    [row] = life("remaining", SERVICE, "--dist", "exponential", "--json")["ages"]
    assert (row["age"], row["remaining"]) == approx((32000, 545500 * (2 ** (1 / 8) - 1)), rel=1e-3)


def test_drift_prints_its_rules_and_reads_signals(life, table):
    rows = [f"{n},{t},{n * t},{n}" for n in (1, 2, 3) for t in range(9)]
    path = table("unit,time,value,load", *rows, "1,9,,1")
    arguments = ("drift", path, "--max", 20, "--method", "fuzzy", "--signal", "load")
    result = life(*arguments, "--json")
    assert [unit["out_at"] for unit in result["units"]] == approx([20 / 3, 10, 20], rel=0.01)
    assert result["parameters"]["inputs"] == ["value", "recent change", "load"]
    assert "no value, not used: 1" in result["notes"][-1]
    assert "R1  " in (text := life("drift", WEAR, "--max", 5, "--method", "fuzzy"))
    assert "IF value is about" in text


def test_other_units_lives_move_the_wiener_forecast(life, table):
    alone = life("drift", WEAR, "--max", 5, "--json")
    early = life("drift", WEAR, "--max", 5, "--json", "--lives", table("hours", "900", "1100"))
    assert early["parameters"]["drift_sd"] > alone["parameters"]["drift_sd"]
    in_days = table("time (d)", "40")
    assert "use one unit" in life("drift", WEAR, "--max", 5, "--lives", in_days, status=2)


@pytest.mark.parametrize(
    ("command", "words"),
    [
        (("fit", SERVICE), "似然比法"),
        (("reassess", SERVICE), "对数正态分布"),
        (("accelerated", HEAT, "--temperature", 25), "激活能"),
        (("growth", GROWTH), "故障截尾"),
        (("remaining", SERVICE), "中位剩余寿命"),
        (("drift", WEAR, "--max", 5, "--method", "power"), "已到达限值"),
    ],
)
def test_each_command_speaks_chinese_and_draws(life, tmp_path, command, words):
    assert words in life(*command, "--lang", "zh", "--plot", tmp_path / "plot.svg")
    assert (tmp_path / "plot.svg").read_text(encoding="utf-8").count("<path") > 20
