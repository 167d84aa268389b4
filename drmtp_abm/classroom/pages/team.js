// A team's page: it designs on the map, watches a practice day and submits. The server checks everything.

import { byId, follow, insist, say, takeFragment } from "./ask.js";
import { control } from "./choices.js";
import { h, setText } from "./dom.js";
import { Screen } from "./screen.js";
import { cells, figure, money, showStandings, table } from "./standings.js";

takeFragment();
const [rules, maps] = await Promise.all([insist("rules"), insist("streets")]);
let state = await insist("team/state");
const draftKey = `drmtp ${location.pathname} ${rules.title} ${state.team.name}`;
const screen = new Screen(byId("map"), rules.look, maps, rules.mayPlace ? moveTp : null);
const controls = rules.choices.map((choice) => ({ key: choice.key, ...control(choice, (value) => choose(choice.key, value)) }));

let wanted = rules.start;
let shown = null; // the design on the map, with its price; it lags while a day is simulated
let busy = false;

const sameDesign = (a, b) => JSON.stringify(Object.entries(a).sort()) === JSON.stringify(Object.entries(b).sort());

function choose(key, value) {
  const design = { ...wanted, [key]: value };
  if (key === "tps") delete design.placed_tps;
  want(design);
}

function moveTp({ hub, lat, lon }) {
  if (!hub || wanted.tps !== shown.design.tps) {
    if (!hub) say("Only the TPs can be moved.");
    return screen.refuse();
  }
  const { day } = screen.player.panes[0];
  const drawn = day.tpPlaces.map((id) => day.streets.latLon(day.x[id], day.y[id]));
  const places = wanted.placed_tps ?? drawn.map((point) => [point.lat, point.lon]);
  want({ ...wanted, placed_tps: places.map((place, n) => (n === hub - 1 ? [lat, lon] : place)) });
}

/** One day is asked for at a time, and the changes made meanwhile go into the next. */
async function want(design) {
  wanted = design;
  say();
  if (busy) return showDesign();
  busy = true;
  while (wanted !== shown?.design) {
    const asked = wanted;
    showDesign();
    try {
      const priced = await insist("team/price", { design: asked });
      showPrice(priced.price);
      screen.show(await insist("team/day", { design: asked }));
      if (wanted === asked) wanted = priced.design;
      shown = priced;
      keepDraft();
    } catch (error) {
      say(error.message);
      screen.refuse();
      if (!shown && asked === rules.start) break;
      wanted = shown?.design ?? rules.start;
    }
  }
  busy = false;
  showDesign();
}

function showPrice(price) {
  setText(byId("price"), `${money(price)} of ${money(rules.budget)} USD`);
  byId("spent").style.setProperty("--share", `${Math.min(100, (100 * price) / rules.budget)}%`);
  byId("design").classList.toggle("over", price > rules.budget);
}

function showDesign() {
  for (const { key, show } of controls) show(wanted[key]);
  byId("map").ariaBusy = busy;
  byId("places").hidden = !rules.mayPlace;
  byId("restore").hidden = !wanted.placed_tps;
  setText(byId("placed"), wanted.placed_tps ? "You placed the TPs." : "The optimiser placed the TPs. Drag one on the map to move it.");
  if (shown && !busy) showPrice(shown.price);
  const sent = state.entries.find((entry) => sameDesign(entry.design, wanted));
  const mayEnter = state.phase === "open" && state.entries.length < rules.maxEntries;
  byId("submit").disabled = busy || !shown || sent || !mayEnter || shown.price > rules.budget;
  setText(byId("submit"), sent ? "Submitted" : "Submit");
  setText(byId("verdict"), busy || !shown ? "" : verdict(sent));
}

/** Beside the button, since the tables may be off the screen: the score, or why it cannot be pressed. */
function verdict(sent) {
  const own = state.rows.find((row) => row.team === state.team.id);
  if (shown.price > rules.budget) return `That is ${money(Math.ceil(shown.price - rules.budget))} USD too much.`;
  if (own?.final) return `Your final score is ${figure(own.final.mean, rules.goal)}: place ${own.place}${own.tied ? ", in a tie" : ""}.`;
  if (sent) return sent.score ? `Score on ${rules.practiceDays} practice days: ${figure(sent.score.mean, rules.goal)}` : sent.problem || "Scoring…";
  if (state.phase !== "open") return "You can submit when a round is open.";
  return state.entries.length < rules.maxEntries ? "Submit it to get its score." : "You have no entries left.";
}

function showEntries() {
  const counting = state.rows.find((row) => row.team === state.team.id)?.entry;
  const line = (entry, n) => {
    const score = entry.score ? figure(entry.score.mean, rules.goal) : entry.problem || "Scoring…";
    const load = h("button.link", { onclick: () => want(entry.design), "aria-label": `Load entry ${n + 1}` }, "Load");
    const marked = h("span", {}, score, h("small", {}, entry.id === counting ? "counts" : ""));
    return h(entry.id === counting ? "tr.own" : "tr", {}, ...cells(String(n + 1), marked, money(entry.price), load));
  };
  const left = `${rules.maxEntries - state.entries.length} of ${rules.maxEntries} left in this round. Your best one counts.`;
  const hints = { before: "None yet. Try some designs while you wait.", open: left };
  const lines = state.entries.map(line).reverse();
  const hint = h("p.hint", {}, hints[state.phase] ?? "This round takes no more entries.");
  const earlier = state.earlier.map(({ round, design }) => h("button.link", { onclick: () => want(design) }, `Load your best of round ${round}`));
  byId("entries").replaceChildren(hint, ...earlier, lines.length ? table(["", "Practice", "Price", ""], lines) : "");
}

// A browser may forbid storage. Then a reload starts from the last entry.
function keepDraft() {
  try {
    localStorage.setItem(draftKey, JSON.stringify(shown.design));
  } catch {
    return;
  }
}

function keptDraft() {
  try {
    return JSON.parse(localStorage.getItem(draftKey));
  } catch {
    return null;
  }
}

document.title = rules.title;
setText(byId("title"), rules.title);
setText(byId("brief"), rules.brief);
setText(byId("name"), state.team.name);
byId("choices").append(...controls.map(({ element }) => element));
const change = follow("team/state", (next) => {
  state = next;
  showStandings(rules, state, state.team.id);
  showEntries();
  showDesign();
});
byId("submit").onclick = () => change("team/submit", { design: wanted });
byId("restore").onclick = () => want({ ...wanted, placed_tps: null });
byId("problem").onclick = () => say();
want(keptDraft() ?? state.entries.at(-1)?.design ?? rules.start);
