// The app's player, with a stand-in for the widget's model.

import { render } from "./player.js";

export class Screen {
  listeners = new Map();

  /** With `onMove` the hubs can be dragged, and it is told where one was dropped. */
  constructor(element, look, maps, onMove) {
    Object.assign(this, { element, onMove });
    this.values = { look, maps, notes: [], theme: "auto", editable: Boolean(onMove), refusals: 0 };
  }

  show(scene) {
    this.set("scene", scene);
    this.close ??= render({ model: this, el: this.element });
    this.player = this.element.querySelector(".dr-player").player;
    // Closed airspace is dragged by its centre, and here it stays where it is.
    for (const pane of this.player.panes) for (const zone of pane.day.closed) zone.centre = null;
  }

  /** Put back whatever was dropped. */
  refuse() {
    this.set("refusals", this.values.refusals + 1);
  }

  get(name) {
    return this.values[name];
  }

  set(name, value) {
    this.values[name] = value;
    this.listeners.get(`change:${name}`)?.();
    if (name === "move") this.onMove(value);
  }

  on(event, listener) {
    this.listeners.set(event, listener);
  }

  off(event) {
    this.listeners.delete(event);
  }

  save_changes() {}
}
