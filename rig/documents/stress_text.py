"""The conditions that a campaign asks for: its profile, its voltages and its acceleration."""

from profiles import Profile, Step
from rig.campaign.fields import duration_text
from rig.campaign.schema import Campaign
from rig.campaign.stress import acceleration_factor, profile_of
from rig.campaign.wiring import Wiring
from rig.documents.draft import NOTHING, Draft
from rig.documents.formats import short
from rig.evaluation.readout import Translate
from rig.i18n import N_
from rig.ledger.wording import step_instruction
from rig.log.records import MS_PER_H

_PROFILES = {
    "class-I": N_("Class I, in the body (lifetime standard, F.2.2)"),
    "class-II": N_("Class II, a good environment (lifetime standard, F.2.3)"),
    "class-III": N_("Class III, an ordinary environment (lifetime standard, F.2.4)"),
    "class-IV": N_("Class IV, a harsh environment (lifetime standard, F.2.5)"),
    "portable": N_("Portable equipment (mtbf standard, table 2)"),
    "emergency-transport": N_("Emergency transport equipment (mtbf standard, table 2)"),
}
_MODELS = {
    "arrhenius": N_("Arrhenius model (lifetime standard, G.1)"),
    "temperature-humidity": N_("Temperature and humidity model (lifetime standard, G.2)"),
    "inverse-power": N_("Inverse power model (lifetime standard, G.3)"),
}


def applies_voltage_mix(campaign: Campaign) -> bool:
    """A test kept by hand has no instruments, and is taken to follow its [voltage]."""
    if not campaign.instruments:
        return campaign.voltage is not None
    return bool(Wiring(campaign).supplies)


def describe_stress(draft: Draft, campaign: Campaign) -> None:
    _, profile, tolerances = draft.translate, profile_of(campaign), campaign.tolerances
    name = _PROFILES.get(campaign.profile.use or "", N_("Made for this test"))
    band = f"±{tolerances.temperature:g} °C"
    band += f", ±{tolerances.voltage_percent:g} % U" * applies_voltage_mix(campaign)
    humid = any(step.humidity_pct for step in profile.steps)
    draft.fields(
        [
            (_("Test profile"), _(name)),
            (_("Length of a cycle"), duration_text(profile.cycle_ms)),
            (_("Rate of temperature change"), f"≤ {profile.ramp_c_per_min:g} °C/min"),
            (_("Supply voltage U"), _voltages(campaign, _)),
            (_("Tolerance band"), band + f", ±{tolerances.humidity:g} %RH" * humid),
            (_("Rounds of checks"), _rounds(draft, profile)),
            (_("Switched off and on"), _power_cycles(draft, campaign)),
        ]
    )
    draft.table(
        _("Steps of the profile, each with the ramp that opens it"),
        [
            (_("No."), 7),
            (_("Lasts (h)"), 12),
            (_("Temperature (°C)"), 15),
            (_("Humidity (%RH)"), 14),
            (_("Remarks"), 52),
        ],
        (
            [
                str(number),
                short(step.lasts_ms / MS_PER_H),
                f"{step.temperature_c:g}",
                f"{step.humidity_pct:g}" if step.humidity_pct else NOTHING,
                _step_remarks(draft, step),
            ]
            for number, step in enumerate(profile.steps, 1)
        ),
    )
    if not humid:
        draft.note(_("Humidity is not controlled."))
    _acceleration(draft, campaign)


def _voltages(campaign: Campaign, _: Translate) -> str:
    voltage = campaign.voltage
    if voltage is None and not campaign.instruments:
        return _("Not stated, so no voltage mix is applied.")
    if voltage is None or not applies_voltage_mix(campaign):
        return _(
            "The rig has no programmable supply, so the voltage mix of the mtbf standard's "
            "table 2 is not applied."
        )
    text = _("{nominal:g} V for 50 % of the time, {high:g} V for 25 % and {low:g} V for 25 %")
    mix = text.format(**{level: voltage.volts(level) for level in ("nominal", "high", "low")})
    return f"{mix} ({voltage.frequency:g} Hz)" if voltage.frequency else mix


def _rounds(draft: Draft, profile: Profile) -> str:
    _ = draft.translate
    every = _("Every {interval}").format(interval=duration_text(profile.checks_every_ms))
    if profile.first_check_ms is not None:
        every = _("Every {interval} from hour {first} of each cycle").format(
            interval=duration_text(profile.checks_every_ms),
            first=short(profile.first_check_ms / MS_PER_H),
        )
    if not profile.checks_at_ms:
        return every
    extra = draft.listing(short(moment / MS_PER_H) for moment in profile.checks_at_ms)
    return _("{regular}, and at hours {extra}").format(regular=every, extra=extra)


def _power_cycles(draft: Draft, campaign: Campaign) -> str:
    _, moments = draft.translate, campaign.profile.power_cycles
    wiring = Wiring(campaign)
    if campaign.instruments and not (wiring.supplies or any(wiring.relays)):
        return _("Not applied: the rig cannot switch the units")
    if not moments:
        return _("The profile does not ask for it")
    return _("At hours {moments} of each cycle, off for {length}").format(
        moments=draft.listing(short(moment / MS_PER_H) for moment in moments),
        length=duration_text(campaign.schedule.off_for),
    )


def _step_remarks(draft: Draft, step: Step) -> str:
    _ = draft.translate
    return draft.sentences(
        _("Once, at the start.") if step.once else _("In every cycle."),
        _("Powered.") if step.powered else _("Not powered."),
        "" if step.in_chamber else _("Outside the chamber."),
        step_instruction(step, _),
        _("The units are checked.") if step.check else "",
    )


def _acceleration(draft: Draft, campaign: Campaign) -> None:
    _, model = draft.translate, campaign.acceleration
    if model is None:
        return
    given = [
        (_("Activation energy"), model.energy_ev, "eV"),
        (_("Exponent of the model"), model.exponent, ""),
        (_("Temperature in use"), model.use_temperature, "°C"),
        (_("Humidity in use"), model.use_humidity, "%RH"),
        (_("Voltage in use"), model.use_voltage, "V"),
    ]
    equivalent = campaign.plan.hours == "equivalent"
    draft.fields(
        [
            (_("Acceleration model"), _(_MODELS[model.model])),
            *((name, f"{value:g} {unit}") for name, value, unit in given if value is not None),
            (_("Factor, averaged over a cycle"), f"{acceleration_factor(campaign):.6g}"),
            (
                _("The requirement is stated in"),
                _("equivalent hours") if equivalent else _("test hours"),
            ),
        ]
    )
    draft.note(
        _(
            "Test hours are the hours that the units really run. Equivalent hours are test hours "
            "times the factor, and hold only as far as the model does. Hours in this document are "
            "test hours unless they are called equivalent."
        )
    )
