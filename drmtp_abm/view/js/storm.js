// A storm over a map: gloom, clouds, lightning and rain. It lies under the vehicles, so that they stay clear.

import { range } from "./numbers.js";
import { disc, paint } from "./symbols.js";

const BOLT = new Path2D("M4 0L-12 34H-1L-9 66L17 24H4L16 0Z");
const PIXELS_A_DROP = 1500;
const SLANT = 0.35;

/** Evenly spread between 0 and 1, with no pattern that the eye finds. */
const scatter = (n, salt) => Math.abs(Math.sin(n * salt) * 43758.5) % 1;

/** `strength` is from 0 to 1. The rain has fallen for `seconds`, and stands still if they do. */
export function drawStorm(context, { width, height }, size, colours, strength, seconds) {
  context.globalAlpha = 0.5 * strength;
  context.fillStyle = colours.storm.gloom;
  context.fillRect(0, 0, width, height);

  context.globalAlpha = 0.6 * strength;
  const [rain, length] = [new Path2D(), 20 * size];
  for (const n of range(1, (width * height) / (PIXELS_A_DROP * size * size))) {
    const y = ((scatter(n, 12.99) + seconds * (0.9 + 0.5 * scatter(n, 3.7))) % 1) * height;
    const x = (scatter(n, 78.23) * width + SLANT * (height - y)) % width;
    rain.moveTo(x, y);
    rain.lineTo(x - SLANT * length, y + length);
  }
  paint(context, rain, null, colours.storm.rain, 1); // a wider line takes many times as long to draw

  context.globalAlpha = strength;
  context.save();
  context.translate(0.07 * width, 26 * size);
  context.scale(size, size);
  paint(context, BOLT, colours.storm.bolt, colours.storm.clouds[1], 3);
  context.restore();
  colours.storm.clouds.forEach((colour, row) => {
    const clouds = new Path2D();
    for (const n of range(0, width / (40 * size) + 2)) {
      disc((n - row / 2) * 40 * size, (8 - 12 * row) * size, (24 + 14 * scatter(n + 1, 5.1 + row)) * size, clouds);
    }
    paint(context, clouds, colour);
  });
  context.globalAlpha = 1;
}
