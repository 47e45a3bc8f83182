"""What a campaign applies to its units: the profile, and the acceleration that comes of it."""

from analysis.acceleration import arrhenius_factor, humidity_factor, inverse_power_factor
from profiles import Conditions, Profile, Step
from rig.campaign.schema import Acceleration, Campaign, StepSection

ACCELERATION_KEYS = {
    "arrhenius": ("energy_ev", "use_temperature"),
    "temperature-humidity": ("energy_ev", "use_temperature", "exponent", "use_humidity"),
    "inverse-power": ("exponent", "use_voltage"),
}
_POINTS_PER_STEP = 200


def profile_of(campaign: Campaign) -> Profile:
    section = campaign.profile
    return Profile(
        steps=tuple(map(_step, section.steps)),
        checks_every_ms=campaign.schedule.checks_every,
        first_check_ms=section.first_check,
        checks_at_ms=section.checks_at,
        power_cycles_ms=section.power_cycles,
        ramp_c_per_min=section.ramp,
        room_c=campaign.schedule.room_temperature,
    )


def _step(section: StepSection) -> Step:
    return Step(
        temperature_c=section.temperature,
        lasts_ms=section.lasts,
        humidity_pct=section.humidity,
        powered=section.powered,
        in_chamber=section.in_chamber,
        once=section.once,
        check=section.check,
        ask=section.ask,
        within_ms=section.within,
        vibration_g2_per_hz=section.vibration,
    )


def acceleration_factor(campaign: Campaign) -> float | None:
    """Return the hours of use that one test hour stands for, averaged over a powered cycle."""
    model = campaign.acceleration
    if model is None:
        return None
    if model.model == "inverse-power":
        assert campaign.voltage and model.exponent and model.use_voltage
        mix = map(campaign.voltage.volts, ("nominal", "high", "nominal", "low"))
        return sum(inverse_power_factor(model.exponent, model.use_voltage, v) for v in mix) / 4
    profile = profile_of(campaign)
    start_ms = profile.opening_ms + profile.cycle_ms  # past the first ramp, which comes only once
    weighted_ms = powered_ms = 0.0
    for step in (step for step in profile.steps if not step.once):
        if step.powered:
            slice_ms = step.lasts_ms / _POINTS_PER_STEP
            for point in range(_POINTS_PER_STEP):
                conditions = profile.conditions(start_ms + int((point + 0.5) * slice_ms))
                weighted_ms += slice_ms * _climate_factor(model, conditions, profile.room_c)
            powered_ms += step.lasts_ms
        start_ms += step.lasts_ms
    return weighted_ms / powered_ms


def _climate_factor(model: Acceleration, conditions: Conditions, room_c: float) -> float:
    assert model.energy_ev and model.use_temperature is not None
    step = conditions.step
    celsius = conditions.temperature_c if step.in_chamber else room_c
    factor = arrhenius_factor(model.energy_ev, model.use_temperature, celsius)
    if model.exponent and model.use_humidity and step.humidity_pct:
        factor *= humidity_factor(model.exponent, model.use_humidity, step.humidity_pct)
    return factor
