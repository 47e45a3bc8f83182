// The controls of a replay. The browser keeps the place, so every visitor has their own.
import { $, button, el, fill, options } from "./dom.js";
import { input, openForm, select } from "./form.js";
import { _, CLASSIFICATIONS, clock, hours } from "./words.js";

const FRAME_MS = 100;
const SPEEDS = [
  [1, _("Real time")],
  [60, _("1 min a second")],
  [3600, _("1 h a second")],
  [21600, _("6 h a second")],
  [86400, _("1 d a second")],
  [604800, _("7 d a second")],
];
const COUNTINGS = [["mtbf", _("By the MTBF standard")], ["lifetime", _("By the lifetime standard")], ["grading", _("By the grading standard")]];

/** Say which terms a what-if changes. */
export function describe({ plan, theta0_h: theta0H, counting, classifications = {} }) {
  return [
    plan && _("Plan {name}", { name: plan }),
    theta0H && `θ0 = ${hours(theta0H)}`,
    counting && Object.fromEntries(COUNTINGS)[counting],
    ...Object.entries(classifications).map(([number, name]) => `#${number} ${CLASSIFICATIONS[name]}`),
  ].filter(Boolean).join(" · ");
}

export class Player {
  /** `go` asks for a place in the log, and `suppose` for other terms; both return promises. */
  constructor({ go, suppose, plans, speed }) {
    Object.assign(this, { go, suppose, plans, playing: null });
    const speeds = speed && !SPEEDS.some(([each]) => each === speed) ? [[speed, `× ${speed}`], ...SPEEDS] : SPEEDS;
    this.speed = el("select", { id: "speed", ariaLabel: _("Speed") }, options(speeds, speed ?? 3600));
    this.toggle = el("button.main", { id: "play", onclick: () => (this.playing ? this.pause() : this.play()) });
    this.slider = el("input", { type: "range", min: 1, ariaLabel: _("Time in the test") });
    // It runs over records, not time: a note made a year later must not squeeze the test into a corner.
    this.slider.oninput = () => this.visit({ seq: Number(this.slider.value) });
    this.marks = el("div.marks");
    this.place = el("output");
    const jump = (id, sign, label) => el("button", {
      id, title: label, ariaLabel: label, onclick: () => this.visit({ seq: this.view.status.seq, jump: id }),
    }, sign);
    $("#player").append(
      el("div.tools", jump("previous", "←", _("Previous event")), this.toggle, jump("next", "→", _("Next event")), this.speed,
        button(_("What if…"), () => this.askWhatIf())),
      el("div.track", this.marks, this.slider),
      this.place,
    );
    this.pause();
  }

  show(view, whatIf, settled) {
    Object.assign(this, { view, whatIf });
    this.slider.max = view.end_seq;
    if (settled) this.slider.value = view.status.seq;
    this.place.textContent = `${clock(view.now.utc_ms)} · ${hours(view.status.profile_h)}`;
    // Only what has happened by now is marked.
    const marked = view.events.filter((event) => ["failure", "alarm"].includes(event.kind));
    fill(this.marks, marked.map((event) => el("i", { style: `left: ${(100 * event.seq) / view.end_seq}%` })));
  }

  visit(place) {
    this.pause();
    this.go(place);
  }

  pause() {
    this.playing = null;
    this.toggle.textContent = _("Play");
  }

  async play() {
    const turn = (this.playing = {}), atEnd = () => this.view.status.seq >= this.view.end_seq;
    this.toggle.textContent = _("Pause");
    let atMs = atEnd() ? 0 : this.view.now.elapsed_ms, before = performance.now();
    while (this.playing === turn) {
      await Promise.all([this.go({ elapsed_ms: Math.round(atMs) }), new Promise((done) => setTimeout(done, FRAME_MS))]);
      const { now, next_ms: nextMs, terms } = this.view, arrived = now.elapsed_ms <= atMs + 1;
      if (this.playing === turn && arrived && atEnd()) this.pause();
      if (arrived && nextMs - now.elapsed_ms > terms.gap_ms) atMs = Math.max(atMs, nextMs); // nothing was logged
      atMs += this.speed.value * (performance.now() - before);
      before = performance.now();
    }
  }

  askWhatIf() {
    const { whatIf } = this, asLogged = ["", _("As logged")], { failures } = this.view.status;
    const fields = [
      el("p.soft", _("The same evidence under other terms. The log is not touched.")),
      select("plan", _("Another plan"), [asLogged, ...this.plans.map((name) => [name, name])], whatIf.plan),
      input("theta0", _("θ0, in test hours"), { type: "number", step: "any", min: 0.001, value: whatIf.theta0_h ?? "", placeholder: asLogged[1] }),
      select("counting", _("Counting rule"), [asLogged, ...COUNTINGS], whatIf.counting),
      failures.map(({ number, unit }) => select(
        `failure-${number}`, `#${number} ${unit}`, [asLogged, ...Object.entries(CLASSIFICATIONS)], whatIf.classifications?.[number],
      )),
    ];
    openForm(_("What if…"), fields, _("Show it"), (values) => {
      // Failures that are yet to come at this moment keep what was supposed of them.
      const classes = { ...whatIf.classifications, ...Object.fromEntries(failures.map(({ number }) => [number, values[`failure-${number}`]])) };
      return this.suppose({
        plan: values.plan || null,
        theta0_h: Number(values.theta0) || null,
        counting: values.counting || null,
        classifications: Object.fromEntries(Object.entries(classes).filter(([, value]) => value)),
      });
    });
  }
}
