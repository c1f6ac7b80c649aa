// The report's tables.

import { el, refill, swatch } from "../map/dom.js";
import {
  costUnit,
  counted,
  distance,
  figure,
  fixed,
  moment,
  plain,
  siteName,
  YEAR_H,
  yearlyUnit,
} from "../map/format.js";
import { coarseness, RISK_UNIT } from "../map/layers.js";
import { isBase, isUnused } from "../map/marks.js";
import { planHeading } from "./summary.js";

const PAGE_ROWS = 100;

/** A column is [heading, cell of a row, unit]; the unit "text" aligns it left instead. */
export function table(columns, rows, attributesOf = () => ({})) {
  const kind = (unit) => ({ class: unit === "text" ? "text" : null });
  const head = columns.map(([title, , unit]) =>
    el("th", kind(unit), title, unit && unit !== "text" && el("small", {}, unit)),
  );
  const body = rows.map((row) =>
    el(
      "tr",
      attributesOf(row),
      columns.map(([, cell, unit]) => el("td", kind(unit), cell(row))),
    ),
  );
  return el("table", {}, el("thead", {}, el("tr", {}, head)), el("tbody", {}, body));
}

/** A table that shows a page of rows at a time, and says so. */
export function pagedTable(columns, rows, attributesOf) {
  if (rows.length <= PAGE_ROWS) return table(columns, rows, attributesOf);
  const holder = el("div");
  const turnTo = (first) => {
    const end = Math.min(first + PAGE_ROWS, rows.length);
    const button = (label, to) =>
      el(
        "button",
        { type: "button", class: "on-screen", disabled: to in rows ? null : "", onclick: () => turnTo(to) },
        label,
      );
    const range = `Rows ${fixed(first + 1, 0)} to ${fixed(end, 0)} of ${fixed(rows.length, 0)}`;
    refill(
      holder,
      el(
        "p",
        { class: "pager" },
        button("Previous rows", first - PAGE_ROWS),
        button("Next rows", end),
        range,
      ),
      table(columns, rows.slice(first, end), attributesOf),
    );
  };
  turnTo(0);
  return holder;
}

/** The attributes of a row that acts on a click or on Enter. */
export const acting = (action) => ({
  tabindex: 0,
  onclick: action,
  onkeydown: (event) => event.key === "Enter" && action(event),
});

const materialColumn = ["Material", ({ material }) => [swatch(material.colour), material.name], "text"];

export function spotTable(run, plan, title, spots, show) {
  const heading = el("h3", {}, "Hot spots", el("small", {}, ` of ${title.toLowerCase()}`));
  if (!spots.length) return [heading, el("p", { class: "note" }, "This plan puts no risk on any resident.")];
  const near = (spot) => {
    const gap = (site) => Math.hypot(site.x - spot.x, site.y - spot.y);
    const site = [...plan.stock.keys()].reduce((best, other) => (gap(other) < gap(best) ? other : best));
    return `${distance(gap(site))} from ${siteName(site)}`;
  };
  const where = ({ place }) => {
    const { lat, lng } = run.plane.toLatLng(...place).wrap();
    return `${fixed(lat, 4)}, ${fixed(lng, 4)}`;
  };
  const columns = [
    ["", (spot) => el("span", { class: "pin" }, spots.indexOf(spot) + 1)],
    ["Nearest stock", near, "text"],
    ["Place", where, "lat, lon"],
    ["Population", ({ density }) => fixed(density, 0), "per km²"],
    [title, ({ value }) => figure(value), RISK_UNIT],
  ];
  const note = `Values at the centres of ${plain(run.grid.cell)} m cells.${coarseness(run)}`;
  return [
    heading,
    el(
      "div",
      { class: "scroll" },
      table(columns, spots, (spot) => acting(() => show(spot))),
    ),
    el("p", { class: "note" }, note),
  ];
}

export function depotTable(run, plan) {
  const depots = [...run.sites.values()].filter(isBase);
  const held = (key) => (site) => figure(plan.stock.get(site)?.[key]);
  const served = (site) =>
    plan.trips.filter(
      (route) => !route.refill && route.depot === site.id && route.material === site.material,
    );
  const stocked = depots.some(({ role }) => role === "depot");
  const terminalColumns = [
    ["Terminal", siteName],
    materialColumn,
    ["Routes", (site) => served(site).length || "unused"],
    ["Ships", held("demand_t_per_day"), "t/day"],
  ];
  const columns = [
    ["Depot", siteName],
    materialColumn,
    ["Routes", (site) => served(site).length || "unused"],
    ["Demand", held("demand_t_per_day"), "t/day"],
    ["Cycle", held("cycle_h"), "h"],
    ["Order", held("order_t"), "t"],
    ["Safety stock", held("safety_stock_t"), "t"],
    ["Mean stock", held("mean_stock_t"), "t"],
    ["Highest stock", held("worst_stock_t"), "t"],
    ["Residents", (site) => fixed(site.exposed_people, 0), "in radius"],
  ];
  depots.sort((a, b) => isUnused(a, plan) - isUnused(b, plan));
  return pagedTable(stocked ? columns : terminalColumns, depots, (site) => ({
    class: isUnused(site, plan) ? "quiet" : null,
  }));
}

export function routeNotes({ legs }) {
  const detours = legs.filter((leg) => leg.closed_share > 0).length;
  const local = legs.some((leg) => leg.traversals.some(({ path }) => path.local_access_km > 0));
  return [detours && counted(detours, "detour"), local && "local access"].filter(Boolean).join(", ");
}

export function routeTable(plan, show) {
  const stops = ({ legs }) => [legs[0].from, ...legs.map(({ to }) => to)].map(siteName).join(" → ");
  const columns = [
    ["Route", ({ route }) => route],
    materialColumn,
    ["Kind", ({ refill }) => (refill ? "refill" : "delivery"), "text"],
    ["Stops", stops, "text"],
    plan.trips[0].departure_h != null && ["First leaves", (route) => moment(route.departure_h), "text"],
    ["Cycle", (route) => figure(route.cycle_h), "h"],
    ["Load", (route) => figure(route.load_t), "t"],
    ["Distance", (route) => fixed(route.length_km, 1), "km"],
    ["Time", (route) => fixed(60 * route.hours, 0), "min"],
    ["Notes", routeNotes, "text"],
  ];
  return pagedTable(columns.filter(Boolean), plan.trips, (route) => acting(() => show(route)));
}

export function planTable(run, choose) {
  const columns = [
    ["Plan", (plan) => planHeading(run, plan).replace(/ of \d+/, "")],
    ["Cost", (plan) => figure(plan.cost, 5), costUnit(run)],
    ["Cost", (plan) => fixed(YEAR_H * plan.cost, 0), yearlyUnit(run)],
    ["Risk", (plan) => figure(plan.risk, 5), "loss/h"],
    ["Peak risk", (plan) => figure(plan.peak_risk, 4), RISK_UNIT],
    ["Driving", (plan) => figure(plan.km_per_day), "km/day"],
    ["On shared roads", (plan) => fixed(100 * plan.overlap_ratio, 0), "% of km"],
    ["Depots", (plan) => plan.depots],
    "trucks" in run.plans[0] && ["Trucks", (plan) => plain(plan.trucks), run.roster ? "" : "estimate"],
    run.roster
      ? ["Trips", (plan) => plain(plan.trips_per_week), "a week"]
      : ["Routes", (plan) => plan.routes],
  ];
  return table(columns.filter(Boolean), run.plans, (plan) => acting(() => choose(plan)));
}
