// The demand on the drones and on the trucks against their capacity, and the cost a package.

import { h } from "./dom.js";

/** `scale` is the packages an hour that fill a bar, and `letters` the room for a name: the same on both sides. */
export function gauges({ capacities, cost }, scale, letters) {
  const width = (perHour) => `width: ${(100 * perHour) / scale}%`;
  const row = ({ family, name, demand, capacity, figures }) => [
    h("span", {}, name),
    h(
      `span.gauge.${family}`,
      { "aria-hidden": "true" },
      h("i.excess", { style: width(demand) }),
      h("i.room", { style: width(capacity) }),
      h("i.used", { style: width(Math.min(demand, capacity)) }),
    ),
    h(demand > capacity ? "span.over" : "span", {}, "demand ", h("b", {}, figures[0]), ", capacity ", h("b", {}, figures[1])),
  ];
  const title = "Packages an hour over the whole run. Capacity is what they would carry if never idle and always full.";
  return [
    h("div.capacities", { title, style: `--dr-name: ${letters}ch` }, ...capacities.flatMap(row)),
    h("div.cost", { title: "The cost of the whole run, for each package delivered" }, h("strong", {}, cost), h("span", {}, "a package")),
  ];
}
