// A plan's roster as trips, and their table.

import { el, groupBy, swatch } from "../map/dom.js";
import { fixed, moment, siteName } from "../map/format.js";
import { unpackPlansTable } from "../map/unpacking.js";
import { acting, pagedTable } from "../parts/table.js";
import { routeNotes } from "./tables.js";

/** A function from a plan to its trips, in order of truck and time. Each has its calls and its route. */
export function tripReader(run) {
  const rowsOf = unpackPlansTable(run.roster.rows);
  return (plan) => {
    const [routes, trips] = [groupBy(plan.trips, "route"), []];
    for (const row of rowsOf(plan.plan)) {
      if (!row.seq) {
        const { truck, vehicle } = row;
        trips.push({ truck, vehicle, route: routes.get(row.route)[0], calls: [], load: new Map() });
      }
      const { calls, load } = trips.at(-1);
      calls[row.seq] ??= { ...row, site: run.sites.get(row.site) };
      if (row.quantity_t) load.set(row.material, (load.get(row.material) ?? 0) + row.quantity_t);
    }
    return trips;
  };
}

export function tripTable(run, trips, show) {
  const amount = ({ name, colour, index }, tonnes) => {
    const density = run.roster.densities[index];
    const words = density ? `${fixed((1000 * tonnes) / density, 0)} L` : `${fixed(tonnes, 2)} t`;
    return el("span", { class: "amount" }, swatch(colour), `${words} ${name}`);
  };
  const loads = ({ load }) =>
    run.materials
      .filter(({ name }) => load.has(name))
      .map((each) => [amount(each, load.get(each.name)), " "]);
  const stops = ({ calls }) => calls.slice(1, -1).map(({ site }, at) => [at > 0 && " → ", siteName(site)]);
  const columns = [
    ["Truck", ({ truck }) => truck],
    ["Loads", ({ calls }) => moment(calls[0].start_h), "text"],
    ["At", ({ calls }) => calls[0].site.name || calls[0].site.id, "text"],
    ["Stops", stops, "text"],
    ["Load", loads, "text"],
    ["Back", ({ calls }) => moment(calls.at(-1).arrive_h), "text"],
    ["Distance", ({ route }) => fixed(route.length_km, 1), "km"],
    ["Route", ({ route }) => [route.route, routeNotes(route)].filter(Boolean).join(", "), "text"],
  ];
  return pagedTable(columns, trips, ({ route }) => acting(() => show(route)));
}
