"""The ledger's reasons and alarms as sentences, in either language."""

from collections.abc import Callable

from profiles import Step, vibration_grms
from rig.durations import format_duration
from rig.i18n import N_
from rig.ledger.book import Ledger
from rig.log.events import Action, AlarmRaised

Translate = Callable[[str], str]

# What a rehearsal's stand-in signs with: the only author and reason that are not a user's own text.
STAND_IN, STAND_IN_REASON = N_("simulated operator"), N_("The work is done.")

_REASONS = {
    "critical": N_("Unit {units} had a critical failure."),
    "too-many": N_("Counted failures reached {count}, which the plan does not allow."),
    "reject-line": N_(
        "Counted failures reached {count} at {total_h:.1f} h, within the reject line of "
        "{line_h:.1f} h."
    ),
    "accept-line": N_(
        "Confirmed time reached the accept line of {line_h:.1f} h (counted failures: {count})."
    ),
    "below-line": N_("The accept line is at {line_h:.1f} h (counted failures: {count})."),
    "uneven": N_("The accept line is reached, but {units} has less than half the mean time."),
    "count-reached": N_("Counted failures reached {count}, in {total_h:.1f} h."),
    "time-reached": N_("Confirmed time reached {total_h:.1f} h (counted failures: {count})."),
    "all-failed": N_("Every unit has failed, in {total_h:.1f} h (counted failures: {count})."),
    "measuring": N_("Measuring: {total_h:.1f} h so far (counted failures: {count})."),
    "units-running": N_("Units that have finished: {done} of {needed}."),
    "too-few-units": N_("The plan needs {needed} units and has {done}: return or replace one."),
    "survived": N_("The units ran {each_h:.1f} h each (counted failures: {count})."),
    "first-failure": N_(
        "The first failure came at {life_h:.1f} h, which bounds the reliable life."
    ),
    "assured": N_("Every unit ran {each_h:.1f} h with no failure."),
    "no-stretch": N_("Unit {units} cannot run {each_h:.1f} h with no failure in twice that time."),
    "durability": N_(
        "The assessed life is {life_h:.1f} h (factor {factor:.2f}), against a claim of "
        "{claim_h:.1f} h."
    ),
}


def reason_text(ledger: Ledger, _: Translate = str) -> str:
    """Say why the verdict is what it is. Its hours are test hours."""
    decision = ledger.decision
    text = _(_REASONS[decision.reason]).format_map(decision.figures)
    if ledger.verdict != decision.verdict:
        text += " " + _("The post-test round has yet to pass.")
    return text


def author_text(author: str, _: Translate) -> str:
    return _(author) if author == STAND_IN else author


def action_reason(action: Action, _: Translate) -> str:
    return _(action.reason) if action.author == STAND_IN else action.reason


def alarm_text(alarm: AlarmRaised, _: Translate = str) -> str:
    return _(alarm.text).format(subject=alarm.subject, **alarm.arguments)


def step_instruction(step: Step, _: Translate = str) -> str:
    """Say what a step asks of the operator, with its deadline and its vibration spectrum."""
    sentences = [_(step.ask)] if step.ask else []
    if step.within_ms:
        limit = format_duration(step.within_ms / 1000)
        sentences.append(_("Confirm within {limit}.").format(limit=limit))
    if density := step.vibration_g2_per_hz:
        spectrum = _(
            "Random vibration for {lasts}: +3 dB/oct from 20 to 80 Hz, {density:g} g²/Hz to "
            "350 Hz, -3 dB/oct to 2000 Hz; {grms:.2f} g rms."
        )
        lasts = format_duration(step.lasts_ms / 1000)
        sentences.append(
            spectrum.format(lasts=lasts, density=density, grms=vibration_grms(density))
        )
    return " ".join(sentences)
