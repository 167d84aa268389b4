// The marks on the time line: one for each time that an event holds. In the app, a mark opens a small menu.

import { h, icon } from "./dom.js";
import { clamp } from "./numbers.js";

const NARROWEST_PX = 26; // so that every mark shows its icon, and can be clicked

/** An event that both sides have counts once. */
export function spellsOfAll(days) {
  const distinct = new Map(days.flatMap((day) => day.spells.map((spell) => [`${spell.start} ${spell.event}`, spell])));
  return [...distinct.values()].sort((a, b) => a.start - b.start || b.end - a.end);
}

/** Such events change how the day is run, and are shown more quietly than those that disturb it. */
export const isRemedy = (kind) => kind === "fleet" || kind === "dc_fallback";

export class Spells {
  constructor(player) {
    this.player = player;
    const onkeydown = (event) => event.key === "Escape" && this.close(this.opened?.button);
    const onfocusout = (event) => this.element.contains(event.relatedTarget) || this.close();
    const onmousedown = (event) => event.preventDefault(); // Safari would take the focus away, and so close the menu
    this.menu = h("div.card.menu", { role: "dialog", "aria-label": "Event", hidden: "", onmousedown });
    this.element = h("div.spells", { role: "group", "aria-label": "Events", onkeydown, onfocusout });
  }

  /** There are two lanes. If both are taken, a mark lies over the one that began first, and leaves its icon free. */
  show(days) {
    const { minutes } = days[0];
    const narrowest = NARROWEST_PX / (this.element.clientWidth || 600);
    const lanes = [0, 1].map((number) => ({ number, from: -1, to: 0 })); // with the last mark in each, in shares of the day
    const buttons = spellsOfAll(days).map((spell) => {
      const start = Math.max(0, spell.start / minutes);
      const lane = lanes.find(({ to }) => to <= start + 1e-6) ?? lanes[Number(lanes[1].from < lanes[0].from)];
      const from = Math.min(1 - narrowest, Math.max(start, lane.from + narrowest));
      const to = clamp(spell.end / minutes, from + narrowest, 1);
      const label = `${spell.text}, ${days[0].spanText(spell)}`;
      const style = `left: ${100 * from}%; width: ${100 * (to - from)}%; --lane: ${lane.number}`;
      const attributes = { type: "button", title: label, "aria-label": label, "data-kind": spell.kind, style };
      const button = h("button.spell", { ...attributes, onclick: () => this.open(spell, button) }, icon(spell.kind), h("span", {}, spell.text));
      if (lane.last?.to > from + 1e-6) lane.last.button.classList.add(lane.last.to - to > 0.15 ? "dr-crossed" : "dr-covered");
      Object.assign(lane, { from, to: Math.max(to, lane.to), last: { button, to } });
      return button;
    });
    this.close();
    this.element.replaceChildren(...buttons, this.menu);
  }

  open(spell, button) {
    const { levers, clock } = this.player;
    if (this.opened?.button === button) return this.close();
    if (!levers.offer || !spell.event) return clock.seek(spell.start);
    const choice = (text, title, action) => {
      const onclick = () => {
        this.close(clock.scrubber);
        action();
      };
      return h("button.chip", { type: "button", title, onclick }, text);
    };
    const end = choice("End now", "What has happened so far stays as it is", () => levers.end([spell]));
    const remove = choice("Remove", "Run the day again without it", () => levers.send({ remove: [spell.event] }));
    const choices = h("div.chips", {}, end, remove, choice("Go to its start", "", () => clock.seek(spell.start)));
    this.menu.replaceChildren(h("strong", {}, spell.text), h("p", {}, this.player.panes[0].day.spanText(spell)), choices);
    this.menu.style.setProperty("--left", button.style.left);
    [this.opened, this.menu.hidden] = [{ spell, button, end }, false];
    this.update();
    (end.hidden ? remove : end).focus();
  }

  close(focus) {
    focus?.focus();
    [this.opened, this.menu.hidden] = [null, true];
  }

  update() {
    if (!this.opened) return;
    const [{ spell, end }, { now }] = [this.opened, this.player.levers];
    end.hidden = now < spell.start || now >= spell.end;
  }
}

/** Behind a chart of the day: a band for each event that has begun. `across` gives a minute's place. */
export function shadeSpells(context, spells, time, across, height, colours) {
  context.globalAlpha = 0.2;
  for (const { start, end, kind } of spells.filter((spell) => spell.start <= time)) {
    const [left, right] = [across(Math.max(0, start)), across(Math.min(end, time))];
    context.fillStyle = colours.events[kind];
    context.fillRect(left, 0, Math.max(2, right - left), isRemedy(kind) ? height / 6 : height);
  }
  context.globalAlpha = 1;
}
