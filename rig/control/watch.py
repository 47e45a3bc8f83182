"""Continuous checks, made after every tick at which the units have power, in whatever phase."""

from collections import Counter

from rig.control.findings import failure_in, note_errors
from rig.control.power import Power
from rig.control.recorder import Recorder
from rig.control.rounds import Rounds
from rig.control.sampler import Sampler
from rig.log import events as ev

_ERRORS_BORNE = 3  # in a row, before the alarm


async def keep_watch(recorder: Recorder, power: Power, sampler: Sampler, rounds: Rounds) -> None:
    ledger = recorder.ledger
    checks = [check for check in ledger.campaign.checks if check.continuous]
    passed_ms: dict[str, int] = {}  # when each unit last passed them all, on the powered clock
    errors: Counter[str] = Counter()
    while checks:
        await sampler.next()
        now, powered_ms = sampler.last, ledger.now.powered_ms
        on_test = ledger.roster.in_state("on-test") if now.power.powered else []
        units = [unit for unit in on_test if power.booted(unit.serial, now.elapsed_ms)]
        results = await rounds.examiner.examine(units, checks, retry=False)
        for index, unit in enumerate(units):
            own = results[index * len(checks) : (index + 1) * len(checks)]
            first = unit.position * len(checks)
            sampler.watched_values[first : first + len(checks)] = map(_channel_value, own)
            at_ms = max(passed_ms.get(unit.serial, 0), unit.confirmed_to_ms)
            if all(result.result == "pass" for result in own):
                passed_ms[unit.serial] = powered_ms
            elif unit.state == "on-test" and (
                failed := failure_in(ledger, unit.serial, own, at_ms)
            ):
                recorder.record(failed)
        erring = {result.check for result in results if result.result == "error"}
        errors = Counter({name: errors[name] + 1 for name in erring})
        if not errors or max(errors.values()) >= _ERRORS_BORNE:
            note_errors(recorder, results, clear=rounds.retry_ms is None)


def _channel_value(result: ev.Result) -> float | None:
    """A check with no number is logged as 1 for a pass and 0 for a fail."""
    if result.result == "error":
        return None
    return float(result.result == "pass") if result.value is None else result.value
