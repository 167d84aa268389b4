// Two days that differ only in their events: both backlogs on one chart, and in words what the events cost.

import { h, prepare, setText } from "./dom.js";
import { range } from "./numbers.js";
import { shadeSpells, spellsOfAll } from "./spells.js";
import { disc, label, paint } from "./symbols.js";

export class Fork {
  constructor() {
    [this.canvas, this.words] = [h("canvas", { role: "img", "aria-label": "The backlogs of both days" }), h("p", { role: "status" })];
    this.counts = [0, 1].map((side) => h("strong", { style: `color: var(--dr-series-${side})` }));
    const backlogs = h("div.backlogs", { title: "Packages ordered and not yet delivered" }, "Backlog", this.counts[1], this.counts[0]);
    this.element = h("section.fork", { "aria-label": "What the events cost" }, backlogs, h("div.curves", {}, this.canvas), this.words);
  }

  show(words) {
    this.element.hidden = !words;
    setText(this.words, words ?? "");
  }

  /** What is still to come is drawn faintly, unless a class has yet to see it. */
  update(days, series, time, colours, concealed) {
    const { clientWidth: width, clientHeight: height } = this.canvas.parentElement;
    if (!height) return;
    const [context, { minutes }] = [prepare(this.canvas, width, height), days[0]];
    const type = 0.8 * parseFloat(getComputedStyle(this.element).fontSize);
    const [top, floor] = [Math.max(...series.map(({ tops }) => tops.backlog)), height - 1.3 * type];
    const across = (minute) => 5 + (minute / minutes) * (width - 10);
    const spot = (minute, backlog) => [across(minute), floor - Math.min(1, backlog / top) * (floor - 5)];
    shadeSpells(context, spellsOfAll(days), concealed ? time : minutes, across, floor, colours);
    paint(context, new Path2D(`M0 ${floor}H${width}`), null, colours.rule, 1);
    label(context, top.toLocaleString("en"), 5, 0.7 * type, type, colours.muted, { align: "left" });
    const hours = Math.ceil((minutes / 60) * ((5 * type) / width));
    for (const n of range(1, (minutes - 20) / 60 / hours + 1)) {
      label(context, days[0].timeText(60 * n * hours), across(60 * n * hours), height - type / 2, type, colours.muted);
    }
    days.forEach((day, side) => {
      const [whole, past, { samples }, { backlog }] = [new Path2D(), new Path2D(), series[side], day.figures(time)];
      samples.forEach((sample, n) => {
        const minute = (n / (samples.length - 1)) * minutes;
        for (const path of minute <= time ? [whole, past] : [whole]) path.lineTo(...spot(minute, sample.backlog));
      });
      past.lineTo(...spot(time, backlog));
      context.globalAlpha = concealed ? 0 : 0.3;
      paint(context, whole, null, colours.series[side], type / 7);
      context.globalAlpha = 1;
      paint(context, past, null, colours.series[side], type / (side ? 4.5 : 3));
      paint(context, disc(...spot(time, backlog), type / 2.8), colours.series[side]);
      setText(this.counts[side], backlog.toLocaleString("en"));
    });
  }
}
