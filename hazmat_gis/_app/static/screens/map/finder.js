// Finding a street or a site by its name, since the map has no labels.

import { button, el, refill } from "../../core/dom.js";
import { siteLabel, siteRows } from "./sites.js";

const MOST_OF_A_KIND = 5;

const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

/** `actions` has `roads()`, `showSite(row)` and `showStreet(name)`. */
export function finder(actions) {
  const list = el("div", { class: "map-card menu", hidden: true });
  const input = el("input", {
    type: "search",
    placeholder: "Find a street or site",
    "aria-label": "Find a street or site",
  });
  const node = el("div", { class: "finder" }, input, list);

  function search() {
    const wanted = plain(input.value.trim());
    const fitting = (names) =>
      [...new Set(names)].filter((name) => plain(name).includes(wanted)).slice(0, MOST_OF_A_KIND);
    const item = (kind, show) => (name) =>
      button([name, el("small", {}, kind)], () => {
        list.hidden = true;
        show(name);
      });
    const labels = siteRows().map(siteLabel);
    const items = [
      ...fitting(labels).map(item("Site", (label) => actions.showSite(labels.indexOf(label)))),
      ...fitting(actions.roads()?.columns.name.texts ?? []).map(item("Street", actions.showStreet)),
    ];
    list.hidden = !wanted;
    refill(list, items.length ? items : el("p", { class: "help" }, "Nothing has that name."));
  }

  input.addEventListener("input", search);
  list.addEventListener("mousedown", (event) => event.preventDefault()); // Safari gives buttons no focus.
  node.addEventListener("focusout", (event) => (list.hidden ||= !node.contains(event.relatedTarget)));
  node.addEventListener("keydown", ({ key, target }) => {
    const stops = [input, ...list.querySelectorAll("button")];
    if (key === "Enter" && target === input && !list.hidden) stops[1]?.click();
    else stops[stops.indexOf(target) + { ArrowDown: 1, ArrowUp: -1 }[key]]?.focus();
  });
  return node;
}
