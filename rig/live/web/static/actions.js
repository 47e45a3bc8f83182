// What the operator can do. Each action is logged with its author, and needs the token.
import { el } from "./dom.js";
import { input, openForm, select, text } from "./form.js";
import { ask } from "./server.js";
import { _, CLASSIFICATIONS, SEVERITIES } from "./words.js";

function keepToken() {
  const token = new URLSearchParams(location.hash.slice(1)).get("token");
  if (!token) return;
  localStorage.token = token;
  history.replaceState(null, "", location.pathname + location.search);
}
keepToken();
addEventListener("hashchange", keepToken);

function act(title, fields, toAction) {
  const author = input("author", _("Your name"), { required: true, value: localStorage.author ?? "" });
  const token = input("token", _("Operator's token"), { type: "password", value: localStorage.token ?? "" });
  token.hidden = Boolean(localStorage.token);
  openForm(title, [fields, author, token], _("Log it"), async ({ token: given, ...values }) => {
    const headers = { authorization: `Bearer ${given.replace(/[^!-~]/g, "")}`, "content-type": "application/json" };
    try {
      await ask("api/actions", {}, { method: "POST", headers, body: JSON.stringify(toAction(values)) });
    } catch (error) {
      if (error.status === 401) {
        token.hidden = false;
        throw new Error(_("That is not the operator's token. The rig prints it when it starts."));
      }
      if (error.status < 500) throw new Error(_("Refused: {cause}", { cause: error.message }));
      throw new Error(_("No answer. Look in the history before you try again."));
    }
    Object.assign(localStorage, { token: given, author: values.author });
  });
}

const reason = () => text("reason", _("Reason"), true);
const withReason = (title, kind, ...more) => act(title, [more, reason()], (values) => ({ kind, ...values }));

export const note = () => act(_("Add a note"), text("reason", _("Text of the note"), true), (values) => ({ kind: "note", ...values }));
export const pause = () => withReason(_("Pause the test"), "paused");
export const stop = () => withReason(_("Stop the test"), "stopped", el("p", _("The rig goes to the safe state and this page closes.")));

export function resume(view) {
  const choices = [["", _("None was changed")], ...view.terms.instruments.map((name) => [name, name])];
  const fields = [el("p", _("This lifts a pause and every latched alarm.")), select("swapped", _("Replaced instrument"), choices), reason()];
  act(_("Resume the test"), fields, ({ swapped, ...values }) => ({ kind: "resumed", new_instruments: swapped ? [swapped] : [], ...values }));
}

export function reportFailure(view) {
  const started = view.status.units.filter((unit) => unit.state !== "not-started");
  const fields = [
    select("unit", _("Unit under test"), started.map(({ serial }) => [serial, serial])),
    select("severity", _("Severity"), Object.entries(SEVERITIES)),
    select("when", _("When it failed"), [["", _("Unknown: date it at its last passed round")], ["now", _("Just now")]]),
    text("reason", _("What was seen"), true),
  ];
  act(_("Report a failure"), fields, ({ when, ...values }) => (
    { kind: "failure", at_powered_ms: when ? view.now.powered_ms : null, ...values }
  ));
}

export function classify({ number, classification, severity }) {
  const fields = [
    select("classification", _("Classification"), Object.entries(CLASSIFICATIONS), classification),
    select("severity", _("Severity"), Object.entries(SEVERITIES), severity),
    reason(),
  ];
  act(_("Classify failure {number}", { number }), fields, (values) => ({ kind: "classified", failure: number, ...values }));
}

export function analyse({ number, part, cause, corrective_action: cure }) {
  const fields = [
    input("part", _("Failed part"), { value: part }),
    input("cause", _("Cause"), { value: cause }),
    input("corrective_action", _("Corrective action"), { value: cure }),
  ];
  act(_("Analyse failure {number}", { number }), fields, (values) => ({ kind: "analysed", failure: number, ...values }));
}

export function move({ serial, state }) {
  const choices = [
    !["starting", "on-test", "restarting"].includes(state) && ["unit-returned", _("Return it to the test")],
    !["withdrawn", "not-started"].includes(state) && ["unit-withdrawn", _("Withdraw it")],
    ["unit-replaced", _("Replace it")],
  ];
  const kind = select("kind", _("What to do"), choices.filter(Boolean));
  const successor = input("new_unit", _("Serial number of the new unit"), { required: true });
  kind.onchange = () => (successor.hidden = successor.control.disabled = kind.control.value !== "unit-replaced");
  kind.onchange();
  act(serial, [kind, successor, reason()], (values) => ({ unit: serial, ...values }));
}

export function answer({ unit, check, text: question }, passed) {
  const fields = [
    el("p", question),
    input("value", _("Measured value, if any"), { type: "number", step: "any" }),
    text("reason", _("What was seen"), false),
  ];
  act(`${unit} · ${check}: ${passed ? _("Passed") : _("Did not pass")}`, fields, ({ value, ...values }) => (
    { kind: "answered", unit, check, passed, value: value === "" ? null : Number(value), ...values }
  ));
}

export const finishStep = (question) => act(_("The step is done"), el("p", question.text), (values) => ({ kind: "step-done", ...values }));
