// Readings against their setpoints. The server sends the lows and highs of whatever span is shown.
import { $, button, el, figure, fill, options } from "./dom.js";
import { axis, BLUE, draw, line, plain } from "./plot.js";
import { ask, coalesced } from "./server.js";
import { _, clock, number } from "./words.js";

const HOUR_MS = 3.6e6, SHORTEST_MS = 10000, PIXELS = 700;
const SPANS = [
  [_("{n} min", { n: 10 }), HOUR_MS / 6],
  [_("{n} h", { n: 2 }), 2 * HOUR_MS],
  [_("{n} d", { n: 2 }), 48 * HOUR_MS],
  [_("{n} d", { n: 30 }), 720 * HOUR_MS],
  [_("Whole test"), Infinity],
];
const QUANTITIES = {
  temperature: [_("Temperature"), "°C", 1],
  voltage: [_("Voltage"), "V", 1],
  current: [_("Current"), "A", 2],
  humidity: [_("Humidity"), "%RH", 1],
  probe: [_("Independent probe"), "°C", 1],
};
const DATE_FORMATS = [
  { dtickrange: [null, 59999], value: "%H:%M:%S\n%Y-%m-%d" },
  { dtickrange: [60000, 86399999], value: "%H:%M\n%Y-%m-%d" },
  { dtickrange: [86400000, null], value: "%m-%d\n%Y" },
];

const node = $("#conditions .chart");
const third = el("select", { ariaLabel: _("Another reading"), onchange: () => redraw() });
let view, drawn, spanMs = 48 * HOUR_MS, zoom = null;

const titleOf = (channel) => (channel in QUANTITIES ? `${QUANTITIES[channel][0]} (${QUANTITIES[channel][1]})` : channel);
const isSetpoint = (channel) => channel.endsWith("_set") && channel.slice(0, -4) in QUANTITIES;

export function showConditions(shown, live) {
  view = shown;
  $("#conditions").hidden = !view.sample;
  if (!view.sample) return;
  const { readings } = view.sample;
  const others = Object.keys(readings).filter((name) => !isSetpoint(name) && !["temperature", "voltage"].includes(name));
  if (!third.length) third.append(...options([["", _("Another reading")], ...others.map((name) => [name, titleOf(name)])]));
  fill($("#readings"), Object.entries(QUANTITIES).map(([name, [label, unit, digits]]) => {
    const value = readings[name], set = readings[`${name}_set`];
    const text = (amount) => (amount == null ? "—" : `${number(amount, digits)} ${unit}`);
    return (name === "temperature" || value != null || set != null)
      && figure(label, text(value), set != null && _("set to {value}", { value: text(set) }));
  }));
  // A sample that moves a live chart by less than a pixel can wait a little.
  const [fromMs, toMs] = span();
  const unmoved = live && drawn && view.status.seq >= drawn.seq && view.status.state !== "finished"
    && toMs - drawn.toMs < (toMs - fromMs) / PIXELS && Date.now() - drawn.at < 60000;
  if (!unmoved) redraw();
}

function span() {
  const nowMs = Math.min(view.now.elapsed_ms, Math.round(HOUR_MS * view.sample.elapsed_h) + view.terms.gap_ms);
  return zoom ?? [Math.max(0, nowMs - spanMs), Math.max(nowMs, SHORTEST_MS)];
}

const redraw = coalesced(async () => {
  if (!view.sample) return;
  const [fromMs, toMs] = span(), { seq } = view.status;
  const rows = ["temperature", "voltage", third.value].filter(Boolean);
  const channel = rows.flatMap((name) => [`${name}_set`, name]).filter((name) => name in view.sample.readings);
  const asked = { channel, from_ms: fromMs, to_ms: toMs, seq, gap_ms: view.terms.gap_ms };
  const found = await ask("page/readings", asked).catch(() => null);
  if (!found) return;
  const first = !drawn;
  drawn = { seq, toMs, originMs: found.origin_ms, at: Date.now() };
  const hasValues = (name) => found.channels[name]?.some((value) => value !== null);
  await draw(node, ...figureOf(found, rows.filter((name) => name !== "voltage" || hasValues(name) || hasValues("voltage_set")), fromMs, toMs));
  if (first) node.on("plotly_relayout", zoomTo).on("plotly_doubleclick", () => choose(spanMs));
  node.dataset.drawn = `${seq} ${fromMs} ${toMs}`;
}, 100);

function figureOf(found, rows, fromMs, toMs) {
  const date = (elapsedMs) => clock(found.origin_ms + elapsedMs, 23);
  const x = found.elapsed_ms.map(date), traces = [], height = 1 / rows.length;
  const layout = {
    dragmode: "zoom",
    hovermode: "x",
    margin: { l: 62, r: 24, t: 10, b: 36 },
    xaxis: axis("", {
      type: "date", automargin: false, range: [date(fromMs), date(toMs)], fixedrange: false, anchor: "free", position: 0,
      tickformatstops: DATE_FORMATS, hoverformat: "%Y-%m-%d %H:%M:%S", tickangle: 0, nticks: Math.floor(node.clientWidth / 110),
    }),
  };
  rows.forEach((name, row) => {
    const suffix = row ? row + 1 : "", set = name in QUANTITIES && found.channels[`${name}_set`];
    const more = { yaxis: `y${suffix}`, showlegend: row === 0, yhoverformat: ".5~g" };
    layout[`yaxis${suffix}`] = axis(plain(titleOf(name)), { domain: [Math.max(0, 1 - (row + 1) * height) + 0.02, 1 - row * height - (row ? 0.06 : 0)] });
    if (set) traces.push(line(_("Setpoint"), x, set, { color: "#f3c567", width: 4.5 }, { legendgroup: "set", ...more }));
    traces.push(line(_("Measured"), x, found.channels[name], { color: BLUE, width: 1.3, simplify: false }, { legendgroup: "measured", ...more }));
  });
  return [traces, layout];
}

function zoomTo(change) {
  if (!("xaxis.range[0]" in change || "xaxis.range[1]" in change || "xaxis.range" in change)) return;
  const elapsed = (text) => {
    const [year, month, day, hour = 0, minute = 0, second = 0] = text.split(/[- :]/).map(Number);
    return Math.max(0, new Date(year, month - 1, day, hour, minute, 0, 1000 * second) - drawn.originMs);
  };
  const [fromMs, toMs] = node.layout.xaxis.range.map(elapsed);
  choose(spanMs, [fromMs, Math.max(toMs, fromMs + SHORTEST_MS)]);
}

function choose(chosenMs, zoomed = null) {
  [spanMs, zoom] = [chosenMs, zoomed];
  buttons.forEach((each, index) => (each.ariaPressed = !zoom && SPANS[index][1] === spanMs));
  if (view) redraw();
}

const buttons = SPANS.map(([label, ms]) => button(label, () => choose(ms)));
$("#conditions h2").append(_("Test conditions"), " ", el("small", _("Drag across the chart to zoom in.")));
$("#conditions .tools").append(third, ...buttons);
choose(spanMs);
