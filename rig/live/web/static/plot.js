// Plotly in the house style. It loads after the rest, so that a phone shows the rig's health first.
import { el } from "./dom.js";

export const BLUE = "#0072b2", RED = "#d55e00", GREEN = "#009e73", GREY = "#9aa7b4", INK = "#17232f";
export const COLOURS = [BLUE, "#e69f00", GREEN, "#cc79a7", "#56b4e9", "#6b5b95", "#7f7f7f"];

const loaded = new Promise((onload) => document.head.append(el("script", { src: "page/plotly.js", onload })));

/** Plotly reads tags and templates in a label, so users' text passes through here. */
export const plain = (text) => text.replace(/[&<>%]/g, (sign) => `&#${sign.charCodeAt(0)};`);

export const axis = (title, more = {}) => ({
  title: { text: title, standoff: 8, font: { size: 12 } },
  gridcolor: "#e9eef3", ticklabelstandoff: 4, zeroline: false, automargin: true, fixedrange: true, exponentformat: "none", ...more,
});

export const line = (name, x, y, style, more = {}) => ({ name, x, y, mode: "lines", line: style, ...more });

export const crosses = (name, x, y, text) => ({
  name, x, y, text, mode: "markers", hoverinfo: "text", cliponaxis: false,
  marker: { symbol: "x", size: 11, color: RED, line: { color: "#fff", width: 1 } },
});

export async function draw(node, traces, layout) {
  await loaded;
  await Plotly.react(node, traces, {
    font: { family: getComputedStyle(node).fontFamily, size: 12, color: "#5a6978" },
    margin: { l: 10, r: 10, t: 10, b: 10 },
    legend: { orientation: "h", x: 1, xanchor: "right", y: 1.01, yanchor: "bottom", traceorder: "normal" },
    showlegend: true,
    dragmode: false,
    ...layout,
  }, { displayModeBar: false, responsive: true, showTips: false, doubleClick: false, showAxisRangeEntryBoxes: false });
}
