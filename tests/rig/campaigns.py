"""Small campaigns for tests, built as tables and saved as a user's file would be."""

import json
from pathlib import Path

WORKED_EXAMPLE = Path(__file__).parents[2] / "examples" / "infusion-pumps.toml"
RAIL = {"name": "rail", "meter": "meter", "measure": "dc-voltage", "min": 4.75, "max": 5.25}
DRIVERS = {
    "chamber": "espec",
    "supply": "itech-it7300",
    "relays": "modbus-relay",
    "meter": "keysight-34970",
}


def units(count):
    return [
        {"serial": f"U{n}", "relay": f"relays:{n}", "channels": {"rail": 100 + n}}
        for n in range(1, count + 1)
    ]


def small(**changes):
    """Three units under 4:9 with θ0 = 20 h: it accepts at 17.2, 31 and 45 unit-hours.

    A table is merged into the one of its name, and None takes a key out.
    """
    tables = {
        "name": "Small",
        "plan": {"use": "4:9", "theta0": "20 h"},
        "profile": {
            "steps": [{"temperature": 10, "lasts": "2 h"}, {"temperature": 40, "lasts": "2 h"}],
            "first_check": "50 min",
            "power_cycles": ["90 min"],
        },
        "voltage": {"nominal": 220, "frequency": 50},
        "limits": {"temperature": [0, 50], "voltage": 250, "current": 3},
        "logging": {"every": "60 s"},
        "schedule": {"checks_every": "1 h"},
        "instruments": {
            name: {"driver": driver, "address": f"tcp://127.0.0.1:{1 + index}"}
            for index, (name, driver) in enumerate(DRIVERS.items())
        },
        "checks": [RAIL],
        "units": units(3),
    }
    return merged(tables, changes)


def merged(tables, changes):
    result = dict(tables)
    for key, value in changes.items():
        both = isinstance(value, dict) and isinstance(result.get(key), dict)
        result[key] = merged(result[key], value) if both else value
    return {key: value for key, value in result.items() if value is not None}


def _toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{json.dumps(k)} = {_toml(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_toml, value)) + "]"
    return json.dumps(value, ensure_ascii=False)


def save(tables, path):
    text = "".join(f"{key} = {_toml(value)}\n" for key, value in tables.items())
    path.write_text(text, encoding="utf-8")
    return path
