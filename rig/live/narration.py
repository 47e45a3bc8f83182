"""Events as sentences, for the page's history and for alerts."""

from msgspec.structs import asdict

from rig.durations import format_duration
from rig.i18n import N_
from rig.ledger.wording import Translate, alarm_text
from rig.log import events as ev

VERDICTS = {
    "accept": N_("Accepted"),
    "reject": N_("Rejected"),
    "undecided": N_("Undecided"),
    "complete": N_("Complete"),
}
STATES = {
    "starting": N_("Starting"),
    "pre-test": N_("Pre-test round"),
    "recovering": N_("Recovering"),
    "running": N_("Running"),
    "holding": N_("Holding"),
    "post-test": N_("Post-test round"),
    "waiting": N_("Waiting for a person"),
    "paused": N_("Paused"),
    "stopped": N_("Stopped"),
    "interrupted": N_("Interrupted"),
    "finished": N_("Finished"),
}
CLASSIFICATIONS = {
    "relevant": N_("Relevant"),
    "non-relevant": N_("Non-relevant"),
    "dependent": N_("Dependent"),
    "unrepaired": N_("Not cured by the repair"),
    "site-repairable": N_("Repairable on site"),
    "critical": N_("Critical"),
}
_SENTENCES: dict[type, str] = {
    ev.Started: N_("The test was set up."),
    ev.SettingsChanged: N_("Settings changed: {changes}."),
    ev.ControllerStarted: N_("The controller started."),
    ev.ControllerEnded: N_("The controller ended ({cause})."),
    ev.PhaseEntered: N_("Phase: {phase}."),
    ev.Gap: N_("No samples for {length}; that time does not count."),
    ev.ClockStepped: N_("The PC's clock jumped by {length}."),
    ev.HoldStarted: N_("The profile holds: {causes}."),
    ev.HoldEnded: N_("The profile goes on."),
    ev.AlarmCleared: N_("Alarm cleared: {code} {subject}"),
    ev.CycleRestarted: N_("The cycle began again."),
    ev.StepAsked: N_("The operator is asked: {text}"),
    ev.ChecksMissed: N_("Manual checks were missed: {questions}."),
    ev.MaintenanceDue: N_("{unit} is due for maintenance: {task}."),
    ev.VerdictReached: N_("Verdict: {verdict}."),
    ev.Failed: N_("{unit} failed."),
    ev.Classified: N_("Failure {failure} was classified: {classification}."),
    ev.Analysed: N_("Failure {failure} was analysed."),
    ev.UnitReturned: N_("{unit} was returned to the test."),
    ev.UnitWithdrawn: N_("{unit} was withdrawn."),
    ev.UnitReplaced: N_("{unit} was replaced by {new_unit}."),
    ev.Answered: N_("{unit}, {check}: {passed}."),
    ev.StepDone: N_("The step was done."),
    ev.Noted: N_("Noted:"),
    ev.Paused: N_("The test was paused."),
    ev.Resumed: N_("The test was resumed."),
    ev.Stopped: N_("The test was stopped."),
}
_UNSAFE = N_("The safe state was not reached: {steps}. Go and see.")


def is_notable(body: ev.Body) -> bool:
    """Say whether an event is more than the day's routine of rounds and power cycles."""
    if isinstance(body, ev.Answered):
        return not body.passed
    return type(body) in _SENTENCES or isinstance(body, ev.AlarmRaised)


def sentence(body: ev.Body, _: Translate) -> str:
    """Tell a notable event, with its reason and author if a person is behind it."""
    if isinstance(body, ev.AlarmRaised):
        return alarm_text(body, _)
    parts = [_(_SENTENCES[type(body)]).format_map(asdict(body) | _in_words(body, _))]
    if isinstance(body, ev.ControllerEnded) and body.unsafe:
        parts.append(_(_UNSAFE).format(steps=", ".join(body.unsafe)))
    if isinstance(body, ev.Action):
        checks = ", ".join(body.checks) if isinstance(body, ev.Failed) else ""
        parts += [body.reason or checks, body.author and f"({body.author})"]
    return " ".join(filter(None, parts))


def _in_words(body: ev.Body, _: Translate) -> dict[str, str]:
    match body:
        case ev.SettingsChanged():
            return {"changes": ", ".join(body.changes)}
        case ev.ControllerEnded():
            return {"cause": _(body.cause)}
        case ev.PhaseEntered():
            return {"phase": _(STATES[body.phase])}
        case ev.Gap():
            return {"length": format_duration(body.length_ms / 1000)}
        case ev.ClockStepped():
            return {"length": "-" * (body.step_ms < 0) + format_duration(abs(body.step_ms) / 1000)}
        case ev.HoldStarted():
            return {"causes": ", ".join(map(_, body.causes))}
        case ev.StepAsked():
            return {"text": _(body.text)}
        case ev.ChecksMissed():
            return {"questions": str(len(body.questions))}
        case ev.VerdictReached():
            return {"verdict": _(VERDICTS[body.verdict])}
        case ev.Classified():
            return {"classification": _(CLASSIFICATIONS[body.classification])}
        case ev.Answered():
            return {"passed": _("Passed") if body.passed else _("Did not pass")}
    return {}
