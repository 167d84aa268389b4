// One side of the player: a heading, a map with its card, and the figures.

import { symbolSize } from "./camera.js";
import { h, iconButton, prepare, setText } from "./dom.js";
import { Figures } from "./figures.js";
import { listenToKeys, listenToPointer } from "./gestures.js";
import { Ground } from "./ground.js";
import { Inspector } from "./inspector.js";
import { firstAbove, range } from "./numbers.js";
import { Painter } from "./painter.js";
import { Signs } from "./signs.js";
import { drawStorm } from "./storm.js";

const BEFORE_ANY_ORDER = -1e9;
const STORM_FADES_S = 0.5;

export class Pane {
  ground = new Ground();
  inspector = new Inspector(this);
  signs = new Signs();
  targets = [];
  selection = null;
  dragged = null;
  jam = false;

  constructor(player, side) {
    Object.assign(this, { player, side, figures: new Figures(player.look.figures) });
    [this.title, this.subtitle, this.note] = [h("h2"), h("span"), h("p.note")];
    [this.warning, this.scale] = [h("p.warning", { role: "status" }), h("div.scale")];
    this.canvas = h("canvas.moving", { tabindex: 0, role: "application" });
    listenToPointer(this.canvas, this, player.camera);
    listenToKeys(this.canvas, this, player);
    const tools = h(
      "div.tools",
      {},
      iconButton("plus", "Zoom in", () => player.camera.zoom(1.5)),
      iconButton("minus", "Zoom out", () => player.camera.zoom(1 / 1.5)),
      iconButton("fit", "Fit the view", () => player.fit()),
    );
    this.missing = h("aside.card", { "aria-label": "Details" });
    const credit = h("a.credit", { href: "https://www.openstreetmap.org/copyright", target: "_blank", rel: "noreferrer" }, player.look.credit);
    this.map = h("div.map", {}, this.canvas, this.scale, credit, tools, this.signs.conditions, this.warning, this.signs.outcome, this.inspector.element);
    [this.figure, this.caption] = [h("strong"), h("small")];
    const mean = h("div.mean", {}, this.figure, this.caption);
    const heading = h("header.heading", {}, h("div", {}, this.title, this.subtitle), this.note, mean);
    this.element = h("section.pane", {}, heading, this.map, this.figures.element);
  }

  get view() {
    return this.player.camera.shifted(this.day.shift);
  }

  show(day, colour) {
    // From one day to the next a package keeps its number, and a vehicle its name, but neither keeps its row.
    const { kind, id } = this.selection ?? {};
    const ids = { hub: day.hubs, customer: day.customers, zone: range(0, day.closed.length) }[kind];
    if (kind === "package") this.selection = this.player.samePackage(this.day, id, day);
    else if (kind === "vehicle" && day.names.includes(this.day.names[id])) this.selection = { kind, id: day.names.indexOf(this.day.names[id]) };
    else if (!ids?.includes(id)) this.selection = null;
    [this.day, this.dragged] = [day, null];
    this.signs.show(day);
    setText(this.title, day.title);
    setText(this.subtitle, day.subtitle);
    this.canvas.ariaLabel = `Map of ${day.title}. Press N to look inside, Space to play or pause.`;
    this.element.style.setProperty("--dr-side", `var(--dr-series-${colour})`);
  }

  annotate({ text = "", figure = "", caption = "", warning = "" } = {}) {
    setText(this.figure, figure);
    setText(this.caption, caption);
    setText(this.note, text);
    setText(this.warning, warning);
  }

  drawGround() {
    this.ground.draw(this.day, this.view, this.player.symbols, this.jam);
  }

  draw(time) {
    const { view, day } = this;
    // Under a lesson's question, the piles left by the warm-up would give the answer away.
    this.snapshot = day.snapshot(this.player.step === "ask" ? BEFORE_ANY_ORDER : time);
    const context = prepare(this.canvas, view.width, view.height, { opaque: true });
    const spells = day.spellsAt(this.snapshot.time);
    const jam = spells.findLast(({ changes }) => "traffic" in changes)?.changes.traffic > 1;
    if (jam !== this.jam) this.ground.draw(day, view, this.player.symbols, (this.jam = jam));
    this.ground.copyTo(context, view);
    const storm = spells.findLast(({ changes }) => changes.grounded);
    if (storm) this.#drawStorm(context, storm, time);
    this.targets = new Painter(context, day, view, this.player.symbols, this.snapshot).draw(this.selection, this.dragged, this.player.editable);
  }

  #drawStorm(context, { start, end }, time) {
    const { clock, camera, symbols, stillness } = this.player;
    const lively = clock.playing && !stillness.matches;
    const strength = lively ? Math.min(1, (60 * Math.min(time - start, end - time)) / clock.speed / STORM_FADES_S) : 1;
    if (lively) this.rained = performance.now() / 1000;
    drawStorm(context, camera, symbolSize(camera), symbols.colours, strength, this.rained ?? 0);
  }

  /** The text changes less often than the map: it could not be read any faster. */
  write(time) {
    const { series, symbols, camera } = this.player;
    this.figures.update(this.day, time, series, this.side, symbols.colours);
    this.signs.update(this.day, time);
    this.inspector.update(this.day, this.snapshot, this.selection);
    this.#sayIfMissing();
    const power = 10 ** Math.floor(Math.log10(110 / camera.scale));
    const metres = power * [5, 2, 1].find((step) => step * power * camera.scale <= 110.01);
    setText(this.scale, metres < 1000 ? `${metres} m` : `${metres / 1000} km`);
    this.scale.style.width = `${metres * camera.scale}px`;
  }

  /** A package that the other side follows is not in this day if it was delivered here before the day began. */
  #sayIfMissing() {
    const { panes, scene } = this.player;
    const other = panes.find((pane) => pane.selection?.kind === "package");
    if (this.selection || !other || !scene.sameOrders) return this.missing.remove();
    this.map.append(this.missing);
    const { number, placed } = other.day.packages;
    const lines = [`Ordered at ${other.day.timeText(placed[other.selection.id])}`, "On this side it was delivered before the day began"];
    this.missing.replaceChildren(h("header", {}, h("strong", {}, `Package ${number[other.selection.id]}`)), ...lines.map((line) => h("p", {}, line)));
  }

  /** What a click means: the nearest thing under it, or else an address with no open order. */
  targetAt(px, py, targets = this.targets) {
    const reach = ({ x, y, radius }) => Math.hypot(x - px, y - py) / radius;
    const nearest = (among) => among.filter((target) => reach(target) <= 1).sort((a, b) => reach(a) - reach(b))[0];
    const hit = nearest(targets.filter((target) => target.kind !== "customer")) ?? nearest(targets);
    if (hit || targets !== this.targets) return hit;
    const { view, day } = this;
    const address = (id) => {
      const [x, y] = view.toScreen(day.x[id], day.y[id]);
      return { kind: "customer", id, x, y, radius: 5 };
    };
    return nearest(Array.from(day.customers, address));
  }

  /** The hub or the closed airspace that a drag from here would move. */
  handleAt(px, py) {
    const handles = this.targets.filter((target) => target.kind === "hub" || target.kind === "zone");
    return this.player.editable ? this.targetAt(px, py, handles) : undefined;
  }

  select(target) {
    this.player.select(this, target ? { kind: target.kind, id: target.id } : null);
  }

  selectNext(step) {
    const of = (kind, ids) => ids.map((id) => ({ kind, id }));
    const present = this.day.vehicles.filter((id) => this.snapshot.vehicles[id].outage !== "absent");
    const all = [...of("hub", this.day.hubs), ...this.targets.filter(({ kind }) => kind === "zone"), ...of("vehicle", present), ...of("customer", [...this.snapshot.waiting.keys()])];
    const now = all.findIndex(({ kind, id }) => kind === this.selection?.kind && id === this.selection.id);
    this.select(all.at(now < 0 ? Math.min(0, step) : (now + step) % all.length));
  }

  /** Go back to when a package was ordered, and watch it from there. */
  follow(p) {
    this.select({ kind: "package", id: p });
    this.player.clock.seek(this.day.packages.placed[p]);
    this.player.clock.play(true);
    this.canvas.focus();
  }

  followNewest() {
    const { placed } = this.day.packages;
    if (placed.length) this.follow(Math.max(0, firstAbove(placed, this.player.clock.time) - 1));
  }

  dragTo({ kind, id }, px, py) {
    const [x, y] = this.view.toGround(px, py);
    this.dragged = { kind, id, x, y };
    this.player.redraw();
  }

  nudge(dx, dy) {
    const { kind, id } = this.selection ?? {};
    const handle = this.targets.find((target) => target.kind === kind && target.id === id);
    if (!this.player.editable || !["hub", "zone"].includes(kind) || !handle) return;
    const [px, py] = this.dragged ? this.view.toScreen(this.dragged.x, this.dragged.y) : [handle.x, handle.y];
    this.dragTo(handle, px + dx, py + dy);
  }

  /** It stays where it was dropped until the new day comes, or the move is refused. */
  drop() {
    if (!this.dragged) return;
    const { kind, id, x, y } = this.dragged;
    const which = kind === "hub" ? { hub: this.day.hubs.indexOf(id) } : { zone: this.day.closed[id].id };
    const move = { side: this.side, ...which, ...this.day.streets.latLon(x, y) };
    this.player.tell("move", { ...move, at: Date.now() }); // the time makes a repeated move a change too
  }

  letGo() {
    this.dragged = null;
    this.player.redraw();
  }
}
