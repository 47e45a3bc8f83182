// Every rig on the broker, the worst first.
import { $, bar, el, fill, notice, pill } from "./dom.js";
import { ask, coalesced, follow } from "./server.js";
import { _, duration, language, number, offerOtherLanguage, STATES, VERDICTS } from "./words.js";

const CONDITIONS = {
  dead: [_("Dead"), "bad"],
  stale: [_("No new samples"), "bad"],
  interrupted: [_("Interrupted"), "bad"],
  alarm: [_("Alarm"), "bad"],
  attention: [_("Operator needed"), "warn"],
  unknown: [_("No contact"), "quiet"],
  well: [_("Running normally"), "good"],
  idle: [_("Stopped"), "quiet"],
  finished: [_("Finished"), "info"],
};
const known = (words, key) => (Object.hasOwn(words, key) ? words[key] : null);

function tile(rig) {
  const [condition, tone] = CONDITIONS[rig.condition], going = ["well", "attention", "alarm"].includes(rig.condition);
  const name = /^https?:\/\//.test(rig.page) ? el("a", { href: rig.page, rel: "noreferrer" }, rig.name) : rig.name;
  const decided = rig.verdict !== "undecided" && known(VERDICTS, rig.verdict);
  const onTest = rig.units.filter((unit) => unit.state === "on-test").length;
  return el(`article.card.${tone}`,
    el("div.tools", pill(condition, tone), decided && pill(...decided),
      rig.replay ? pill(_("Replay"), "info") : rig.simulated && pill(_("Rehearsal"), "warn")),
    el("div", el("h2", name), el("small", rig.rig)),
    rig.accept_h > 0 && bar(rig.confirmed_h / rig.accept_h),
    el("p", `${_("Confirmed test hours")} `, el("b", number(rig.confirmed_h)), rig.accept_h > 0 && ` / ${number(rig.accept_h)}`),
    el("p", `${_("Counted failures")} `, el("b", rig.counted_failures), ` · ${_("Units on test")} `, el("b", `${onTest} / ${rig.units.length}`)),
    rig.alarms.slice(0, 3).map((alarm) => el("p.alarm", (language === "zh" && alarm.message_zh) || alarm.message)),
    el("small", [
      going && known(STATES, rig.state),
      going && rig.to_go_h > 0 && _("{time} to go if nothing fails", { time: duration(3600 * rig.to_go_h) }),
      !going && rig.heard_age_s !== null && _("Last heard {time} ago", { time: duration(rig.heard_age_s) }),
    ].filter(Boolean).join(" · ")),
  );
}

function warn(text) {
  fill($("#notices"), text && notice(text));
  document.body.classList.toggle("stale", Boolean(text));
}

const refresh = coalesced(async () => {
  const lab = await ask("api/rigs").catch(() => null);
  if (!lab) return warn(_("The server does not answer."));
  warn(!lab.connected && _("The broker cannot be reached, so nobody is watching the rigs."));
  $("#about").textContent = lab.broker;
  fill($("#tally"), Object.entries(CONDITIONS).map(([key, [label, tone]]) => {
    const count = lab.rigs.filter((rig) => rig.condition === key).length;
    return count > 0 && pill(`${label} ${count}`, tone);
  }));
  fill($("#rigs"), lab.rigs.length ? lab.rigs.map(tile) : el("p.soft", _("No rig has published here yet.")));
}, 200);

offerOtherLanguage($("#language"));
document.title = $("#name").textContent = _("All rigs");
follow("page/stream", (message) => (message === null ? warn(_("The server does not answer.")) : refresh()));
