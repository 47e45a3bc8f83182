// What the plan expects from here on.
import { $, bar, el, figure, fill, table } from "./dom.js";
import { _, clock, duration, hours, number, STATES } from "./words.js";

const CASES = { theta0: "θ0", theta1: "θ1", observed: _("Observed") };

/** `fromMs` is the moment from which the rig could run on. */
export function showForecast(view, fromMs) {
  const { forecast, status, chart } = view;
  const heading = el("h2", forecast ? _("Forecast") : _("Outcome"));
  if (!forecast) return fill($("#forecast"), heading, outcome(view));
  const { earliest_in_h: inHours, bearable, bearable_now: bearableNow, cases } = forecast;
  const judges = chart.kind === "mtbf" || chart.each_h;
  const earliest = inHours == null
    ? figure(_("End of the test"), _("Not yet known"), _("It depends on a failure or on a person."))
    : figure(judges ? _("Earliest accept") : _("Earliest end"), clock(fromMs + 3.6e6 * inHours),
      _("after {time} more, if nothing fails or holds", { time: duration(3600 * inHours) }));
  fill($("#forecast"), heading, earliest,
    bearable != null && figure(_("More failures the plan can bear"), bearable,
      bearableNow < bearable && _("{count} if they came now", { count: bearableNow })),
    cases && table([_("If the MTBF is"), _("Chance of accept"), _("Mean time left")], cases.map((each) => row(each, status))),
    cases && el("p.soft", _("Time left is to either verdict, with the units now on test.")),
    !cases && chart.each_h && testHours(_("Test hours asked of each unit"), chart.each_h, status),
    !cases && chart.total_h && testHours(_("Test hours asked in all"), chart.total_h, status),
    chart.failures && figure(_("Failures still to come"), chart.failures - status.counted_failures),
    chart.kind === "measure" && observedMtbf(status),
  );
}

function equivalent(testH, { acceleration_factor: factor }) {
  return factor && _("{hours} equivalent hours", { hours: number(testH * factor, 0) });
}

const testHours = (label, testH, status) => figure(label, number(testH), equivalent(testH, status));

function observedMtbf(status) {
  const weight = status.equivalent_failures;
  return weight > 0 && testHours(_("Observed MTBF, in test hours"), status.confirmed_h / weight, status);
}

function row({ name, mtbf_h: mtbfH, accept, left_h: leftH, rig_h: rigH }, status) {
  // Rounding must not promise a certainty.
  const chance = accept > 0.995 ? "> 99 %" : accept < 0.005 ? "< 1 %" : `${number(100 * accept, 0)} %`;
  const mtbf = status.acceleration_factor ? _("{hours} test hours", { hours: number(mtbfH, 0) }) : `${number(mtbfH, 0)} h`;
  return [
    [el("b", CASES[name]), el("small", mtbf), el("small", equivalent(mtbfH, status))],
    el("div.good", el("b", chance), bar(accept)),
    [el("b", duration(rigH && 3600 * rigH)), el("small", _("{hours} unit-hours", { hours: number(leftH, 0) }))],
  ];
}

function outcome({ status, chart, events }) {
  const reached = !status.what_if && status.verdict !== "undecided" && events.find((event) => event.kind === "verdict");
  return [
    reached && figure(_("Verdict reached"), clock(reached.utc_ms), `${_("Profile time")} ${hours(reached.profile_ms / 3.6e6)}`),
    !status.what_if && status.verdict === "undecided" && figure(_("Still to come"), STATES["post-test"]),
    chart.kind !== "units" && observedMtbf(status),
    chart.each_h && testHours(_("Test hours asked of each unit"), chart.each_h, status),
    chart.kind === "mtbf" && testHours(_("θ0, in test hours"), chart.theta0_h, status),
    chart.kind === "mtbf" && testHours(_("θ1, in test hours"), chart.theta1_h, status),
  ];
}
