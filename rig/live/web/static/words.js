// The page's language, and numbers and times as people read them.
import { ask } from "./server.js";

const chosen = new URLSearchParams(location.search).get("lang") ?? localStorage.language;
export const language = (chosen ?? navigator.language).startsWith("zh") ? "zh" : "en";
const catalogue = await ask("page/words", { lang: language });

export function _(text, values = {}) {
  return (catalogue[text] ?? text).replace(/\{(\w+)\}/g, (whole, name) => values[name] ?? whole);
}

export function offerOtherLanguage(button) {
  const [other, name] = language === "zh" ? ["en", "English"] : ["zh", "中文"];
  document.documentElement.lang = language === "zh" ? "zh-CN" : "en";
  button.textContent = name;
  button.onclick = () => {
    const url = new URL(location);
    url.searchParams.set("lang", (localStorage.language = other));
    location.replace(url);
  };
}

export const VERDICTS = {
  accept: [_("Accepted"), "good"],
  reject: [_("Rejected"), "bad"],
  undecided: [_("Undecided"), "info"],
  complete: [_("Complete"), "info"],
};
export const STATES = {
  starting: _("Starting"),
  "pre-test": _("Pre-test round"),
  recovering: _("Recovering"),
  running: _("Running"),
  holding: _("Holding"),
  "post-test": _("Post-test round"),
  waiting: _("Waiting in the safe state"),
  paused: _("Paused"),
  stopped: _("Stopped"),
  interrupted: _("Interrupted"),
  finished: _("Finished"),
};
export const CLASSIFICATIONS = {
  relevant: _("Relevant"),
  "non-relevant": _("Non-relevant"),
  dependent: _("Dependent"),
  unrepaired: _("Not cured by the repair"),
  "site-repairable": _("Repairable on site"),
  critical: _("Critical"),
};
export const SEVERITIES = { major: _("Major"), minor: _("Minor"), critical: _("Critical") };

const formats = [0, 1, 2, 3].map(
  (digits) => new Intl.NumberFormat("en", { minimumFractionDigits: digits, maximumFractionDigits: digits }),
);
export const number = (value, digits = 1) => (value == null ? "—" : formats[digits].format(value));
export const hours = (value) => (value == null ? "—" : `${number(value)} h`);

export function duration(seconds) {
  if (seconds == null) return "—";
  if (seconds >= 2 * 86400) return _("{n} d", { n: number(seconds / 86400) });
  if (seconds >= 7200) return _("{n} h", { n: number(seconds / 3600) });
  if (seconds >= 120) return _("{n} min", { n: number(seconds / 60, 0) });
  return _("{n} s", { n: number(seconds, 0) });
}

/** Return a moment in the browser's time zone, as 2025-03-14 15:09, or with more of its digits. */
export function clock(utc, length = 16) {
  const date = new Date(utc);
  const shifted = new Date(date - date.getTimezoneOffset() * 60000);
  return shifted.getUTCFullYear() <= 9999 ? shifted.toISOString().replace("T", " ").slice(0, length) : "—";
}
