import pytest

import rig.cli


@pytest.fixture(autouse=True)
def _only_these_commands(monkeypatch):
    """Building every command takes longer than running one of these."""
    monkeypatch.setattr(rig.cli, "_COMMAND_MODULES", ("plan", "grade"))
