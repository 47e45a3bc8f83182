import json

import pytest

from rig.cli import main


@pytest.fixture
def life(capsys):
    """Run `durarig life ...`, expect an exit status, and return its JSON, its text or its error."""

    def run(*arguments, status=0):
        capsys.readouterr()
        with pytest.raises(SystemExit) as exit_:
            main(["life", *map(str, arguments)])
        out, error = capsys.readouterr()
        assert exit_.value.code == status, error
        if status:
            assert not out
            return error
        return json.loads(out) if "--json" in arguments else out

    return run
