// Each unit's values of one check, between its limits.
import { $, options } from "./dom.js";
import { axis, COLOURS, crosses, draw, line, plain, RED } from "./plot.js";
import { ask, coalesced } from "./server.js";
import { _ } from "./words.js";

const MOST_IN_LEGEND = 8;
const chooser = $("#checks select");
let view, drawn;

export function showChecks(shown) {
  view = shown;
  const valued = new Set(view.results.filter((result) => result.value != null).map((result) => result.check));
  const names = view.terms.checks.filter((check) => valued.has(check.name) || (check.min ?? check.max) != null).map((check) => check.name);
  if (names.join("\n") !== [...chooser.options].map((option) => option.value).join("\n")) {
    chooser.replaceChildren(...options(names.map((name) => [name, name]), chooser.value));
  }
  $("#checks").hidden = !names.length;
  if (names.length) redraw();
}

const redraw = coalesced(async () => {
  const asked = { check: chooser.value, seq: view.results_seq };
  const limits = view.terms.checks.find((check) => check.name === asked.check);
  if (!limits || JSON.stringify(asked) === drawn) return;
  const units = await ask("page/checks", asked).catch(() => null);
  if (!units) return;
  drawn = JSON.stringify(asked);
  const traces = units.map(({ unit, points }, index) => line(
    plain(unit), points.map(([x]) => x), points.map(([, y]) => y), { color: COLOURS[index % COLOURS.length], width: 1.5 },
    { mode: points.length < 10 ? "lines+markers" : "lines", showlegend: units.length <= MOST_IN_LEGEND },
  ));
  const failed = units.flatMap(({ unit, failed: points }) => points.map(([x, y]) => ({ x, y, text: `${plain(unit)} · ${+y.toPrecision(5)}` })));
  const bounds = [limits.min, limits.max].filter((limit) => limit != null);
  const values = [...bounds, ...traces.flatMap((trace) => trace.y)];
  // A dead unit's 0 V would flatten every drift, so failed values stand at the edge of the rest.
  const low = Math.min(...values), high = Math.max(...values), margin = 0.12 * (high - low || 1);
  const shownAt = (y) => (values.length ? Math.min(Math.max(y, low - margin), high + margin) : y);
  traces.push({
    ...crosses(_("Did not pass"), failed.map(({ x }) => x), failed.map(({ y }) => shownAt(y)), failed.map(({ text }) => text)),
    mode: failed.length <= 4 ? "markers+text" : "markers", textposition: failed.map(({ x }) => (x > view.status.profile_h / 2 ? "middle left" : "middle right")), textfont: { color: RED },
  });
  await draw($("#checks .chart"), traces, {
    xaxis: axis(`${_("Profile time")} (h)`, { rangemode: "tozero" }),
    yaxis: axis(""),
    shapes: bounds.map((y) => ({ type: "line", xref: "paper", x0: 0, x1: 1, y0: y, y1: y, line: { color: RED, width: 1, dash: "dash" } })),
  });
}, 500);

$("#checks h2").textContent = _("Check values");
Object.assign(chooser, { ariaLabel: _("Check values"), onchange: redraw });
