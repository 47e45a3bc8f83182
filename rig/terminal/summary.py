"""The status as plain lines."""

from collections.abc import Iterator
from typing import Any

from rig.durations import format_duration
from rig.evaluation.readout import Readout


def headline(status: dict[str, Any]) -> str:
    marks = [mark for mark in ("simulated", "imported", "what_if") if status[mark]]
    marked = f" [{', '.join(marks).replace('_', ' ').upper()}]" if marks else ""
    return f"{status['name']}{marked}"


def facts(status: dict[str, Any]) -> Iterator[tuple[str, str]]:
    yield "Verdict", f"{status['verdict'].upper()}: {status['reason']}"
    yield "State", f"{status['state']}, at {status['profile_h']:.2f} h of the profile"
    yield "Plan", f"{status['plan']}, counted failures: {status['counted_failures']}"
    yield (
        "Test time",
        f"{status['confirmed_h']:.2f} h confirmed, {status['running_h']:.2f} h running",
    )
    if factor := status["acceleration_factor"]:
        yield "Equivalent time", f"{status['equivalent_h']:.1f} h of use (factor {factor:.3g})"
    if status["to_go_h"]:
        yield "To go", f"{format_duration(3600 * status['to_go_h'])} if nothing fails"
    if status["next_round_h"] is not None and not status["imported"]:
        yield "Next round", f"in {format_duration(3600 * status['next_round_h'])} of the profile"


def notices(status: dict[str, Any]) -> Iterator[str]:
    for failure in status["failures"]:
        gone = ", gone after a restart" if failure["recovered"] else ""
        yield (
            f"Failure {failure['number']}: {failure['unit']} after {failure['unit_h']:.2f} h "
            f"({failure['description']}), {failure['classification']}{gone}, "
            f"counts {failure['weight']:g}"
        )
    for alarm in status["alarms"]:
        waits = " The rig waits for `durarig resume`." if alarm["latched"] else ""
        yield f"ALARM: {alarm['message']}{waits}"
    for question in status["questions"]:
        asked = f"{question['unit']}, {question['check']}" if question["unit"] else "step"
        yield f"QUESTION ({asked}): {question['text']}"


def unit_rows(status: dict[str, Any]) -> list[list[str]]:
    return [
        [unit["serial"], unit["state"], f"{unit['confirmed_h']:.2f}", f"{unit['running_h']:.2f}"]
        for unit in status["units"]
    ]


UNIT_HEADER = ("Unit", "State", "Confirmed h", "Running h")


def summary(status: dict[str, Any], *more_notices: str) -> str:
    readout = Readout(headline(status), {}, list(facts(status)), UNIT_HEADER, unit_rows(status))
    readout.notes = [*notices(status), *more_notices]
    return readout.text()
