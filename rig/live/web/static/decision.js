// The plan's lines, and the test's path among them.
import { $ } from "./dom.js";
import { axis, BLUE, crosses, draw, GREEN, GREY, line, plain, RED } from "./plot.js";
import { _, hours, number } from "./words.js";

const PALE_BLUE = "#8cc4e6";
const PLANS = {
  table: _("The campaign's own plan"),
  sequential: _("Designed sequential plan"),
  fixed: _("Designed fixed-time plan"),
  "weibull-mean-life": _("Weibull mean life test"),
  "success-run": _("Success run test"),
  "first-failure": _("Test to the first failure"),
  assurance: _("MTBF assurance test"),
  durability: _("Durability test of a claimed life"),
  "time-terminated": _("Test of a set total time"),
  "failure-terminated": _("Test to a set number of failures"),
};

export function showDecision({ status, chart }) {
  const plan = chart.kind === "mtbf" && `θ0 = ${hours(chart.theta0_h)} · θ1 = ${hours(chart.theta1_h)}`;
  const terms = plan && (status.acceleration_factor ? _("{terms}, in test hours", { terms: plan }) : plan);
  $("#decision h2").textContent = [PLANS[status.plan] ?? _("Plan {name}", { name: status.plan }), terms].filter(Boolean).join(" · ");
  const [traces, layout] = (chart.kind === "units" ? unitByUnit : pooled)(status, chart);
  const factor = status.acceleration_factor;
  if (factor) {
    // Equivalent hours have an axis of their own, so that nobody reads one as the other.
    const range = layout.xaxis.range.map((testH) => testH * factor);
    layout.xaxis2 = axis(_("Equivalent hours of use"), { overlaying: "x", side: "top", range, tickformat: ",~f", showgrid: false, tickmode: "auto" });
    layout.legend = { orientation: "h", x: 0.5, xanchor: "center", yref: "container", y: 0, yanchor: "bottom", traceorder: "normal" };
    traces.push({ x: [0], y: [null], xaxis: "x2", showlegend: false });
  }
  return draw($("#decision .chart"), traces, layout);
}

function region(name, colour, edge, corners) {
  const [x, y] = unzip([...edge, ...corners]), quiet = { hoverinfo: "skip", showlegend: false };
  return [
    line(name, x, y, { width: 0 }, { fill: "toself", fillcolor: `${colour}22`, ...quiet }),
    line(name, ...unzip(edge), { color: colour, width: 2 }, quiet),
  ];
}

const unzip = (points) => [points.map(([x]) => x), points.map(([, y]) => y)];

/** Each count has a band of its own, so the path enters a region exactly at that count's limit. */
const banded = (limits) => limits.flatMap((limit, count) => [[limit ?? 0, count - 0.5], [limit ?? 0, count + 0.5]]);

const label = (text, x, y, color, xanchor) => ({ text: `<b>${text}</b>`, x, y, xanchor, showarrow: false, font: { color, size: 15 } });

function regionsOf(chart, right, top) {
  if (chart.kind === "measure") {
    const x = chart.total_h ?? right, y = chart.failures ? chart.failures - 0.5 : top;
    const edge = chart.total_h ? [[x, -0.5], [x, y]] : [[right, y], [0, y]];
    const corners = chart.total_h ? [[right, top], [right, -0.5]] : [[0, top], [right, top]];
    return [region("complete", BLUE, edge, corners), [label(_("Complete"), 0.99 * right, top - 0.5, BLUE, "right")]];
  }
  const ceiling = chart.accept_h.length - 0.5;
  const rejecting = [...banded(chart.reject_h).filter(([x], index, all) => x || all[index + 1]?.[0] !== 0), [right, ceiling]];
  const limits = (name, times, color) => ({
    name, x: times, y: times.map((time, count) => count), mode: "markers", showlegend: false,
    marker: { color, size: 6, opacity: 0 }, hovertemplate: "%{x:,.1f} h · %{y}",
  });
  const traces = [
    ...region("accept", GREEN, banded(chart.accept_h), [[right, ceiling], [right, -0.5]]),
    ...region("reject", RED, rejecting, [[right, top], [0, top]]),
    limits(_("Accept line"), chart.accept_h, GREEN),
    limits(_("Reject line"), chart.reject_h, RED),
  ];
  return [traces, [
    label(_("Accept region"), 0.985 * right, 0, "#007a59", "right"),
    label(_("Reject region"), 0.015 * right, ceiling + 0.5, "#bf3a14", "left"),
  ]];
}

/** Return the part of the staircase between two totals. */
function staircase(steps, fromH, toH) {
  let count = steps.findLast((step) => step.total_h < fromH)?.count ?? 0;
  const points = [[fromH, count]];
  for (const step of steps.filter(({ total_h: totalH }) => fromH <= totalH && totalH <= toH)) {
    points.push([step.total_h, count], [step.total_h, (count = step.count)]);
  }
  return [...points, [toH, count]];
}

function pooled(status, chart) {
  const { confirmed_h: confirmedH, counted_failures: count } = status, { steps } = chart;
  const runningH = Math.max(status.running_h, ...steps.map((step) => step.total_h));
  const right = 1.2 * Math.max(chart.accept_h?.at(-1) ?? chart.total_h ?? 1, runningH);
  const top = Math.max(chart.accept_h?.length ?? chart.failures ?? Math.max(3, count + 1), count) + 0.5;
  const [regions, annotations] = regionsOf(chart, right, top);
  const confirmed = staircase(steps, 0, confirmedH), skip = { hoverinfo: "skip" };
  const traces = [
    ...regions,
    line(_("Running time"), ...unzip(staircase(steps, confirmedH, runningH)), { color: PALE_BLUE, width: 3.5 }, { legendrank: 2, ...skip }),
    line(_("Confirmed time"), ...unzip(confirmed), { color: BLUE, width: 3.5 }, { legendrank: 1, ...skip }),
    status.accept_h > runningH && status.verdict === "undecided"
      && line(_("If nothing fails"), [runningH, status.accept_h], [count, count], { color: GREY, width: 1.5, dash: "dot" }, skip),
    {
      x: [confirmedH], y: [confirmed.at(-1)[1]], text: [hours(confirmedH)], mode: "markers+text", textposition: "top right",
      showlegend: false, cliponaxis: false, textfont: { color: BLUE, size: 13 }, marker: { color: BLUE, size: 11 }, ...skip,
    },
    crosses(_("Counted failure"), ...unzip(steps.map((step) => [step.total_h, step.count])),
      steps.map((step) => `#${step.number} ${plain(step.unit)} · ${hours(step.total_h)}`)),
  ];
  return [traces.filter(Boolean), {
    annotations,
    xaxis: axis(_("Test hours of all units"), { range: [0, right], tickformat: ",~f" }),
    yaxis: axis(_("Counted failures"), { range: [-0.5, top], dtick: Math.ceil(top / 12) }),
  }];
}

function unitByUnit({ units, failures }, { each_h: eachH, limit_h: limitH }) {
  const places = units.map((unit, index) => index), counted = failures.filter((failure) => failure.weight);
  const right = 1.15 * Math.max(limitH ?? eachH ?? 1, ...units.map((unit) => unit.running_h));
  const bars = (name, key, color, legendrank) => ({
    name, type: "bar", orientation: "h", y: places, x: units.map((unit) => unit[key]), width: 0.5, marker: { color }, legendrank,
    hoverinfo: "text", hovertext: units.map((unit) => `${plain(unit.serial)} · ${hours(unit[key])}`),
  });
  const upright = (name, x, color) => x && line(`${name} (${number(x)})`, [x, x], [-0.5, units.length - 0.5], { color, width: 2 }, { hoverinfo: "skip" });
  const labelled = places.filter((place) => place % Math.ceil(units.length / 16) === 0);
  const traces = [
    bars(_("Running time"), "running_h", PALE_BLUE, 2),
    bars(_("Confirmed time"), "confirmed_h", BLUE, 1),
    upright(limitH ? _("Stretch needed with no failure") : _("Time needed"), eachH, GREEN),
    upright(_("Time allowed"), limitH, RED),
    crosses(_("Counted failure"), counted.map((failure) => failure.unit_h),
      counted.map((failure) => units.findIndex((unit) => unit.serial === failure.unit)),
      counted.map((failure) => `#${failure.number} ${plain(failure.unit)} · ${hours(failure.unit_h)}`)),
  ];
  return [traces.filter(Boolean), {
    barmode: "overlay",
    xaxis: axis(_("Test hours of each unit"), { range: [0, right], tickformat: ",~f" }),
    yaxis: axis("", {
      range: [units.length - 0.5, -0.5], showgrid: false,
      tickvals: labelled, ticktext: labelled.map((place) => plain(units[place].serial.slice(-24))),
    }),
  }];
}
