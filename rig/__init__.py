"""The application. Scripts get a log's status here, and everything else from the command line."""

from os import PathLike
from pathlib import Path
from typing import Any

from rig.errors import InputError, RigError

__all__ = ["InputError", "RigError", "read_status"]


def read_status(log: str | PathLike[str]) -> dict[str, Any]:
    """Return what `durarig status LOG --json` prints. The log may be in use."""
    from rig.snapshots import present_status

    return present_status(Path(log))
