// The two answers at the top of the page: is the rig well, and how near is the verdict.
import * as actions from "./actions.js";
import { $, bar, button, el, figure, fill } from "./dom.js";
import { _, clock, duration, hours, number, STATES, VERDICTS } from "./words.js";

/** `beat` is the stream's last message: null without contact, undefined in a replay. */
function wellbeing({ status, hold }, beat) {
  const state = STATES[status.state];
  if (status.state === "finished") return [status.alarms.length ? "bad" : "quiet", state, _("The test has ended.")];
  const lost = _("This page has lost the rig. All below is old.");
  if (beat === null) return status.state === "stopped" ? ["warn", state, lost] : ["bad", _("No contact"), lost];
  if (beat?.fault) return ["bad", _("Log fault"), beat.fault];
  if (beat?.health === "dead") {
    return ["bad", _("Not running"), _("The controller died. Its chamber and units may still be on.")];
  }
  if (beat?.health === "stale") return ["bad", _("No new samples"), _("The rig has stopped logging samples. Go and see.")];
  if (status.alarms.length) return ["bad", _("Alarm"), state];
  if (beat?.health === "starting") return ["info", STATES.starting, ""];
  if (beat?.health === "ended") return ["warn", state, _("The controller is not running.")];
  if (status.state === "holding") return ["warn", state, _("The profile holds: {causes}.", { causes: hold })];
  if (["waiting", "paused", "stopped", "interrupted"].includes(status.state)) return ["warn", state, ""];
  if (status.questions.length) return ["warn", _("Operator needed"), state];
  if (status.state !== "running") return ["info", state, ""];
  const next = !status.next_round_h ? "" : _("Next check round in {time}", { time: duration(3600 * status.next_round_h) });
  return ["good", _("Running normally"), next];
}

export function showHealth(view, beat, canAct) {
  const [tone, word, detail] = wellbeing(view, beat), { status, sample } = view;
  const fresh = beat && ["live", "stale", "dead"].includes(beat.health) && beat.sample_age_s != null;
  const age = fresh
    ? _("Last sample {time} ago", { time: duration(beat.sample_age_s) })
    : sample && _("Last sample at {time}", { time: clock(sample.utc, 19) });
  const halted = ["paused", "waiting", "stopped"].includes(status.state);
  const tools = canAct && el(
    "div.tools",
    status.state !== "finished" && [
      halted ? button(_("Resume"), () => actions.resume(view)) : button(_("Pause"), actions.pause),
      button(_("Stop"), actions.stop),
    ],
    button(_("Add a note"), actions.note),
  );
  $("#health").className = `card signal third ${tone}`;
  fill($("#health"), el("div", el("p.word", word), el("p", detail), el("p.soft", { ariaLive: "off" }, age)), tools);
  const old = status.state !== "finished" && (beat === null || ["stale", "dead"].includes(beat?.health));
  document.body.classList.toggle("stale", old);
  document.body.classList.toggle("idle", beat?.health === "ended");
  document.title = `${word} · ${status.name}`;
}

/** Return the hours that end the test if nothing more fails, and the time earned towards them. */
function progress({ status, chart }) {
  const goal = status.accept_h ?? chart.total_h;
  if (goal) return [status.confirmed_h / goal, status.running_h / goal];
  const running = status.units.filter((unit) => unit.state === "on-test");
  if (!chart.each_h || !running.length || chart.limit_h) return null;
  return ["confirmed_h", "running_h"].map((key) => Math.min(...running.map((unit) => unit[key])) / chart.each_h);
}

export function showVerdict(view) {
  const { status } = view, [word, tone] = VERDICTS[status.verdict];
  const shares = status.verdict === "undecided" && progress(view);
  const weighted = status.equivalent_failures !== status.counted_failures;
  const onTest = status.units.filter((unit) => unit.state === "on-test").length;
  fill($("#verdict"),
    el(`div.top.${status.what_if ? "supposed" : tone}`, el("p.word", status.what_if ? _("What if: {verdict}", { verdict: word }) : word), el("p", status.reason)),
    shares && el("div.info", bar(...shares)),
    el("div.figures",
      figure(_("Confirmed test hours"), number(status.confirmed_h), _("{hours} running", { hours: number(status.running_h) })),
      status.acceleration_factor && figure(
        _("Equivalent hours of use"), number(status.equivalent_h),
        _("test hours × {factor}", { factor: number(status.acceleration_factor, 2) }),
      ),
      figure(_("Counted failures"), status.counted_failures,
        weighted ? _("{weight} by weight", { weight: status.equivalent_failures }) : _("{count} logged", { count: status.failures.length })),
      figure(_("Units on test"), `${onTest} / ${status.units.length}`),
      figure(_("Profile time"), hours(status.profile_h), _("{time} since the start", { time: duration(3600 * status.elapsed_h) })),
    ),
  );
}
