"""The `durarig` command. Each module adds its commands, and imports heavy things only when run."""

import io
import sys
from importlib import import_module

import typer

from rig.errors import InputError, RigError

# In the order of --help. Each has `add_to(app)`.
_COMMAND_MODULES: tuple[str, ...] = (
    "run",
    "campaign",
    "probe",
    "status",
    "actions",
    "records",
    "documents",
    "worksheet",
    "importing",
    "plan",
    "life",
    "grade",
    "monitor",
)


def build_app() -> typer.Typer:
    app = typer.Typer(
        help="Run, watch, replay and report durability tests of medical electrical devices.",
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
    )
    app.callback()(lambda: None)
    for name in _COMMAND_MODULES:
        import_module(f"rig.cli.{name}").add_to(app)
    return app


def main(arguments: list[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        # A console or pipe in a legacy code page must not end a test over a "θ".
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        build_app()(arguments, prog_name="durarig")
    except (InputError, RigError) as error:
        print(f"durarig: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
