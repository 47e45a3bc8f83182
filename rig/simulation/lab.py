"""The simulated lab that a campaign describes."""

from collections.abc import Callable

from drivers import parse_address
from rig.campaign.schema import Campaign, Check, UnitSection
from rig.campaign.wiring import Wiring
from rig.errors import InputError
from simulators import Band, ChamberSpec, Fault, Instrument, Lab, ScriptedFailure, Signal, UnitSpec

_USUAL_CURRENT_A = 0.2
_BOOT_SHARE = 0.8  # of the time that the campaign allows


def build_lab(
    campaign: Campaign, clock: Callable[[], float], *, audited: bool = False
) -> tuple[Lab, dict[str, Instrument]]:
    """With `audited`, the lab also keeps each unit's true time in band."""
    script, tolerances, usual = campaign.simulation, campaign.tolerances, ChamberSpec()
    band = Band(tolerances.temperature, tolerances.lag / 1000, tolerances.voltage_percent / 100)
    wiring = Wiring(campaign)
    try:
        lab = Lab(
            clock,
            [_unit(campaign, wiring, position) for position in range(len(campaign.units))],
            [
                Fault(f.instrument, f.kind, f.at / 1000, f.lasts and f.lasts / 1000)
                for f in script.faults
            ],
            script.seed,
            script.mtbf and script.mtbf / 1000,
            chamber=ChamberSpec(
                script.heating or usual.heating_c_per_min, script.cooling or usual.cooling_c_per_min
            ),
            band=band if audited else None,
        )
        return lab, {
            name: lab.add(name, each.driver, each.options, parse_address(each.address).serial)
            for name, each in campaign.instruments.items()
        }
    except ValueError as error:
        raise InputError(f"this campaign cannot be simulated: {error}") from None


def _unit(campaign: Campaign, wiring: Wiring, position: int) -> UnitSpec:
    unit, script, limit_a = campaign.units[position], campaign.simulation, campaign.limits.current
    drifts = {drift.check: drift.per_hour for drift in script.drifts if drift.unit == unit.serial}
    share_a = limit_a / 2 / len(campaign.units) if limit_a else _USUAL_CURRENT_A
    return UnitSpec(
        unit.serial,
        wiring.relays[position],
        wiring.outputs[position],
        current_a=min(_USUAL_CURRENT_A, share_a),
        boot_s=_BOOT_SHARE * campaign.schedule.boot / 1000,
        signals={c.name: _signal(c, unit, drifts.get(c.name, 0.0)) for c in campaign.checks},
        failures=[
            ScriptedFailure(failure.after / 1000, failure.check, failure.recovers)
            for failure in script.failures
            if failure.unit == unit.serial
        ],
    )


def _signal(check: Check, unit: UnitSection, drift_per_h: float) -> Signal:
    """A sound unit lies between the limits, and a broken one outside. With no limits, 1 and 0."""
    low, high = check.min, check.max
    if low is not None and high is not None:
        healthy, failed = (low + high) / 2, 0.0 if low > 0 else high + max(high - low, 1e-3)
    elif low is not None:
        healthy, failed = low + (abs(low) or 1) / 2, low - (abs(low) or 1)
    elif high is not None:
        healthy, failed = high - (abs(high) or 1) / 2, high + (abs(high) or 1) / 4
    else:
        return Signal(1.0, 0.0)
    scale = check.scale or 1.0
    return Signal(
        healthy / scale,
        failed / scale,
        check.meter,
        unit.channels.get(check.name),
        "current" if check.measure == "supply-current" else check.measure or "dc-voltage",
        drift_per_h / scale,
    )
