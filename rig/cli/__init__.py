"""The `durarig` command. Each module adds its commands, and imports heavy things only when run."""

import atexit
import gc
import io
import sys
from importlib import import_module
from typing import Annotated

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
    app.callback()(_options)
    for name in _COMMAND_MODULES:
        import_module(f"rig.cli.{name}").add_to(app)
    _keep_summaries_whole(app)
    return app


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"durarig {version('durarig')}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version and exit.")
    ] = False,
) -> None:
    pass


def _keep_summaries_whole(app: typer.Typer) -> None:
    """A list of commands cuts each summary to one line, unless it is given outright."""
    for command in app.registered_commands:
        command.short_help = (command.callback.__doc__ or "").partition("\n\n")[0]
    for group in app.registered_groups:
        if group.typer_instance is not None:
            group.short_help = group.typer_instance.info.help
            _keep_summaries_whole(group.typer_instance)


def main(arguments: list[str] | None = None) -> None:
    # Imports make many objects and no garbage: searching them is a fifth of a short command's time.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        # A console or pipe in a legacy code page must not end a test over a "θ".
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        build_app()(arguments, prog_name="durarig")
    except (InputError, RigError) as error:
        print(f"durarig: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
