// A RiskMap within a page: its switches above it, its legend below it, and printing.

import { el } from "../map/dom.js";
import { addControl, makeLegend, makeSwitches } from "../map/legend.js";

/** The map lies in the element `atlas`. Returns a function that scrolls to it. */
export function furnishAtlas(view) {
  const [{ map }, atlas] = [view, document.getElementById("atlas")];
  atlas.prepend(makeSwitches(view));
  atlas.append(makeLegend(view));
  map.on("click", () => map.scrollWheelZoom.enable());
  map.on("mouseout", () => map.scrollWheelZoom.disable());
  const all = el("button", { type: "button", class: "show-all", onclick: () => view.pick(null) }, "Show all");
  addControl(map, all, "topright");
  view.on("lines", () => (all.hidden = !view.focus && !view.picked));
  addEventListener("beforeprint", () => setPrinting(view, true));
  addEventListener("afterprint", () => setPrinting(view, false));
  return () => atlas.scrollIntoView({ block: "nearest" });
}

function setPrinting(view, on) {
  document.body.classList.toggle("printing", on);
  document.querySelector(".inputs")?.toggleAttribute("open", on);
  document.querySelector(".warnings")?.removeAttribute("open");
  for (const sheet of Object.values(view.sheets)) sheet.options.printing = on;
  view.resize();
  view.redraw(...Object.keys(view.sheets));
}
