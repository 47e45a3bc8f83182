import codecs
from datetime import date

import pytest

from rig.campaign.forecast import warnings_of
from rig.campaign.loading import load_campaign
from rig.errors import InputError
from tests.rig.campaigns import RAIL, WORKED_EXAMPLE, save, small, units

EXAMPLE = WORKED_EXAMPLE.read_text("utf-8")


def refusal(path):
    with pytest.raises(InputError) as refused:
        load_campaign(path)
    assert str(path) in str(refused.value)
    return str(refused.value)


def test_every_problem_is_listed_with_its_fix_before_anything_is_touched(command, tmp_path):
    text = EXAMPLE.replace('theta0 = "400 h"', 'theta0 = "400 h"\ntheta1 = "200 h"')
    text = (
        text.replace("on_failure", "on_falure")
        .replace('"60 s"', "60")
        .replace("relays:3", "relays:2")
    )
    (campaign := tmp_path / "bad.toml").write_text(text, "utf-8")
    said = command("run", campaign)
    assert (said.code, said.out) == (2, "")
    assert sorted(said.err.splitlines()[1:]) == [
        '  logging.every: 60 has no unit: write "60 h", or use s, min or d',
        '  plan.on_falure: there is no such key: did you mean "on_failure"?',
        "  plan: has both theta0 and theta1: keep one, and the plan gives the other",
        "  units[3].relay: is the same as units[2].relay: two units cannot share a relay, "
        "so give this one a free one",
    ]
    assert list(tmp_path.iterdir()) == [campaign]


@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
        (b"", "gbk"),
    ],
)
def test_a_file_as_notepad_saves_it(tmp_path, mark, encoding):
    text = EXAMPLE.replace("IP-200 MTBF verification", "输液泵可靠性验证").replace("\n", "\r\n")
    (path := tmp_path / "试验.toml").write_bytes(mark + text.encode(encoding))
    expected = load_campaign(WORKED_EXAMPLE).as_logged() | {"name": "输液泵可靠性验证"}
    assert load_campaign(path).as_logged() == expected


STEP = {"temperature": 40, "lasts": "4 h"}


@pytest.mark.parametrize(
    ("changes", "problem"),
    [
        ({"name": None}, "name: is missing"),
        ({"plan": "4:9"}, "plan: should be a table"),
        ({"plan": {"use": "4.9"}}, "plan"),
        ({"plan": {"theta0": None}}, "plan.theta0: is missing"),
        ({"plan": {"shape": 2}}, 'plan.shape: the plan "4:9" has no use for it'),
        ({"plan": {"counting": "MTTF"}}, "plan.counting: should be 'mtbf'"),
        ({"plan": {"hours": "equivalent"}}, "needs an [acceleration]"),
        ({"plan": {"use": "table", "ratio": 2, "accept": [2, 1]}}, "plan: accept"),
        (
            {
                "plan": {
                    "use": "success-run",
                    "theta0": None,
                    "life": "9 h",
                    "reliability": 0.9,
                    "confidence": 0.9,
                }
            },
            "needs 22 units",
        ),
        ({"acceleration": {"model": "arrhenius", "energy_ev": 0.7}}, "use_temperature: is missing"),
        ({"profile": {"steps": None, "use": "class-3"}}, 'no profile "class-3": did you mean'),
        ({"profile": {"use": "class-I"}}, "both use and steps"),
        (
            {"profile": {"steps": [STEP, {"temperature": 5, "lasts": "30 min"}]}},
            "steps[2].lasts: is shorter than the ramp",
        ),
        (
            {"profile": {"steps": [{"temperature": "40 C", "lasts": "4 h"}]}},
            "steps[1].temperature: should be a plain number",
        ),
        ({"profile": {"power_cycles": ["4 h"]}}, "within the cycle"),
        (
            {
                "profile": {"steps": [STEP | {"humidity": 90}]},
                "instruments": {"chamber": {"driver": "modbus-chamber"}},
            },
            "instruments.chamber.temperature: is missing",
        ),
        ({"limits": {"temperature": [0, 35]}}, "goes to 40 °C"),
        ({"limits": {"voltage": 240}}, "goes to 242 V"),
        ({"limits": {"probe": "supply:1"}}, 'no meter "supply"'),
        ({"voltage": None}, "voltage: is missing"),
        ({"voltage": {"frequency": None}}, "is an AC supply"),
        ({"voltage": {"low": 230}}, "rising order"),
        ({"logging": {"every": "2 h"}}, "logging.every"),
        ({"instruments": {"chamber": None}}, "one chamber"),
        ({"instruments": {"chamber": {"driver": "espek"}}}, 'did you mean "espec"'),
        ({"instruments": {"chamber": {"timout": "3 s"}}}, 'did you mean "timeout"'),
        ({"instruments": {"chamber": {"address": "COM3"}}}, "serial://COM3"),
        ({"instruments": {"supply": {"address": "tcp://127.0.0.1:1"}}}, "a port of its own"),
        ({"instruments": {"meter": {"driver": "keysight-34461"}}}, "has one input"),
        ({"checks": [RAIL | {"min": 6}]}, "checks[1].min: is above max"),
        ({"checks": [RAIL | {"ask": "Lit?"}]}, "exactly one of"),
        (
            {"checks": [RAIL, {"name": "i", "measure": "supply-current", "max": 1}]},
            "a supply channel for each",
        ),
        (
            {"checks": [RAIL, {"name": "q", "query": "OK?", "expect": "OK"}]},
            "units[1].port: is missing",
        ),
        ({"units": [units(1)[0]] * 2}, "units[2].serial: is the same"),
        (
            {"units": [{"serial": "U1", "relay": "relays:99", "channels": {"rail": 101}}]},
            "has only 32",
        ),
        ({"units": [{"serial": "U1", "relay": 1, "channels": {"rail": 101}}]}, '"relays:1"'),
        ({"units": [{"serial": "U\n1", "channels": {"rail": 101}}]}, "one line"),
        ({"units": [{"serial": "U1", "channels": {"rial": 101}}]}, 'did you mean "rail"'),
        ({"units": ["U1"]}, "units[1]: should be a table"),
        ({"simulation": {"failures": [{"unit": "U7", "after": "1 h"}]}}, 'no unit "U7"'),
        (
            {"simulation": {"faults": [{"instrument": "meter", "kind": "trip", "at": "1 h"}]}},
            "cannot play",
        ),
    ],
)
def test_a_mistake_is_named(tmp_path, changes, problem):
    assert problem in refusal(save(small(**changes), tmp_path / "c.toml"))


@pytest.mark.parametrize(
    ("content", "problem"),
    [
        (b"name = \xe2\x80\x9cx\xe2\x80\x9d\n", "English keyboard"),
        (b"[logging]\nevery = 10 s\n", "go in quotes"),
        (b'program = ["C:\\Users\\li.exe"]\n', "single quotes"),
        (b"SQLite format 3\0", "this is a log"),
        (b"#" * (2**20 + 1), "1 MiB"),
        (b"a = " + b"[" * 5000, "nested too deeply"),
        (b"", "6 problems"),
    ],
    ids=range(7),
)
def test_a_file_that_is_no_campaign(tmp_path, content, problem):
    (path := tmp_path / "c.toml").write_bytes(content)
    assert problem in refusal(path)


def test_a_profile_of_ones_own_in_another_file_is_written_into_the_campaign(tmp_path):
    save({"steps": [STEP], "ramp": 0.5}, tmp_path / "warm.toml")
    campaign = load_campaign(
        save(small(limits=None) | {"profile": {"use": "warm.toml"}}, tmp_path / "c.toml")
    )
    assert (campaign.profile.steps[0].temperature, campaign.profile.ramp) == (40, 0.5)
    assert (campaign.limits.temperature, campaign.limits.voltage) == ((13, 50), 254.1)


def test_validate_says_what_will_happen(command):
    said = command("validate", WORKED_EXAMPLE, "--json").json
    assert (said["alpha"], said["beta"]) == pytest.approx((0.29278, 0.29935), abs=1e-5)
    days = 400 / 4 / 24
    assert said["shortest_d"] == pytest.approx(0.86 * days)
    assert said["expected_d"] == pytest.approx([1.2639 * days, 1.1325 * days], abs=1e-3)
    assert said["longest_d"] == pytest.approx(2.25 * 400 / 2 / 24)
    assert "29.28 %" in command("validate", WORKED_EXAMPLE).out


@pytest.mark.parametrize(
    ("today", "error", "expected"),
    [(28, 0.083, []), (29, 0.083, ["expires"]), (28, 0.084, ["third"])],
)
def test_calibration_warnings(tmp_path, today, error, expected):
    # It may last 45 h, and the check's tolerance is 0.25 V.
    calibration = {"expires": "2030-01-30", "error": error}
    path = save(small(instruments={"meter": {"calibration": calibration}}), tmp_path / "c.toml")
    warnings = warnings_of(load_campaign(path), date(2030, 1, today))
    assert len(warnings) == len(expected)
    assert all(word in warning for word, warning in zip(expected, warnings, strict=True))


def test_init_writes_a_sound_campaign_and_overwrites_nothing(command, tmp_path):
    path = tmp_path / "new.toml"
    assert command("init", path).code == 0
    assert command("validate", path, "--json").json["warnings"] == []
    path.write_text("mine", "utf-8")
    assert (command("init", path).code, path.read_text("utf-8")) == (2, "mine")


def test_a_damaged_byte_in_utf_8_is_named_and_not_read_as_another_encoding(tmp_path):
    text = EXAMPLE.replace("IP-200 MTBF verification", "Müller Präzision, Größe 2").encode()
    (path := tmp_path / "c.toml").write_bytes(text + b"# \xeb\n")
    assert "is not utf-8" in refusal(path)
