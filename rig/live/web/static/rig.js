// The page of one log. It shows the newest record, or in a replay the one at `place`.
import { showChecks } from "./checks.js";
import { showConditions } from "./conditions.js";
import { showDecision } from "./decision.js";
import { $, fill, notice, pill } from "./dom.js";
import { showForecast } from "./forecast.js";
import { showLists } from "./lists.js";
import { describe, Player } from "./player.js";
import { ask, coalesced, follow } from "./server.js";
import { showHealth, showVerdict } from "./signals.js";
import { _, language, offerOtherLanguage, VERDICTS } from "./words.js";

let setup = await ask("page/setup");
const linked = new URLSearchParams(location.search);
const linkedSeq = Number.parseInt(linked.get("seq"));
let place = linkedSeq > 0 ? { seq: linkedSeq } : setup.replay && { seq: setup.replay.seq };
let whatIf = (linkedSeq > 0 ? linked.get("what_if") : JSON.stringify(setup.replay?.what_if)) ?? "{}";
let view, beat, trouble, linkTimer;

const askView = (terms) => ask("page/view", { lang: language, ...place, what_if: place && terms });

const refresh = coalesced(async () => {
  const [askedPlace, askedTerms] = [place, whatIf];
  try {
    const found = await askView(whatIf);
    if (!place !== !askedPlace || whatIf !== askedTerms) return;
    [view, trouble] = [found, null];
    const settled = place === askedPlace;
    if (place && settled) place = { seq: view.status.seq };
    show(settled);
  } catch (error) {
    trouble = error.status ? error.message : _("The server does not answer.");
    showNotices();
  }
}, 50);

const drawDecision = coalesced(() => showDecision(view), 50);

function go(to) {
  place = to;
  if (!place) whatIf = "{}";
  return refresh();
}

async function suppose(terms) {
  await askView(JSON.stringify(terms)); // so that a refusal shows in the form
  whatIf = JSON.stringify(terms);
  refresh();
}

const player = new Player({ go, suppose, plans: setup.plans, speed: setup.replay?.speed });
const canAct = () => setup.actions && !place && Boolean(beat);

function show(settled) {
  const { status, terms } = view;
  $("#name").textContent = status.name;
  $("#about").textContent = [terms.product, terms.profile].filter(Boolean).join(" · ");
  fill($("#badges"),
    status.simulated && pill(_("Rehearsal"), "warn"),
    status.imported && pill(_("Imported records"), "warn"),
    place ? pill(_("Replay"), "info") : !setup.actions && pill(_("Read-only")),
  );
  Object.assign($("#mode"), { hidden: Boolean(setup.replay), textContent: place ? _("Back to now") : _("Replay") });
  $("#player").hidden = !place;
  player.show(view, JSON.parse(whatIf), settled);
  showNotices();
  showPulse();
  showVerdict(view);
  showForecast(view, place || status.simulated ? view.now.utc_ms : Math.max(view.now.utc_ms, Date.now()));
  showLists(view, canAct());
  showConditions(view, !place && beat?.health === "live");
  showChecks(view);
  drawDecision();
  const zone = Intl.DateTimeFormat().resolvedOptions().timeZone;
  $("#footer").textContent = _("Record {seq} · hash {hash} · times in {zone}", { seq: status.seq, hash: view.hash, zone });
  clearTimeout(linkTimer);
  linkTimer = setTimeout(keepLink, 300);
}

function showPulse() {
  if (!view) return;
  if (place || beat !== undefined) return showHealth(view, place ? undefined : beat, canAct());
  document.body.classList.add("stale");
  document.title = view.status.name;
}

function showNotices() {
  const status = view?.status, recorded = status && VERDICTS[status.recorded_verdict][0];
  fill($("#notices"),
    trouble && notice(trouble),
    status?.what_if && notice(
      _("What if ({terms}): these are not the test's own terms. The log's verdict at this moment: {recorded}.", { terms: describe(JSON.parse(whatIf)), recorded }),
      "supposed",
    ),
    status && !status.what_if && status.verdict !== status.recorded_verdict && notice(
      _("The verdicts differ. Recorded in the log: {recorded}. Recomputed from its events: {recomputed}.", { recorded, recomputed: VERDICTS[status.verdict][0] }),
    ),
  );
}

/** The address names the moment, so that it can be passed on and outlasts a change of language. */
function keepLink() {
  const url = new URL(location);
  for (const [name, value] of [["seq", place && view.status.seq], ["what_if", place && view.status.what_if && whatIf]]) {
    if (value) url.searchParams.set(name, value);
    else url.searchParams.delete(name);
  }
  if (url.href !== location.href) history.replaceState(null, "", url);
}

/** A server that comes back may be another: `demo` goes on read-only. */
function heard(message) {
  const changed = message?.health !== beat?.health;
  if (message && beat === null) ask("page/setup").then((found) => (setup = found)).then(refresh, () => {});
  beat = message;
  showPulse();
  if (view && changed) showLists(view, canAct());
  if (beat && !place && (changed || trouble || beat.seq !== view?.status.seq)) refresh();
}

$("#language").addEventListener("click", () => view && keepLink());
offerOtherLanguage($("#language"));
$("#mode").onclick = () => player.visit(place ? null : { seq: view.status.seq });
if (!setup.replay) follow(`api/stream?lang=${language}`, heard);
await refresh();
if (setup.replay?.speed && !linkedSeq && view) player.play();
