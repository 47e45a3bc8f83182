// Alarms, questions, units, failures and the history.
import * as actions from "./actions.js";
import { $, button, el, fill, pill, table } from "./dom.js";
import { _, CLASSIFICATIONS, clock, hours, number, SEVERITIES } from "./words.js";

const UNIT_STATES = {
  starting: [_("Starting"), "info"],
  "on-test": [_("On test"), "good"],
  restarting: [_("Restarting"), "warn"],
  repair: [_("Awaiting repair"), "bad"],
  maintenance: [_("In maintenance"), "warn"],
  withdrawn: [_("Withdrawn"), "quiet"],
  "not-started": [_("Did not start"), "quiet"],
};
const EVENT_TONES = { failure: "bad", alarm: "bad", verdict: "info" };

const when = (utc) => el("span.nowrap", clock(utc));

export function showLists(view, canAct) {
  showAlarms(view, canAct);
  showQuestions(view.status.questions, canAct);
  showUnits(view, canAct && view.status.verdict === "undecided");
  showFailures(view, canAct);
  const events = view.events.map((event) => [
    when(event.utc_ms),
    el("span.nowrap", hours(event.profile_ms / 3.6e6)),
    el(`span.prose.${event.kind in EVENT_TONES ? `toned.${EVENT_TONES[event.kind]}` : ""}`, event.text),
  ]);
  fill($("#events"), el("h2", _("History")), table([_("Date and time"), el("span.nowrap", _("Profile time")), _("Event")], events));
}

function showAlarms(view, canAct) {
  const { alarms } = view.status, latched = alarms.some((alarm) => alarm.latched);
  $("#alarms").hidden = !alarms.length;
  fill($("#alarms"),
    el("div.top", el("h2", _("Alarms")), canAct && latched && button(_("Clear and resume"), () => actions.resume(view))),
    el("ul", alarms.map((alarm) => el("li", el("b", alarm.message), " ", el("small", when(alarm.utc)), " ",
      alarm.latched && el("small", _("Only a person can clear it."))))),
  );
}

function showQuestions(questions, canAct) {
  const buttons = (question) => question.unit === null
    ? button(_("The step is done"), () => actions.finishStep(question), "main")
    : [button(_("Passed"), () => actions.answer(question, true), "main"), button(_("Did not pass"), () => actions.answer(question, false))];
  $("#questions").hidden = !questions.length;
  fill($("#questions"), el("h2", _("Operator needed")), el("ul.scroll", questions.map((question) => el("li.top",
    el("span", question.unit !== null && el("b", `${question.unit} · ${question.check}: `), question.text),
    canAct && el("div.tools", buttons(question)),
  ))));
}

function showUnits({ status, terms, results }, canMove) {
  const latest = new Map(results.map((result) => [`${result.unit}\n${result.check}`, result]));
  const heads = [_("Unit under test"), _("State"), _("Confirmed test hours"), ...terms.checks.map((check) => check.name), ""];
  const rows = status.units.map((unit) => [
    [el("b", unit.serial), unit.replaced_by && el("small", `→ ${unit.replaced_by}`)],
    pill(...UNIT_STATES[unit.state]),
    [number(unit.confirmed_h), status.acceleration_factor && el("small",
      _("{hours} equivalent hours", { hours: number(unit.confirmed_h * status.acceleration_factor, 0) }))],
    ...terms.checks.map((check) => resultCell(latest.get(`${unit.serial}\n${check.name}`), check.manual)),
    canMove && !unit.replaced_by && el("div.tools", button(_("Change"), () => actions.move(unit))),
  ]);
  fill($("#units"), el("h2", _("Units and their latest checks")), table(heads, rows));
}

function resultCell(found, manual) {
  if (!found) return "—";
  const { result, value, note = "" } = found;
  if (result === "error") return el("span.toned.warn", { title: note }, _("Not measured"));
  const [mark, word, classes] = result === "pass" ? ["✓", _("Passed"), ""] : ["×", _("Did not pass"), "toned.bad"];
  return el(`span.nowrap.${classes}`, { title: note }, `${mark} ${value == null ? word : manual ? value : value.toPrecision(5)}`);
}

function showFailures(view, canAct) {
  const rows = view.status.failures.map((failure) => [
    failure.number,
    el("b", failure.unit),
    when(failure.found_utc),
    number(failure.unit_h),
    el("span.prose", failure.description || failure.checks.join(", "),
      el("small", [failure.recovered && _("Gone after a restart"), failure.part, failure.cause, failure.corrective_action].filter(Boolean).join(" · "))),
    SEVERITIES[failure.severity],
    [pill(CLASSIFICATIONS[failure.classification], failure.weight ? "bad" : "quiet"), el("small", failure.reason)],
    failure.weight,
    canAct && el("div.tools", button(_("Classify"), () => actions.classify(failure)), button(_("Analyse"), () => actions.analyse(failure))),
  ]);
  const heads = ["#", _("Unit under test"), _("Found at"), _("Its test hours"), _("What was seen"), _("Severity"), _("Classification"), _("Counted as"), ""];
  fill($("#failures"),
    el("div.top", el("h2", _("Failure list")), canAct && button(_("Report a failure"), () => actions.reportFailure(view))),
    rows.length ? table(heads, rows) : el("p.soft", _("No failure so far.")),
  );
}
