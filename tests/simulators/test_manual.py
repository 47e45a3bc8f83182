"""The manual's table of faults is what the simulators play."""

import re
from pathlib import Path

from simulators import fault_kinds
from tests.simulators.wire import DIALECTS

PAGE = Path(__file__).parents[2] / "docs" / "simulation.md"
GROUPS = {"chamber": "chambers", "supply": "supplies", "meter": "meters"}


def test_the_table_of_faults():
    section = PAGE.read_text(encoding="utf-8").split("\n## Faults")[1].split("\n## ")[0]
    rows = re.findall(r"^\| `([a-z-]+)` \| (.+?) \|", section, re.MULTILINE)
    for driver, dialect in DIALECTS.items():
        names = {"all", f"`{driver}`", GROUPS.get(dialect.role)}
        listed = {kind for kind, players in rows if names & set(players.split(", "))}
        assert (driver, listed) == (driver, fault_kinds(driver))
