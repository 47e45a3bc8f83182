"""`status` and `replay`."""

from typing import TYPE_CHECKING, Annotated, cast, get_args

import typer

from analysis.counting import Classification, Counting
from rig.cli.common import (
    JsonOption,
    LogArgument,
    MqttOption,
    ServeOption,
    SpeedOption,
    duration_s,
    print_json,
    print_status,
)
from rig.errors import InputError

if TYPE_CHECKING:
    from rig.ledger import WhatIf


def add_to(app: typer.Typer) -> None:
    app.command()(status)
    app.command()(replay)


def status(log: LogArgument, serve: ServeOption = None, as_json: JsonOption = False) -> None:
    """Show the state of a campaign now, whether or not it is running."""
    print_status(log, as_json)
    if serve is not None:
        from rig.live.watching import serve_log

        serve_log(log, serve)


def replay(
    log: LogArgument,
    at: Annotated[
        str | None, typer.Option(metavar="DURATION", help="The profile time to go back to.")
    ] = None,
    plan: Annotated[str | None, typer.Option(metavar="NAME", help="What if: this plan.")] = None,
    theta0: Annotated[
        str | None, typer.Option(metavar="DURATION", help="What if: this θ0.")
    ] = None,
    counting: Annotated[Counting | None, typer.Option(help="What if: this counting rule.")] = None,
    classify: Annotated[
        list[str] | None, typer.Option(metavar="N=CLASS", help="What if: 1=non-relevant, say.")
    ] = None,
    serve: ServeOption = None,
    mqtt: MqttOption = None,
    speed: SpeedOption = None,
    as_json: JsonOption = False,
) -> None:
    """Work out the state from the log, at a profile time or under other terms. Only reads."""
    from rig.snapshots import replayed_status
    from rig.terminal.summary import summary

    if speed is not None and serve is None and mqtt is None:
        raise InputError("--speed: is for a replay that plays, with --serve or --mqtt")
    what_if = _what_if(plan, theta0, counting, classify or [])
    at_ms = None if at is None else round(1000 * duration_s(at, "--at"))
    state = replayed_status(log, at_ms, what_if)
    failures = len(replayed_status(log, None, None)["failures"]) if classify else 0
    for number in what_if.classifications if what_if else ():
        if not 1 <= number <= failures:
            raise InputError(f"--classify: there is no failure {number}; the log has {failures}")
    recorded = state["recorded_verdict"]
    if as_json:
        print_json(state)
    elif what_if:
        print(summary(state, f"This is a what-if. The recorded verdict is {recorded}."))
    elif state["verdict"] == recorded:
        print(summary(state, "The verdict worked out here agrees with the one recorded."))
    else:
        print(
            summary(state, f"DIFFERENT: the recorded verdict is {recorded}. Run `durarig verify`.")
        )
    if serve is not None or mqtt is not None:
        from rig.live.replaying import serve_replay

        at_seq = None if at is None else state["seq"]
        serve_replay(log, serve=serve, mqtt=mqtt, speed=speed, at_seq=at_seq, what_if=what_if)


def _what_if(
    plan: str | None, theta0: str | None, counting: Counting | None, classify: list[str]
) -> "WhatIf | None":
    from analysis.plans import named_plan
    from rig.cli.evaluating import optional_h
    from rig.ledger import WhatIf

    classifications = {}
    for text in classify:
        number, _, name = (part.strip() for part in text.partition("="))
        if not number.isdecimal() or name not in get_args(Classification):
            classes = ", ".join(get_args(Classification))
            raise InputError(
                f'--classify: write "{text}" as in 1=non-relevant, with one of {classes}'
            )
        classifications[int(number)] = cast(Classification, name)
    try:
        table = None if plan is None else named_plan(plan)
    except ValueError as error:
        raise InputError(f"--plan: {error}") from None
    what_if = WhatIf(table, optional_h(theta0, "--theta0"), counting, classifications)
    return None if what_if == WhatIf() else what_if
