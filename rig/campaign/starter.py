"""The campaign files that `init` and `demo` write."""

from importlib.resources import files
from pathlib import Path

from rig.errors import InputError


def write_starter(path: Path) -> None:
    _write_new(path, "starter.toml")


def write_demo(path: Path) -> None:
    _write_new(path, "demo.toml")


def _write_new(path: Path, template: str) -> None:
    text = (files("rig.campaign") / template).read_text(encoding="utf-8")
    if path.exists():
        raise InputError(f"{path}: exists already, and has been left as it is. Give another name.")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
