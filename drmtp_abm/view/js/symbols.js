// The symbols on the map and in the legend. Each is drawn around (0, 0), about 24 units across.

import { picture } from "./dom.js";
import { firstAbove, range } from "./numbers.js";

const FONT = "Inter, Roboto, system-ui, sans-serif";
const TURNS = 48; // headings in a full circle
const MOST_SPRITES = 3000;
const SHADES = 32;

const TRUCK_BOX = new Path2D("M-13-9h17v14h-17z");
const TRUCK_CAB = new Path2D("M5.5-5h4.5l3.5 4.5v5.5h-8z");
const TRUCK_WINDOW = new Path2D("M7-3.4h2.3l2.3 3h-4.6z");
const BIKE_BOX = new Path2D("M-11.5-7.5h14v10.5h-14z");
const BIKE_FRAME = new Path2D("M10 7.5L8-5h3.5M8.7-1L3 6.5H-1");
const ARROW = new Path2D("M22.5 0l-6.5-4l1.2 4l-1.2 4z");
const DRONE_ARMS = new Path2D("M-6.5-6.5l13 13M-6.5 6.5l13-13");
const DRONE_NOSE = new Path2D("M11.5 0l-5-3v6z");
const MOVE = new Path2D("M-7.5 0h15M0-7.5v15M-5-2.5l-2.5 2.5l2.5 2.5M5-2.5l2.5 2.5l-2.5 2.5M-2.5-5l2.5-2.5l2.5 2.5M-2.5 5l2.5 2.5l2.5-2.5");
const DIAMOND = new Path2D("M0-10l10 10l-10 10l-10-10z");
const WAREHOUSE = new Path2D("M-15 12v-17l15-9l15 9v17z");

export function disc(x, y, radius, path = new Path2D()) {
  path.moveTo(x + radius, y);
  path.arc(x, y, radius, 0, 2 * Math.PI);
  return path;
}

export function paint(context, path, fill, stroke, width = 1.5) {
  if (stroke) {
    [context.strokeStyle, context.lineWidth] = [stroke, width];
    context.stroke(path);
  }
  if (fill) {
    context.fillStyle = fill;
    context.fill(path);
  }
}

export function label(context, text, x, y, size, colour, { halo, align = "center" } = {}) {
  [context.font, context.textAlign, context.textBaseline] = [`700 ${size}px ${FONT}`, align, "middle"];
  if (halo) {
    [context.strokeStyle, context.lineWidth] = [halo, 0.3 * size];
    context.strokeText(text, x, y);
  }
  context.fillStyle = colour;
  context.fillText(text, x, y);
}

/** From the side, facing right. An empty vehicle is hollow. */
function drawTruck(context, ink, page, loaded) {
  const wheels = disc(8, 6, 2.7, disc(-7.5, 6, 2.7));
  for (const part of [TRUCK_BOX, TRUCK_CAB, wheels]) paint(context, part, null, page, 4.5);
  paint(context, TRUCK_BOX, loaded ? ink : page, ink, 2.6);
  paint(context, TRUCK_CAB, ink, ink, 1);
  paint(context, TRUCK_WINDOW, page);
  paint(context, wheels, ink, page, 1.6);
}

function drawBike(context, ink, page, loaded) {
  const wheels = disc(10, 7.5, 3.4, disc(-5, 7.5, 3.4));
  for (const part of [BIKE_BOX, BIKE_FRAME, wheels]) paint(context, part, null, page, 5.5);
  paint(context, wheels, page, ink, 3);
  paint(context, BIKE_FRAME, null, ink, 1.8);
  paint(context, BIKE_BOX, loaded ? ink : page, ink, 2.6);
}

function drawArrow(context, ink, page) {
  paint(context, ARROW, ink, page, 2.5);
}

/** From above, with its nose to the right. */
function drawDrone(context, ink, page, loaded) {
  const rotors = new Path2D();
  for (const x of [-7, 7]) for (const y of [-7, 7]) disc(x, y, 3.4, rotors);
  paint(context, rotors, null, page, 5.5);
  paint(context, DRONE_ARMS, null, ink, 2.2);
  paint(context, rotors, page, ink, 3);
  paint(context, DRONE_NOSE, ink);
  paint(context, disc(0, 0, loaded ? 5.4 : 2.8), loaded ? ink : page, ink, 2.6);
}

const BODIES = { truck: drawTruck, bike: drawBike, drone: drawDrone };

/** The symbols in one theme's colours. Each is drawn once and then copied, which is many times quicker. */
export class Symbols {
  #sprites = new Map();

  constructor(colours, waitStops) {
    Object.assign(this, { colours, waitStops });
    this.waitColours = range(0, SHADES).map((shade) => this.#blend((shade / (SHADES - 1)) * waitStops.at(-1)));
  }

  waitShade(minutes) {
    return Math.min(SHADES - 1, Math.floor((minutes / this.waitStops.at(-1)) * (SHADES - 1)));
  }

  zoneColour(tp) {
    return this.colours.zones[tp % this.colours.zones.length];
  }

  customer(context, x, y, shade, radius) {
    const halves = Math.round(2 * radius);
    this.#stamp(context, x, y, halves + 3, shade * 100 + halves, (sprite) =>
      paint(sprite, disc(0, 0, halves / 2), this.waitColours[shade], this.colours.rim),
    );
  }

  /** A drone turns to its heading. A truck would be hard to know on its side, so it has an arrow instead. */
  vehicle(context, { symbol, tint }, x, y, { heading, load, moving }, size) {
    if (!moving) [x, y] = [Math.round(x), Math.round(y)]; // which is sharper
    const { own, page, truck, drone } = this.colours;
    const isTruck = symbol !== "drone";
    const ink = tint < 0 ? (isTruck ? truck : drone) : own[tint % own.length];
    const turn = Math.round((heading / (2 * Math.PI)) * TURNS);
    const facing = isTruck && Math.cos(heading) < 0 ? -1 : 1;
    const turned = (draw, angle, mirror) => (sprite) => {
      sprite.rotate((-2 * Math.PI * angle) / TURNS);
      sprite.scale(mirror * size, size);
      draw(sprite, ink, page, load > 0);
    };
    if (isTruck && moving) this.#glide(context, x, y, 50 * size, `arrow ${tint} ${turn}`, turned(drawArrow, turn, 1));
    const body = isTruck ? turned(BODIES[symbol], 0, facing) : turned(drawDrone, turn, 1);
    this.#glide(context, x, y, 34 * size, `${symbol} ${tint} ${load > 0} ${isTruck ? facing : turn}`, body);
    if (!load || size < 0.7) return;
    const [dx, dy] = isTruck ? [-4.5 * facing, -1.7] : [0, 0.4];
    const number = (sprite) => label(sprite, load, 0, 0, (isTruck && load < 100 ? 11 : 9.5) * size, page);
    this.#glide(context, x + dx * size, y + dy * size, 26 * size, `load ${isTruck} ${load}`, number);
  }

  caption(context, text, x, y, size, colour = this.colours.ink) {
    label(context, text.slice(0, 24), Math.round(x), Math.round(y), 12 * size, colour, { halo: this.colours.page });
  }

  /** The length of a queue, framed in the parcels' colour, so that it is not taken for a vehicle's load. */
  tally(context, count, x, y, size) {
    const text = count.toLocaleString("en");
    const [width, scale] = [7 + 8 * text.length, size * (0.85 + 0.1 * text.length)];
    this.#stamp(context, x, y, (width + 6) * scale, `tally ${count} ${size}`, (sprite) => {
      const box = new Path2D();
      box.roundRect(-width / 2, -7.5, width, 15, 3);
      sprite.scale(scale, scale);
      paint(sprite, box, this.colours.page, this.colours.cargo, 3.5);
      label(sprite, text, 0, 0.8, 12, this.colours.ink);
    });
  }

  meeting(context, x, y, size) {
    this.#stamp(context, x, y, 30 * size, `meeting ${size}`, (sprite) => {
      sprite.scale(size, size);
      paint(sprite, DIAMOND, null, this.colours.page, 5);
      paint(sprite, DIAMOND, null, this.colours.meet, 2.5);
    });
  }

  parcel(context, x, y, size) {
    this.#glide(context, x, y, 14 * size, "parcel", (sprite) => {
      sprite.scale(size, size);
      paint(sprite, new Path2D("M-4-4h8v8h-8z"), this.colours.cargo, this.colours.ink, 2.4);
    });
  }

  /** The DC is hub 0, and the TPs follow. */
  hub(context, hub, x, y, size) {
    const { page, ink } = this.colours;
    this.#stamp(context, x, y, 42 * size, `hub ${hub} ${size}`, (sprite) => {
      sprite.scale(size, size);
      const [width, box] = [hub > 10 ? 36 : 30, new Path2D()];
      box.roundRect(-width / 2, -10, width, 20, 6);
      paint(sprite, hub ? box : WAREHOUSE, hub ? this.zoneColour(hub - 1) : ink, page, 4);
      label(sprite, hub ? `TP${hub - 1}` : "DC", 0, hub ? 0.5 : 2.5, hub ? 11.5 : 13, page);
    });
  }

  /** Four arrows, on something that can be dragged. */
  handle(context, x, y, size) {
    this.#stamp(context, x, y, 30 * size, `handle ${size}`, (sprite) => {
      sprite.scale(size, size);
      paint(sprite, disc(0, 0, 11), this.colours.alarm, this.colours.page, 4);
      paint(sprite, MOVE, null, this.colours.page, 1.6);
    });
  }

  /** Stripes over an area that is already in the context's units, of which `unit` make a pixel. */
  closed(context, area, [west, south, east, north], unit) {
    const stripes = new Path2D();
    for (let x = west - (north - south); x < east; x += 11 * unit) {
      stripes.moveTo(x, south);
      stripes.lineTo(x + north - south, north);
    }
    context.save();
    context.globalAlpha = 0.8;
    paint(context, area, null, this.colours.alarm, 1.8 * unit);
    context.clip(area);
    context.globalAlpha = 0.07;
    paint(context, area, this.colours.alarm);
    context.globalAlpha = 0.35;
    paint(context, stripes, null, this.colours.alarm, 1.2 * unit);
    context.restore();
  }

  /** A pyramid of parcels, `pitch` apart, that stands on (x, y). Gives the height of its top on the screen. */
  pile(context, parcels, x, y, pitch) {
    const base = Math.ceil((Math.sqrt(8 * parcels + 1) - 1) / 2);
    const spots = () => range(0, base).flatMap((row) => range(0, base - row).map((n) => [n - (base - row) / 2, row]));
    const draw = (sprite) => {
      const boxes = new Path2D();
      for (const [left, row] of spots().slice(0, parcels)) boxes.rect(left * pitch + 0.5, (base / 2 - row - 1) * pitch + 0.5, pitch - 1, pitch - 1);
      paint(sprite, boxes, this.colours.cargo, this.colours.rim, 1.6);
    };
    if (parcels) this.#stamp(context, x, y - (base * pitch) / 2, base * pitch + 4, `pile ${parcels} ${pitch}`, draw);
    // The rows that are still empty at the top hold 1, 2, 3, ... parcels.
    const emptyRows = Math.floor((Math.sqrt(4 * base * (base + 1) - 8 * parcels + 1) - 1) / 2);
    return y - (base - emptyRows) * pitch;
  }

  /** On whole pixels, where copying is quickest and sharpest. */
  #stamp(context, x, y, across, key, draw) {
    const { image, half } = this.#sprite(across, key, draw);
    context.drawImage(image, Math.round(x) - half, Math.round(y) - half, 2 * half, 2 * half);
  }

  /** Between pixels too, so that a slow vehicle does not jerk. */
  #glide(context, x, y, across, key, draw) {
    const { image, half } = this.#sprite(across, `${key} ${across}`, draw);
    context.drawImage(image, x - half, y - half, 2 * half, 2 * half);
  }

  #sprite(across, key, draw) {
    if (!this.#sprites.has(key)) {
      if (this.#sprites.size > MOST_SPRITES) this.#sprites.clear();
      const half = Math.ceil(across / 2);
      const image = picture(2 * half, 2 * half, (context) => {
        context.translate(half, half);
        draw(context);
      });
      this.#sprites.set(key, { image, half });
    }
    return this.#sprites.get(key);
  }

  #blend(minutes) {
    const stops = this.waitStops;
    const next = Math.min(firstAbove(stops, minutes), stops.length - 1);
    const part = (minutes - stops[next - 1]) / (stops[next] - stops[next - 1]);
    const channel = (stop, at) => parseInt(this.colours.wait[stop].slice(at, at + 2), 16);
    return `rgb(${[1, 3, 5].map((at) => Math.round((1 - part) * channel(next - 1, at) + part * channel(next, at)))})`;
  }
}
