// The one view that all the maps share: a centre in metres and a scale.

import { clamp } from "./numbers.js";

/** Symbols and their words grow with the map, so that they can be read on a projector. */
export const symbolSize = ({ width, height }) => clamp(Math.round(Math.sqrt(width * height) / 26) / 20, 0.7, 2.4);

export class Camera {
  x = 0;
  y = 0;
  scale = 0.1; // pixels per metre
  width = 0;
  height = 0;
  framed = true; // until the user pans or zooms

  constructor(onChange) {
    this.onChange = onChange;
  }

  fit([west, south, east, north]) {
    const margin = 16 * symbolSize(this);
    const headroom = 44 * symbolSize(this); // for the system's sentence, and the pile on a hub at the top
    const across = (this.width - 2 * margin) / Math.max(east - west, 500);
    const down = (this.height - 2 * margin - headroom) / Math.max(north - south, 500);
    this.scale = Math.max(1e-4, Math.min(across, down));
    [this.x, this.y, this.framed] = [(west + east) / 2, (south + north + headroom / this.scale) / 2, true];
    this.onChange();
  }

  pan(dx, dy) {
    [this.x, this.y, this.framed] = [this.x - dx / this.scale, this.y + dy / this.scale, false];
    this.onChange();
  }

  /** Zoom, keeping still the ground under a pixel. */
  zoom(factor, px = this.width / 2, py = this.height / 2) {
    const [x, y] = this.toGround(px, py);
    this.scale = clamp(this.scale * factor, Math.min(0.004, this.scale), 4);
    const [nowX, nowY] = this.toScreen(x, y);
    this.pan(px - nowX, py - nowY);
  }

  toScreen(x, y) {
    return [this.width / 2 + (x - this.x) * this.scale, this.height / 2 - (y - this.y) * this.scale];
  }

  toGround(px, py) {
    return [this.x + (px - this.width / 2) / this.scale, this.y - (py - this.height / 2) / this.scale];
  }

  /** A copy of the present view, moved by some metres. A race between two cities shows each its own. */
  shifted([dx, dy]) {
    return Object.assign(new Camera(), this, { x: this.x + dx, y: this.y + dy });
  }
}
