// The standings, which teams and the teacher both see. Names only ever go in as text.

import { byId } from "./ask.js";
import { h, setText } from "./dom.js";
import { countText } from "./numbers.js";

export const PAR = 0;
const TO_PAR = { better: "beats par", level: "ties with par" };

export const money = (usd) => Math.round(usd).toLocaleString("en");
export const figure = (value, { unit }) => `${value.toFixed(1)}${unit === "%" ? "" : "\u00a0"}${unit}`;

export function table(headings, rows) {
  const head = h("tr", {}, ...headings.map((text) => h("th", {}, text)));
  return h("table.table", {}, h("thead", {}, head), h("tbody", {}, ...rows));
}

export const cells = (...contents) => contents.map((content) => h("td", {}, content));

export function showStandings(rules, state, ownTeam) {
  const { phase, round, waiting, rows } = state;
  const phases = {
    before: "No round is open yet",
    open: `Round ${round} is open`,
    scoring: `Round ${round} has closed: ${countText(waiting, "design")} to score`,
    final: `Round ${round} is over`,
  };
  setText(byId("phase"), phases[phase]);
  byId("phase").dataset.phase = phase;
  const isFinal = phase === "final";
  setText(byId("heading"), isFinal ? "Final standings" : "Standings so far");
  const about = isFinal
    ? `on ${rules.finalDays} days that nobody had seen, with 95% intervals. In a tie, the difference could be luck.`
    : `on ${rules.practiceDays} practice days. The final is on other days.`;
  const line = (row) => {
    const place = row.place === null ? "" : `${row.place}${row.tied ? " tie" : ""}`;
    const name = h("span", {}, h("bdi", {}, row.name), h("small", {}, row.team === PAR ? "the score to beat" : (TO_PAR[row.toPar] ?? "")));
    const last = isFinal ? finalCell(row.final, rows, rules.goal) : money(row.price);
    const kind = row.team === PAR ? ".par" : row.team === ownTeam ? ".own" : "";
    return h(`tr${kind}`, {}, ...cells(place, name, figure(row.practice.mean, rules.goal), last));
  };
  const headings = ["", "Team", "Practice", isFinal ? "Final" : "Price"];
  byId("standings").replaceChildren(h("p.hint", {}, `${rules.goal.label}, ${about}`), table(headings, rows.map(line)));
}

/** The figure, and its interval drawn on a scale that all the rows share. */
function finalCell(final, rows, goal) {
  if (!final) return "no score";
  const finals = rows.map((row) => row.final).filter(Boolean);
  const [low, high] = [Math.min(...finals.map((each) => each.low)), Math.max(...finals.map((each) => each.high))];
  const share = (value) => `${(100 * (value - low)) / (high - low || 1)}%`;
  const bar = h("i.interval", { style: `--low: ${share(final.low)}; --high: ${share(final.high)}` });
  return h("span.final", {}, bar, h("strong", {}, figure(final.mean, goal)), h("small", {}, `±${(final.high - final.mean).toFixed(1)}`));
}
