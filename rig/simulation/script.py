"""Whether a campaign's [simulation] names things that exist."""

from collections.abc import Iterator

from rig.campaign.problems import Problem, likely_fix
from rig.campaign.schema import Campaign
from simulators import fault_kinds, simulator_names


def script_problems(campaign: Campaign) -> Iterator[Problem]:
    script = campaign.simulation
    known = {
        "unit": [unit.serial for unit in campaign.units],
        "check": [check.name for check in campaign.checks],
        "instrument": list(campaign.instruments),
    }
    for section in ("failures", "faults", "drifts"):
        for index, entry in enumerate(getattr(script, section)):
            for key, name in entry:
                if key in known and name is not None and name not in known[key]:
                    text = f'there is no {key} "{name}": {likely_fix(name, known[key])}'
                    yield Problem(("simulation", section, index, key), text)
    for index, fault in enumerate(script.faults):
        instrument = campaign.instruments.get(fault.instrument)
        if instrument and instrument.driver in simulator_names():
            kinds = sorted(fault_kinds(instrument.driver))
            if fault.kind not in kinds:
                text = f'"{fault.instrument}" cannot play it: {likely_fix(fault.kind, kinds)}'
                yield Problem(("simulation", "faults", index, "kind"), text)
