// The buttons that change the day from now on, and the changes that Python has yet to answer.

import { h, icon, iconButton, setText } from "./dom.js";

const ANSWER_S = 0.6; // a change begins this far ahead of a running clock, so that the day need not wait for it
const SWITCHES = [
  { key: "grounded", value: true, hours: 2, label: "Storm", title: "No drone takes off for two hours" },
  { key: "demand", value: 3, hours: 1, label: "Rush", title: "Three times as many orders come for an hour" },
  { key: "traffic", value: 2, hours: 2, label: "Jam", title: "Drives take twice as long for two hours" },
  { key: "dc_fallback", value: true, label: "Trucks to DC", title: "While no drone is on duty, trucks fetch packages from the DC" },
];
const COUNTERS = [
  { key: "trucks", label: "Trucks", least: 1 },
  { key: "drones", label: "Drones", least: 0 },
  { key: "drone_capacity", label: "Load", least: 1, title: "The most packages that a drone takes" },
];
const BREAKDOWN_H = 1;

export class Levers {
  pending = [];

  constructor(player) {
    this.player = player;
    this.switches = SWITCHES.map((lever) => {
      const attributes = { type: "button", "data-kind": lever.key, onclick: () => this.flip(lever) };
      return { ...lever, element: h("button.lever", attributes, icon(lever.key), lever.label) };
    });
    this.counters = COUNTERS.map((lever) => {
      const step = (name, words, by) => iconButton(name, `${lever.label}: one ${words} from now on`, () => this.count(lever, by));
      const [fewer, value, more] = [step("minus", "fewer", -1), h("output"), step("plus", "more", 1)];
      return { ...lever, fewer, value, more, element: h("div.counter", { title: lever.title ?? "" }, h("span", {}, lever.label), fewer, value, more) };
    });
    this.fork = h("button.lever.forks", { type: "button", onclick: () => this.send({ fork: !this.offer.forked }) }, icon("fork"), h("span"));
    const levers = [...this.switches, ...this.counters].map(({ element }) => element);
    this.element = h("div.levers", { role: "group", "aria-label": "From now on" }, h("strong", {}, "From now on"), ...levers, this.fork);
  }

  /** `sides` has, for each map, the keys that may change there, with their values when no event holds. */
  get offer() {
    return this.player.model.get("offer");
  }

  sidesWith(key) {
    return this.player.panes.map((pane) => pane.side).filter((side) => key in (this.offer?.sides[side] ?? {}));
  }

  /** The minute at which a change begins. Changes that are made in quick succession begin together. */
  get now() {
    const { time, playing, speed, minutes, limit } = this.player.clock;
    return limit < Infinity ? limit : Math.min(minutes, time + (playing * ANSWER_S * speed) / 60);
  }

  /** A change that has been made counts, even if the clock has not quite reached it. */
  spellsOf(key, side) {
    return this.player.panes[side].day.spellsAt(this.now).filter(({ changes }) => changes[key] || changes[key] === 0);
  }

  valueOf(key, side) {
    const asked = this.pending.findLast((act) => act.sides?.includes(side) && key in act.changes);
    return (asked ?? this.spellsOf(key, side).at(-1))?.changes[key] ?? this.offer.sides[side][key];
  }

  flip({ key, value, hours }) {
    const sides = this.sidesWith(key);
    const holding = sides.flatMap((side) => this.spellsOf(key, side));
    if (holding.length) return this.end(holding);
    if (this.pending.some((act) => act.changes?.[key])) return;
    const stormEnds = this.spellsOf("grounded", sides.at(-1)).at(-1)?.end; // the trucks go to the DC until then
    this.send({ sides, changes: { [key]: value }, hours: hours ?? (stormEnds < Infinity ? (stormEnds - this.now) / 60 : null) });
  }

  count({ key, least }, by) {
    const acts = this.sidesWith(key).map((side) => ({ sides: [side], changes: { [key]: Math.max(least, this.valueOf(key, side) + by) } }));
    this.send(...acts);
  }

  breakdown(side, truck) {
    return this.spellsOf("broken", side).filter(({ changes }) => changes.broken.includes(truck));
  }

  breakOrMend(side, truck) {
    const holding = this.breakdown(side, truck);
    if (holding.length) this.end(holding);
    else this.send({ sides: [side], changes: { broken: [truck] }, hours: BREAKDOWN_H });
  }

  end(spells) {
    this.send({ end: spells.map(({ event }) => event) });
  }

  /** The clock stops at the change until the new day is here. Up to then, the two days are the same. */
  send(...acts) {
    const minute = (this.player.clock.limit = this.now);
    for (const act of acts) this.pending.push({ ...act, minute, id: (this.sent = Math.max(Date.now(), (this.sent ?? 0) + 1)) });
    this.player.tell("acts", [...this.pending]); // all of them, since a widget may skip a value
    this.player.redraw();
  }

  answered(id) {
    this.pending = this.pending.filter((act) => act.id > id);
    if (!this.pending.length) this.player.clock.limit = Infinity;
    this.player.redraw();
  }

  update() {
    this.element.hidden = !this.offer;
    if (!this.offer) return;
    const { clock, panes } = this.player;
    const over = this.now >= clock.minutes;
    const useless = {
      demand: () => clock.opening !== null && panes.at(-1).day.packages.placed.at(-1) <= this.now, // after the cut-off
      dc_fallback: (side) => !this.valueOf("grounded", side) && this.valueOf("drones", side) > 0,
    };
    for (const { key, title, element } of this.switches) {
      const sides = this.sidesWith(key);
      const holding = sides.flatMap((side) => this.spellsOf(key, side));
      const on = holding.length > 0 || this.pending.some((act) => act.changes?.[key]);
      [element.hidden, element.ariaPressed, element.title] = [!sides.length, on, on ? "End it now" : title];
      element.disabled = over || (on ? holding.some(({ event }) => !event) : sides.every((side) => useless[key]?.(side)));
    }
    for (const { key, least, fewer, value, more, element } of this.counters) {
      const values = this.sidesWith(key).map((side) => this.valueOf(key, side));
      [element.hidden, fewer.disabled, more.disabled] = [!values.length, over || Math.max(...values) <= least, over];
      setText(value, [...new Set(values)].join(" | "));
    }
    setText(this.fork.lastChild, this.offer.forked ? "Go back" : "Fork");
    this.fork.title = this.offer.forked ? "Close the fork" : "Show the day without its events beside the day with them";
    this.fork.disabled = !this.offer.forked && !panes.some(({ day }) => day.spells.some(({ event }) => event));
    this.fork.classList.toggle("dr-on", this.offer.forked);
  }
}
