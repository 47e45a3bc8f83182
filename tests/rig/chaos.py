"""A whole campaign under random faults and kills, judged by the simulators' own ground truth."""

import asyncio
import random
from typing import NamedTuple

from drivers import driver_info, driver_names
from rig.log import events as ev
from rig.log.integrity import verify_log
from simulators import fault_kinds
from tests.drivers.bench import DESCRIBED_SUPPLY, WORD_CHAMBER
from tests.rig.campaigns import RAIL, small
from tests.rig.drill import HOUR_S, Drill

PERIOD_S = 60
OPTIONS = {"modbus-chamber": WORD_CHAMBER, "scpi-supply": DESCRIBED_SUPPLY}
# These make an instrument give false readings that look true, which no software can tell: a meter
# frozen on a good value, and a chamber whose unit or format is changed under a live connection.
LIES = {
    "meter": {"stuck"},
    "chamber": {"fahrenheit", "swapped-words", "other-decimals", "wrong-family"},
}


class Outcome(NamedTuple):
    verdict: str
    faults: int
    kills: int
    failures: int
    most_excess_s: float  # of a unit's credited time over its true time in band
    violations: list[str]


def drivers_of(role):
    return [name for name in driver_names() if driver_info(name).role == role]


def rig_with(chamber, supply):
    """Return the changes to a campaign that put these two in its rig."""
    info = driver_info(supply)
    direct = info.abilities(info.options(**OPTIONS.get(supply, {}))).kind == "dc"
    changes = {
        "instruments": {
            "chamber": {"driver": chamber, **OPTIONS.get(chamber, {})},
            "supply": {"driver": supply, **OPTIONS.get(supply, {})},
        }
    }
    if direct:
        changes["voltage"] = {"nominal": 5, "low": None, "high": None, "frequency": None}
        changes["limits"] = {"voltage": 5.9, "current": 2}
    return changes


def random_campaign(rng):
    rig = rig_with(rng.choice(drivers_of("chamber")), rng.choice(drivers_of("supply")))
    for name in ("chamber", "supply", "relays", "meter"):
        if rng.random() < 0.3:
            rig["instruments"].setdefault(name, {})["address"] = f"serial://{name}"
    tables = small(
        **rig,
        plan={"on_failure": rng.choice(["repair", "withdraw"])},
        schedule={"after_interruption": rng.choice(["continue", "continue", "restart-cycle"])},
        checks=[RAIL | {"continuous": rng.random() < 0.25}],
    )
    faults = []
    for _ in range(rng.randint(2, 8)):
        name = rng.choice(list(tables["instruments"]))
        kinds = fault_kinds(tables["instruments"][name]["driver"]) - LIES.get(name, set())
        at, lasts = rng.randrange(8 * HOUR_S), round(10 ** rng.uniform(0.3, 3.8))
        kind = rng.choice(sorted(kinds))
        faults.append({"instrument": name, "kind": kind, "at": f"{at} s", "lasts": f"{lasts} s"})
    script = {"seed": rng.randrange(10**9), "mtbf": "20 h", "repair_takes": "30 min"}
    return tables | {"simulation": script | {"faults": faults}}


async def _operator(drill):
    """Comes by every half hour, and resumes a rig that waits."""
    while drill.lab.elapsed_s < 500 * HOUR_S:
        await asyncio.sleep(HOUR_S / 2)
        if drill.ledger.latched:
            drill.act(ev.Resumed())


def run_chaos(seed, folder):
    rng = random.Random(seed)
    tables = random_campaign(rng)
    drill, kills, downtime_s = Drill(folder, tables), rng.randint(0, 4), 0
    passed_s, found_s = {}, {}  # by the lab's clock: each unit's last pass, and its failures

    def witness(body):
        nonlocal events_to_live, round_began_s
        if isinstance(body, ev.RoundStarted):
            round_began_s = drill.lab.elapsed_s
        for result in body.results if isinstance(body, ev.RoundEnded) else ():
            if result.result == "pass":
                passed_s.setdefault(result.unit, []).append(round_began_s)
        if isinstance(body, ev.Failed):
            found_s.setdefault(body.unit, []).append(drill.lab.elapsed_s)
        events_to_live -= 1
        if events_to_live == 0:
            asyncio.get_running_loop().call_later(rng.choice([0, 0, 0.3, 5, 40, 900]), drill.kill)

    drill.on_event, round_began_s, killed = witness, 0, 0
    while True:
        events_to_live = rng.randint(1, 25) if killed < kills else -1
        if drill.run(_operator, downtime_s=downtime_s) != "killed":
            break
        killed, downtime_s = killed + 1, round(10 ** rng.uniform(0, 5))
    faults = len(tables["simulation"]["faults"])
    return _judged(drill, faults, killed, passed_s, found_s)


def _judged(drill, faults, kills, passed_s, found_s):
    status, violations, most_excess_s = drill.status(), [], -float("inf")
    for unit in status["units"]:
        serial, truth = unit["serial"], drill.lab.unit_truth(unit["serial"])
        excess_s = unit["running_h"] * HOUR_S - truth.in_band_s
        most_excess_s = max(most_excess_s, excess_s)
        if excess_s > PERIOD_S * faults:
            violations.append(f"{serial} was credited {excess_s:.0f} s too much")
        logged = [failure for failure in status["failures"] if failure["unit"] == serial]
        real = list(truth.failures) if unit["state"] != "not-started" else []
        if len(logged) > len(real):
            violations.append(f"a failure of {serial} was invented")
        for failure, entry, at_s in zip(real, logged, found_s.get(serial, ()), strict=False):
            if at_s < failure.at_s or entry["unit_h"] * HOUR_S > failure.powered_s + 1:
                violations.append(f"a failure of {serial} was found too early or dated too late")
        for index, failure in enumerate(real):
            broken_until_s = failure.repaired_s or float("inf")
            hidden = any(failure.at_s < s < broken_until_s for s in passed_s.get(serial, ()))
            if hidden or (index >= len(logged) and failure.repaired_s):
                violations.append(f"a failure of {serial} was lost")
    if not drill.lab.is_safe() and not drill.unsafe:
        violations.append("the rig did not end safe, and did not say so")
    # With every unit dead and none replaced, waiting for a person is the right end.
    all_dead = all(drill.lab.is_broken(unit["serial"]) for unit in status["units"])
    rightly_waits = all_dead and status["state"] == "waiting" and "no-units" in drill.alarm_codes()
    concluded = status["state"] == "finished" and status["verdict"] == status["recorded_verdict"]
    if not (concluded or rightly_waits):
        violations.append(f"it ended {status['state']}, {status['verdict']}")
    if problem := verify_log(drill.log).problem:
        violations.append(problem)
    if drill.unsafe:
        violations.append(f"it could not {', '.join(drill.unsafe)}")
    failures = len(status["failures"])
    return Outcome(status["verdict"], faults, kills, failures, most_excess_s, violations)
