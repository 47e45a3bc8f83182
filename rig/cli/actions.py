"""What an operator does: `failure`, `unit`, `check`, `note`, `pause`, `resume` and `stop`."""

from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from analysis.counting import Classification, Severity
from rig.cli.common import LogArgument, duration_s
from rig.errors import InputError

Author = Annotated[
    str, typer.Option("--author", metavar="NAME", envvar="DURARIG_AUTHOR", help="Who acts.")
]
Reason = Annotated[str, typer.Option("--reason", metavar="TEXT", help="Why; the log keeps it.")]
Unit = Annotated[str, typer.Argument(metavar="UNIT", help="The unit's serial number.")]
Number = Annotated[int, typer.Argument(metavar="N", help="The failure's number, as in `status`.")]


def add_to(app: typer.Typer) -> None:
    groups = (
        ("failure", "Add, classify or analyse a failure.", (add, classify, analyse)),
        ("unit", "Return, withdraw or replace a unit.", (return_, withdraw, replace)),
        ("check", "Answer a manual check, or confirm a step of the profile.", (answer, done)),
    )
    for name, summary, commands in groups:
        group = typer.Typer(help=summary, no_args_is_help=True)
        for command in commands:
            group.command(command.__name__.rstrip("_"))(command)
        app.add_typer(group, name=name)
    for single in (note, pause, resume, stop):
        app.command()(single)


def add(
    log: LogArgument,
    unit: Unit,
    author: Author,
    reason: Annotated[str, typer.Option(metavar="TEXT", help="What was seen.")],
    severity: Annotated[Severity, typer.Option(help="A critical one rejects at once.")] = "major",
    at: Annotated[
        str | None,
        typer.Option(metavar="DURATION", help="Its profile time; else the last passed round."),
    ] = None,
    check: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="A check it fails.")
    ] = None,
    recovered: Annotated[bool, typer.Option("--recovered", help="The unit works again.")] = False,
) -> None:
    """Log a failure that a person has seen."""
    at_powered_ms = None if at is None else _powered_ms(log, round(1000 * duration_s(at, "--at")))
    fields = {"severity": severity, "checks": check or [], "at_powered_ms": at_powered_ms}
    _submit(log, "failure", author, reason, unit=unit, recovered=recovered, **fields)


def classify(
    log: LogArgument,
    number: Number,
    classification: Annotated[Classification, typer.Argument()],
    author: Author,
    reason: Reason,
    severity: Annotated[Severity | None, typer.Option(help="Change its severity too.")] = None,
) -> None:
    """Say how a failure counts. The verdict is worked out again."""
    fields = {"failure": number, "classification": classification, "severity": severity}
    _submit(log, "classified", author, reason, **fields)


def analyse(
    log: LogArgument,
    number: Number,
    author: Author,
    part: Annotated[str, typer.Option(metavar="TEXT", help="The part that failed.")] = "",
    cause: Annotated[str, typer.Option(metavar="TEXT", help="Why it failed.")] = "",
    corrective_action: Annotated[str, typer.Option(metavar="TEXT", help="What was done.")] = "",
) -> None:
    """Record a failure's cause and corrective action, for form H.5."""
    fields = {"part": part, "cause": cause, "corrective_action": corrective_action}
    _submit(log, "analysed", author, "", failure=number, **fields)


def return_(log: LogArgument, unit: Unit, author: Author, reason: Reason) -> None:
    """Put a unit back on test after repair or maintenance."""
    _submit(log, "unit-returned", author, reason, unit=unit)


def withdraw(log: LogArgument, unit: Unit, author: Author, reason: Reason) -> None:
    """End a unit's test. It keeps its confirmed time."""
    _submit(log, "unit-withdrawn", author, reason, unit=unit)


def replace(
    log: LogArgument,
    unit: Unit,
    new_unit: Annotated[str, typer.Argument(metavar="NEW", help="The new serial number.")],
    author: Author,
    reason: Reason,
) -> None:
    """Put a new unit in another's place, on the same relay and channels."""
    _submit(log, "unit-replaced", author, reason, unit=unit, new_unit=new_unit)


def answer(
    log: LogArgument,
    unit: Unit,
    check: Annotated[str, typer.Argument(metavar="CHECK", help="The check's name.")],
    result: Annotated[Literal["pass", "fail"], typer.Argument()],
    author: Author,
    value: Annotated[float | None, typer.Option(metavar="X", help="What was measured.")] = None,
    reason: Reason = "",
) -> None:
    """Answer a manual check that is waiting."""
    fields = {"unit": unit, "check": check, "passed": result == "pass", "value": value}
    _submit(log, "answered", author, reason, **fields)


def done(log: LogArgument, author: Author, reason: Reason = "") -> None:
    """Confirm that what a step of the profile asked for is done."""
    _submit(log, "step-done", author, reason)


def note(
    log: LogArgument, text: Annotated[str, typer.Argument(metavar="TEXT")], author: Author
) -> None:
    """Add a note to the log."""
    _submit(log, "note", author, text)


def pause(log: LogArgument, author: Author, reason: Reason) -> None:
    """Put the rig in the safe state until it is resumed."""
    _submit(log, "paused", author, reason)


def resume(
    log: LogArgument,
    author: Author,
    reason: Reason,
    new_instrument: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="One that was swapped on purpose.")
    ] = None,
) -> None:
    """Lift a pause or a stop, and clear the alarms that wait for a person."""
    _submit(log, "resumed", author, reason, new_instruments=new_instrument or [])


def stop(log: LogArgument, author: Author, reason: Reason) -> None:
    """End the run in the safe state. No `run` carries on until it is resumed."""
    _submit(log, "stopped", author, reason)


def _powered_ms(log: Path, profile_ms: int) -> int:
    from rig.log.reader import LogReader

    with LogReader(log) as reader:
        if profile_ms > (now_ms := reader.head().stamp.profile_ms):
            raise InputError(f"--at: the profile has come only to {now_ms / 3_600_000:.3f} h")
        return reader.head(reader.seq_at("profile_ms", profile_ms)).stamp.powered_ms


def _submit(log: Path, kind: str, author: str, reason: str, **fields: Any) -> None:
    import msgspec

    from rig.inbox import submit
    from rig.log.events import AnyAction
    from rig.snapshots import present_status

    action = {"kind": kind, "author": author, "reason": reason, **fields}
    submit(log, msgspec.convert(action, AnyAction))
    status = present_status(log)
    print(f"Logged. The verdict is {status['verdict']}, and the state {status['state']}.")
    if status["state"] == "interrupted" and not status["imported"]:
        print("The rig is not running: `durarig run` carries on.")
