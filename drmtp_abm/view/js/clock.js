// The clock that all the maps share, with its play button, scrubber and speed.

import { h, icon, iconButton, setText } from "./dom.js";
import { clamp, clockText } from "./numbers.js";

const SPEEDS = [10, 30, 60, 120, 300, 600, 1200]; // times real time

export class Clock {
  time = 0; // minutes into the day
  minutes = 1;
  limit = Infinity; // it waits here for a day that is being changed

  /** `marks` lie along the scrubber. */
  constructor(onChange, marks) {
    this.onChange = onChange;
    this.button = iconButton("pause", "Pause", () => this.toggle());
    this.button.classList.add("dr-play");
    [this.now, this.length] = [h("strong"), h("span")];
    const oninput = () => this.seek(Number(this.scrubber.value));
    this.scrubber = h("input.scrubber", { type: "range", min: 0, step: "any", "aria-label": "Time of day", oninput });
    const options = SPEEDS.map((speed) => h("option", { value: speed }, `${speed}×`));
    this.speeds = h("select.speed", { "aria-label": "Speed", onchange: () => this.setSpeed(Number(this.speeds.value)) }, ...options);
    this.setSpeed(120);
    this.element = h("div.transport", {}, this.button, h("div.time", {}, this.now, this.length), h("div.track", {}, marks, this.scrubber), this.speeds);
    this.play(true);
  }

  /** `opening` is the time of day at the start of a working day, or else null. */
  setLength(minutes, opening) {
    const wasOver = opening !== null && this.time >= this.minutes; // then a what-if shows its result at once
    this.scrubber.max = this.minutes = minutes;
    this.opening = opening;
    setText(this.length, opening === null ? ` of ${clockText(minutes)} h` : ` until ${clockText(minutes, opening)}`);
    this.seek(wasOver ? minutes : this.time);
  }

  setSpeed(speed) {
    this.speeds.value = this.speed = speed;
  }

  play(playing) {
    this.playing = playing;
    this.button.replaceChildren(icon(playing ? "pause" : "play"));
    this.button.title = this.button.ariaLabel = playing ? "Pause" : "Play";
    this.onChange();
  }

  toggle() {
    if (!this.playing && this.time >= this.minutes) this.seek(0);
    this.play(!this.playing);
  }

  seek(time) {
    this.time = clamp(time, 0, this.minutes);
    this.onChange();
  }

  advance(seconds) {
    this.time = Math.min(this.minutes, Math.max(this.limit, this.time), this.time + (seconds * this.speed) / 60);
    if (this.time === this.minutes) this.play(false);
  }

  show() {
    this.scrubber.value = this.time;
    this.scrubber.ariaValueText = clockText(this.time, this.opening);
    setText(this.now, this.scrubber.ariaValueText);
  }
}
