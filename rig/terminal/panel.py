"""The live view's picture of a running test."""

from itertools import islice
from typing import Any

from rich.console import Group, RenderableType
from rich.panel import Panel
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from rig.evaluation.readout import one_line
from rig.terminal.summary import UNIT_HEADER, facts, headline, notices, unit_rows

_COLOURS = {"accept": "green", "complete": "green", "reject": "red", "undecided": "cyan"}
_UNIT_STYLES = {"on-test": "green", "starting": "yellow", "restarting": "yellow"}
_MOST_UNITS, _MOST_NOTICES = 12, 6


def panel(status: dict[str, Any]) -> RenderableType:
    """Users' text goes in as `Text`, so that brackets in it are never read as markup."""
    lines = Table.grid(padding=(0, 2))
    lines.add_column(style="dim", no_wrap=True)
    lines.add_column()
    for label, text in facts(status):
        lines.add_row(label, Text(one_line(text)))
    if sample := status["sample"]:
        lines.add_row("Conditions", Text(_conditions(sample["readings"])))
    if status["to_go_h"] is not None:
        done_h = status["profile_h"]
        lines.add_row("Progress", ProgressBar(done_h + status["to_go_h"] or 1, done_h, width=40))
    units = Table(*UNIT_HEADER, box=None, pad_edge=False, header_style="dim")
    rows = sorted(unit_rows(status), key=lambda row: row[1] == "on-test")
    for serial, state, *hours in sorted(rows[:_MOST_UNITS]):
        units.add_row(Text(serial), Text(state, _UNIT_STYLES.get(state, "red")), *hours)
    if len(rows) > _MOST_UNITS:
        units.add_row(f"and {len(rows) - _MOST_UNITS} more")
    newest = islice(reversed(list(notices(status))), _MOST_NOTICES)
    texts = [
        Text(one_line(text), "bold red" if text.startswith("ALARM") else "") for text in newest
    ]
    colour = "red" if status["alarms"] else _COLOURS[status["verdict"]]
    return Panel(Group(lines, "", units, *texts), title=Text(headline(status)), border_style=colour)


def _conditions(readings: dict[str, float | None]) -> str:
    parts = []
    for name, unit in (
        ("temperature", "°C"),
        ("humidity", "%RH"),
        ("voltage", "V"),
        ("current", "A"),
    ):
        value, wanted = readings[name], readings.get(f"{name}_set")
        if value is not None or wanted is not None or name == "temperature":
            shown = "no reading" if value is None else f"{value:.4g} {unit}"
            parts.append(shown if wanted is None else f"{shown} (set {wanted:.4g})")
    return "   ".join(parts)
