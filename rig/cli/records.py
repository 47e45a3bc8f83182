"""`verify`, `backup` and `export`."""

import re
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Literal

import typer

from rig.cli.common import JsonOption, LogArgument, print_json
from rig.errors import InputError


def add_to(app: typer.Typer) -> None:
    app.command()(verify)
    app.command()(backup)
    app.command()(export)


def verify(
    log: LogArgument,
    head: Annotated[
        str | None, typer.Option(metavar="HASH", help="A head hash that was kept elsewhere.")
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Check a log against its hash chain. The exit status is 1 if it fails."""
    from rig.log.integrity import verify_log

    if head is not None and not re.fullmatch(r"[0-9a-fA-F]{64}", head := "".join(head.split())):
        raise InputError("--head: should be 64 hexadecimal digits, as `verify` prints them")
    found = verify_log(log, head)
    if as_json:
        print_json({"sound": found.problem is None, **asdict(found)})
    elif found.problem:
        print(f"{log}: FAILS: {found.problem}. The first {found.records} records hold together.")
    else:
        print(f"{log}: sound, with {found.records} records.\nHead hash: {found.head}")
    if found.problem:
        raise typer.Exit(1)


def backup(
    log: LogArgument, copy: Annotated[Path, typer.Argument(metavar="COPY", help="A new file.")]
) -> None:
    """Copy a log safely, even while it is in use."""
    from rig.log.integrity import backup_log
    from rig.log.reader import LogReader

    backup_log(log, copy)
    with LogReader(copy) as copied:
        head = copied.head()
    print(f"{copy}: {head.seq} records.\nHead hash: {head.hash.hex()}")


def export(
    log: LogArgument,
    out: Annotated[Path, typer.Option(metavar="FILE", help="Ending in .csv, .xlsx or .jsonl.")],
    what: Annotated[
        Literal["samples", "checks", "failures", "events"], typer.Option(help="Which records.")
    ] = "samples",
) -> None:
    """Write a log's records as a table."""
    from rig import exports

    print(f"{out}: {exports.export(log, what, out)} rows")
