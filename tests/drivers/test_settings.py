"""Addresses, driver names and options, as users give them."""

import re
from pathlib import Path

import pytest

from drivers import MemoryLink, SerialSettings, driver_info, driver_names, parse_address
from drivers.chambers import register_map
from tests.drivers.bench import WORD_CHAMBER, Row, Script, virtual

DOCS = Path(__file__).parents[2] / "docs"


def test_addresses():
    assert parse_address(" TCP://Rig-1.local:5025/ ") == parse_address("tcp://rig-1.local:5025")
    assert parse_address("tcp://[::1]:502").host == "::1"
    port = parse_address("serial://com3?baud=19200&parity=Even")
    assert port == parse_address("serial://COM3")
    assert port.serial_settings(SerialSettings(stop=2)) == SerialSettings(19200, 8, "E", 2)
    assert parse_address("serial:///dev/ttyUSB0").device == "/dev/ttyUSB0"
    assert parse_address("ASRL3::INSTR").serial and not parse_address("GPIB0::5::INSTR").serial


@pytest.mark.parametrize(
    ("address", "fix"),
    [
        ("127.0.0.1:5025", 'write "tcp://127.0.0.1:5025"'),
        ("COM3", 'write "serial://COM3"'),
        ("tcp://127.0.0.1", "a port from 1"),
        ("tcp://127.0.0.1:70000", "a port from 1"),
        ("serial://dev/ttyUSB0", "three slashes"),
        ("serial://COM3?baud=fast", "whole number"),
        ("serial://COM3?speed=9600", "none of baud"),
        ("serial://COM3?parity=mark", "one of none, even, odd"),
        ("", "no address"),
    ],
)
def test_a_bad_address_names_its_fix(address, fix):
    with pytest.raises(ValueError, match=re.escape(fix)):
        parse_address(address)


@pytest.mark.parametrize(
    ("driver", "options", "fix"),
    [
        ("scpi-supply", {}, "kind"),
        ("itech-it7300", {"set_voltage": "VOLT 220"}, "must hold {volts}"),
        ("itech-it7300", {"set_voltage": "VOLT {volts.real}"}, "nothing in braces"),
        ("itech-it7300", {"output_off": "OUTP OFF\nOUTP ON"}, "one line"),
        ("itech-it7300", {"measure_voltage": "MEAS:VOLT?;OUTP ON"}, "single query"),
        ("itech-it7300", {"identify": "*RST"}, "single query"),
        ("itech-it7300", {"remote": "*OPC?"}, "must be a setting"),
        ("itech-it7300", {"channels": 2}, "or give select"),
        ("siglent-spd", {"channels": 3}, "a bit for each"),
        ("watlow-f4", {"humidity_event": 1}, "must differ"),
        ("modbus-chamber", WORD_CHAMBER | {"run": {"register": 0, "on": 0}}, "must differ"),
        ("modbus-chamber", WORD_CHAMBER | {"humidity": None}, "needs both"),
        (
            "modbus-chamber",
            WORD_CHAMBER | {"temperature_setpoint": {"register": 1, "table": "input"}},
            "read-only",
        ),
    ],
)
def test_bad_options_name_their_fix(driver, options, fix):
    with pytest.raises(ValueError, match=re.escape(fix)):
        driver_info(driver).options(**options)


def test_a_misspelt_driver():
    with pytest.raises(ValueError, match='did you mean "watlow-f4t"'):
        driver_info("Watlow_F4T")


def test_the_manual_has_every_driver_and_option():
    page = (DOCS / "instruments.md").read_text(encoding="utf-8")
    models = [driver_info(name).options for name in driver_names()]
    models += [register_map.Value, register_map.Flag, register_map.Alarm, register_map.Expectation]
    keys = {field.alias or key for model in models for key, field in model.model_fields.items()}
    assert [word for word in (*driver_names(), *keys) if f"`{word}`" not in page] == []


@pytest.fixture
def installed_package(tmp_path, monkeypatch):
    """The manual's example as an installer leaves it, with some bad entry points beside it."""
    page = (DOCS / "extending.md").read_text(encoding="utf-8")
    source = re.search(r"```python\n(.*?)```", page, re.DOTALL)[1]
    (tmp_path / "acme_thermometer.py").write_text(source, encoding="utf-8")
    group, entry = re.search(r'entry-points\."(.+)"\]\n(.+)', page).groups()
    entries = [f"[{group}]", entry.replace('"', ""), "espec = acme_thermometer:THERMOMETER"]
    entries += ["lost = acme_thermometer:LOST", "odd = acme_thermometer:LINE"]
    metadata = tmp_path / "acme_thermometer-1.0.dist-info"
    metadata.mkdir()
    (metadata / "METADATA").write_text("Name: acme-thermometer\nVersion: 1.0\n", encoding="utf-8")
    (metadata / "entry_points.txt").write_text("\n".join(entries), encoding="utf-8")
    monkeypatch.syspath_prepend(tmp_path)


@virtual
async def test_a_driver_from_another_package_is_found_and_works(installed_package):
    assert "acme-thermometer" in driver_names()
    far = Script({b"ID\r\n": b"ACME T2 0042\r\n", b"T2\r\n": b"-19.5\r\n"}.get)
    meter = Row("acme-thermometer", {"offset_c": 0.25}).create(MemoryLink(far.connect, True))
    assert await meter.connect() == "ACME T2 0042"
    assert await meter.measure("temperature", 2) == -19.25


def test_a_bad_entry_point_is_named_and_harms_no_other(installed_package):
    assert driver_info("espec").role == "chamber" and driver_names().count("espec") == 1
    with pytest.raises(ValueError, match=r"acme_thermometer:LOST.*cannot be loaded"):
        driver_info("lost")
    with pytest.raises(ValueError, match=r"not a drivers\.DriverInfo"):
        driver_info("odd")
