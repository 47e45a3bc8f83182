"""Commands shown in the manual work, and its links lead somewhere."""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import typer

from rig.campaign.schema import Campaign
from rig.cli import build_app
from rig.control import alarms

ROOT = Path(__file__).parents[1]
PAGES = [*sorted(ROOT.glob("README*.md")), *sorted(ROOT.glob("docs/*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.S | re.M)


def commands(page, language, prompt=""):
    for block in blocks(page, language):
        for line in block.replace("\\\n", " ").splitlines():
            if line.startswith(f"{prompt}durarig "):
                yield shlex.split(line.removeprefix(prompt), comments=True)[1:]


@each_page
def test_the_commands_of_a_page_run_in_order(page, command, finished, monkeypatch):
    """Those in `sh` blocks, in a folder with the examples and one finished rehearsal."""
    shutil.copytree(ROOT / "examples", finished.parent / "examples")
    monkeypatch.chdir(finished.parent)
    for arguments in commands(page, "sh"):
        said = command(*arguments)
        assert said.code == 0, (arguments, said.err)
    for script in blocks(page, "python"):
        subprocess.run([sys.executable, "-c", script], check=True)


@each_page
def test_commands_that_need_hardware_or_never_end_are_at_least_well_formed(page):
    for arguments in commands(page, "console", "$ "):
        found = typer.main.get_command(build_app())
        while hasattr(found, "commands"):
            found = found.commands[arguments.pop(0)]
        found.make_context("durarig", arguments)


@each_page
def test_links_lead_to_a_file_and_a_heading(page):
    for target in re.findall(r"\]\((?!https?:)([^)\s]+)\)", page.read_text("utf-8")):
        name, _, anchor = target.partition("#")
        path = page.parent / name if name else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_every_campaign_key_and_alarm_is_in_the_manual():
    manual = "".join(page.read_text("utf-8") for page in PAGES)
    schema = Campaign.model_json_schema()
    keys = {
        key for table in (schema, *schema["$defs"].values()) for key in table.get("properties", ())
    }
    codes = {alarm.code for alarm in vars(alarms).values() if isinstance(alarm, alarms.Alarm)}
    assert [
        name for name in sorted(keys | codes) if not re.search(rf"`\[*{name}\]*`", manual)
    ] == []
