import json
import os
import shutil
from typing import NamedTuple

import pytest
from filelock import FileLock

from rig.cli import main
from tests.rig.campaigns import WORKED_EXAMPLE

# A developer's own alert addresses and tokens must never reach a test.
for name in [name for name in os.environ if name.startswith("DURARIG_")]:
    del os.environ[name]


class Said(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def command(capsys):
    """Runs a durarig command in this process."""

    def run(*arguments):
        with pytest.raises(SystemExit) as ended:
            main([str(argument) for argument in arguments])
        return Said(ended.value.code or 0, *capsys.readouterr())

    return run


@pytest.fixture(scope="session")
def _worked_example(tmp_path_factory):
    """Rehearsed once, however many processes the tests run in."""
    base = tmp_path_factory.getbasetemp()
    folder = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "worked-example"
    folder.mkdir(exist_ok=True)
    with FileLock(folder / "rehearsing"):
        if not (folder / "campaign.db").exists():
            shutil.copy(WORKED_EXAMPLE, folder / "campaign.toml")
            with pytest.raises(SystemExit, match="0"):
                main(
                    ["run", f"{folder}/campaign.toml", "--simulate", f"--log={folder}/campaign.db"]
                )
    return folder


@pytest.fixture
def finished(_worked_example, tmp_path):
    """A copy of a finished rehearsal's log, with campaign.toml beside it."""
    shutil.copy(_worked_example / "campaign.toml", tmp_path)
    return shutil.copy(_worked_example / "campaign.db", tmp_path / "campaign.db")
