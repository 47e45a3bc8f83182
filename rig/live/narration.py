"""Events as sentences, for the page's history and for alerts."""

from msgspec.structs import asdict

from rig.durations import format_duration
from rig.i18n import N_
from rig.ledger.wording import Translate, action_reason, alarm_text, author_text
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
    "waiting": N_("Waiting in the safe state"),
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
    ev.HoldEnded: N_("The hold is over."),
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
_HOLD_CAUSES = {
    "temperature": N_("temperature out of band"),
    "humidity": N_("humidity out of band"),
    "voltage": N_("voltage out of band"),
    "relays": N_("relays not as they were set"),
}
# Any other end of the controller was not in the plan or asked for in the log.
MEANT_ENDS = {
    "finished": N_("the test is over"),
    "stopped": N_("a person stopped the test"),
    "until": N_("the time given by --until was reached"),
    "unattended": N_("the rehearsal would wait for a person"),
}
_ENDS = MEANT_ENDS | {"error": N_("an error")}


class AlarmMemory:
    """The event that clears an alarm has only its code. This remembers what it said."""

    def __init__(self) -> None:
        self._raised: dict[tuple[str, str], ev.AlarmRaised] = {}

    def note(self, body: ev.Body) -> ev.AlarmRaised | None:
        """Take the next event, and return the alarm that it clears."""
        if isinstance(body, ev.AlarmRaised):
            self._raised[body.code, body.subject] = body
        elif isinstance(body, ev.AlarmCleared):
            return self._raised.pop((body.code, body.subject), None)
        return None


def is_notable(body: ev.Body) -> bool:
    """Say whether an event is more than the day's routine of rounds and power cycles."""
    if isinstance(body, ev.Answered):
        return not body.passed
    return type(body) in _SENTENCES or isinstance(body, ev.AlarmRaised | ev.AlarmCleared)


def hold_text(causes: tuple[str, ...], _: Translate) -> str:
    return ", ".join(_(_HOLD_CAUSES.get(cause, cause)) for cause in causes)


def sentence(body: ev.Body, _: Translate, cleared: ev.AlarmRaised | None = None) -> str:
    """Tell a notable event, with its reason and author if a person is behind it."""
    if isinstance(body, ev.AlarmCleared):
        return _("Cleared: {text}").format(text=alarm_text(cleared, _) if cleared else body.code)
    if isinstance(body, ev.AlarmRaised):
        return _("Alarm: {text}").format(text=alarm_text(body, _))
    parts = [_(_SENTENCES[type(body)]).format_map(asdict(body) | _in_words(body, _))]
    if isinstance(body, ev.Action):
        checks = ", ".join(body.checks) if isinstance(body, ev.Failed) else ""
        parts += [
            action_reason(body, _) or checks,
            body.author and f"({author_text(body.author, _)})",
        ]
    return " ".join(filter(None, parts))


def _in_words(body: ev.Body, _: Translate) -> dict[str, str]:
    match body:
        case ev.SettingsChanged():
            return {"changes": ", ".join(body.changes)}
        case ev.ControllerEnded():
            return {"cause": _(_ENDS.get(body.cause, body.cause))}
        case ev.PhaseEntered():
            return {"phase": _(STATES[body.phase])}
        case ev.Gap():
            return {"length": format_duration(body.length_ms / 1000)}
        case ev.ClockStepped():
            return {"length": "-" * (body.step_ms < 0) + format_duration(abs(body.step_ms) / 1000)}
        case ev.HoldStarted():
            return {"causes": hold_text(body.causes, _)}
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
