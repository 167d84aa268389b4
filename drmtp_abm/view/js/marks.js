// How vehicles depend on each other: ties, meetings, hand-overs and waiting. scene.py finds them.

import { disc, paint } from "./symbols.js";

/** Under the vehicles: the line from a drone to its truck, and the places where two will meet. */
export function drawLinks(painter) {
  const { context, colours, size, symbols, snapshot } = painter;
  const [ties, ways] = [new Path2D(), new Path2D()];
  const join = (path, from, to) => {
    path.moveTo(...from);
    path.lineTo(...to);
  };
  const meetings = snapshot.marks.filter(({ kind }) => kind === "meeting");
  for (const { kind, giver, taker } of snapshot.marks) if (kind === "tie") join(ties, painter.spots[giver], painter.spots[taker]);
  for (const { taker, place } of meetings) if (taker >= 0) join(ways, painter.spots[taker], painter.spot(place));
  paint(context, ties, null, colours.drone, 1.5 * size);
  paint(context, ways, null, colours.meet, 1.5 * size);
  for (const { place } of meetings) symbols.meeting(context, ...painter.spot(place), size);
}

/** Over them: a parcel that changes hands, and words for what would otherwise look like standing still. */
export function drawEvents(painter) {
  const { context, colours, size, symbols, snapshot, day, crowded } = painter;
  for (const { kind, giver, taker, place, start, end } of snapshot.marks) {
    if ([giver, taker].some((vehicle) => snapshot.vehicles[vehicle]?.outage === "broken")) continue;
    const age = snapshot.time - start;
    const [from, to] = [giver, taker].map((vehicle) => painter.spots[vehicle] ?? painter.spot(place));
    if (kind === "handover") {
      const share = (age / Math.min(day.rules.parcelMin, end - start)) % 1;
      symbols.parcel(context, ...from.map((value, axis) => value + share * (to[axis] - value)), size);
    } else if (kind === "met" && !crowded) {
      const [x, y] = painter.spot(place);
      paint(context, disc(x, y - 9 * size, day.rules.metRing * size), null, colours.meet, 2 * size);
      symbols.caption(context, "hand-over", x, y + day.rules.metRing * size, size, colours.meet);
    } else if (kind === "waiting" && !crowded) {
      const below = day.rules.below[day.isTruck(giver) ? "truck" : "drone"];
      symbols.caption(context, age < 1 ? "waits" : `waits ${Math.floor(age)} min`, from[0], from[1] + below * size, size, colours.alarm);
    }
  }
}
