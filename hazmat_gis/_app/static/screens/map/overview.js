// The panel while nothing is selected: what the scenario holds, and what to do next.

import { button, counted, el } from "../../core/dom.js";
import { findings } from "../../core/findings.js";
import { problemList } from "../../core/problem-list.js";
import { go } from "../../core/router.js";
import { store } from "../../core/store.js";
import { roleSymbol } from "./site-markers.js";
import { ROLES, siteRows } from "./sites.js";
import { isStreets, zoneFindings, zones } from "./zones.js";

const MOST_PROBLEMS = 4;
const UNREAD = "They cannot be read until the problems are mended.";

function siteCounts() {
  const count = (role) => new Set(siteRows().flatMap((site) => (site.role === role ? [site.id] : []))).size;
  const line = (role) => count(role) > 0 && el("li", {}, roleSymbol(role), counted(count(role), role));
  if (siteRows().length)
    return [
      el("ul", { class: "counts" }, Object.keys(ROLES).map(line)),
      el("p", { class: "help" }, "Click a site to change it, or drag it to move it."),
    ];
  if (store.state.partial.includes("sites")) return el("p", { class: "help" }, UNREAD);
  const load = button("bring in a spreadsheet", () => go("data"), { class: "link" });
  return el("p", {}, "There are none yet. Add them with the button above the map, or ", load, ".");
}

function zoneList(show) {
  const item = (zone, number) => {
    const { name, closed } = zone.properties;
    const words = `${isStreets(zone) ? "Streets" : "Area"}, closed ${closed === "24/7" ? "always" : closed}`;
    const faulty = zoneFindings(zone).problems.length > 0;
    return button([name, el("small", {}, words)], () => show(number), { class: faulty ? "faulty" : null });
  };
  if (zones().length) return el("div", { class: "zone-list" }, zones().map(item));
  if (store.state.partial.includes("zones")) return el("p", { class: "help" }, UNREAD);
  return el("p", { class: "help" }, "There are none. Draw a zone or close streets to try out a ban.");
}

/** `actions` has `showZone(number)`. */
export function overview(actions) {
  const { problems } = findings();
  const more = problems.length - MOST_PROBLEMS;
  return [
    problems.length > 0 && [
      el("h2", {}, "To mend before you plan"),
      problemList(problems.slice(0, MOST_PROBLEMS)),
      more > 0 &&
        el("button", { type: "button", class: "link", popovertarget: "findings" }, `And ${more} more`),
    ],
    el("h2", {}, "Sites"),
    siteCounts(),
    el("h2", {}, "Zones and closed streets"),
    zoneList(actions.showZone),
  ];
}
