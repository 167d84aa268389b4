// Every design as a point: its cost against its score. Those that count are large, and the first are named.

import { range } from "./numbers.js";
import { figure, money, PAR } from "./standings.js";

const NAMED = 5;
const LETTER = 0.65; // a bold letter's usual width, in em

function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

/** Round ticks that take in all the values, and where a value lies between `from` and `to`. */
function axis(values, least, steps, from, to) {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const span = Math.max(high - low, least);
  const power = 10 ** Math.floor(Math.log10(span / steps));
  const step = power * [1, 2, 5, 10].find((each) => each * power >= span / steps);
  const ticks = range(Math.floor((low - span / 20) / step), Math.ceil((high + span / 20) / step) + 1).map((n) => n * step);
  return { ticks, at: (value) => from + ((to - from) * (value - ticks[0])) / (ticks.at(-1) - ticks[0]) };
}

export function drawScatter(parent, { designs, rows }, goal, onPick) {
  if (!designs.length) return parent.replaceChildren();
  const [width, height, em] = [parent.clientWidth, parent.clientHeight, parseFloat(getComputedStyle(parent).fontSize)];
  const [left, right, top, bottom] = [3 * em, width - 1.5 * em, 3.5 * em, height - 3 * em];
  const x = axis(designs.map((design) => design.cost), 100, 3, left, right);
  const y = axis(designs.map((design) => design.mean), 5, 7, bottom, top);
  const text = (words, across, down, anchor, kind = "") => svg("text", { x: across, y: down, "text-anchor": anchor, class: kind }, words);
  const level = (value, kind) => svg("line", { x1: left, x2: right, y1: y.at(value), y2: y.at(value), class: kind });
  const possible = y.ticks.filter((tick) => tick >= 0 && (goal.unit !== "%" || tick <= 100));
  const parts = [
    ...possible.flatMap((tick) => [level(tick, "grid"), text(String(tick), left - em / 2, y.at(tick) + em / 3, "end")]),
    ...x.ticks.map((tick) => text(money(tick), x.at(tick), bottom + 1.2 * em, "middle")),
    text(`${goal.label} (${goal.unit})`, 0, em, "start"),
    text(`${goal.sign > 0 ? "Higher" : "Lower"} is better`, 0, 2.3 * em, "start"),
    text("USD a day, with fuel and overtime", (left + right) / 2, height - em / 3, "middle"),
    ...designs.filter((design) => design.team === PAR).map((par) => level(par.mean, "par")),
  ];

  const rank = (design) => rows.findIndex((row) => row.entry === design.entry);
  const kindOf = (design) => (design.team === PAR ? "par" : rank(design) < 0 ? "tried" : "counts");
  const points = [];
  for (const design of [...designs].sort((a, b) => Math.min(rank(a), 0) - Math.min(rank(b), 0))) {
    const about = svg("title", {}, `${design.name}: ${figure(design.mean, goal)} for ${money(design.cost)} USD`);
    const point = svg("circle", { cx: x.at(design.cost), cy: y.at(design.mean), r: em * (rank(design) < 0 ? 0.22 : 0.4), class: kindOf(design) }, about);
    point.addEventListener("click", () => onPick(design.entry));
    points.push(point);
  }

  const taken = []; // a name is left out where it would cover a better one
  const named = designs.filter((design) => design.team === PAR || (rank(design) >= 0 && rank(design) < NAMED));
  for (const design of named.sort((a, b) => (b.team === PAR) - (a.team === PAR) || rank(a) - rank(b))) {
    const [across, down, letters] = [x.at(design.cost), y.at(design.mean), [...design.name]];
    const toLeft = across - left > width - across;
    const room = Math.floor(((toLeft ? across - left : width - across) - 0.7 * em) / (LETTER * em));
    const name = letters.length > room ? `${letters.slice(0, room - 1).join("")}…` : design.name;
    const length = LETTER * em * Math.min(letters.length, room);
    const start = toLeft ? across - 0.7 * em - length : across + 0.7 * em;
    if (taken.some((other) => Math.abs(other.down - down) < em && other.start < start + length && start < other.end)) continue;
    taken.push({ down, start, end: start + length });
    const [from, anchor] = start < across ? [start + length, "end"] : [start, "start"];
    parts.push(text(name, from, down + em / 3, anchor, `name ${kindOf(design)}`));
  }
  parent.replaceChildren(svg("svg", { width, height, role: "img", "aria-label": "Cost against service" }, ...parts, ...points));
}
