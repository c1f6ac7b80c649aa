// The map's legend and switches.

import { ZONE_COLOUR } from "./backdrop.js";
import { el, refill, svg, swatch } from "./dom.js";
import { brief } from "./format.js";

function scaleBar({ title, unit, scale, note }) {
  const { breaks, colours } = scale;
  const label = (value) => (value > 0 && breaks[0] < 0 ? "+" : "") + brief(value);
  const classes = colours.map((colour, at) =>
    el(
      "span",
      { style: colour ? `background:${colour}` : `flex:${at ? 1.6 : 1}` },
      at > 0 && el("b", {}, label(breaks[at - 1])),
    ),
  );
  return [
    el("p", {}, el("strong", {}, title), ` ${unit}`),
    el("div", { class: "hz-classes" }, classes),
    note && el("p", { class: "hz-note" }, note),
  ];
}

function symbolKeys(run) {
  const line = (width, more) =>
    svg("path", { d: "M1 7H23", stroke: ZONE_COLOUR, "stroke-width": width, ...more });
  const shape = (d, more) => svg("path", { d, fill: ZONE_COLOUR, ...more });
  const hollow = { fill: "#fff", stroke: ZONE_COLOUR };
  const roles = new Set(Array.from(run.sites.values(), ({ role }) => role));
  const base = roles.has("depot") ? "depot" : "terminal";
  const keys = [
    ["Delivery", line(1.8), shape("M17 7l-8 3.5 1.7-3.5L9 3.5z")],
    roles.has("plant") && ["Refill", line(4.4), line(1.6, { stroke: "#fff" })],
    !("truck" in run.plans[0].trips[0]) && ["Detour", line(1.8, { "stroke-dasharray": "5 3.5" })],
    ["Empty", line(0.8)],
    roles.has("plant") && ["Plant", shape("M12 1l6.5 11.5h-13z")],
    [`Open ${base}`, shape("M7 2h10v10H7z")],
    [`Unused ${base}`, shape("M8 3h8v8H8z", hollow)],
    ["Customer", svg("circle", { cx: 12, cy: 7, r: 3.6, fill: ZONE_COLOUR })],
    run.zones.length && [
      "Zone",
      shape("M4 2h16v10H4zM4 8l6-6M6 12L16 2M12 12l8-8", { ...hollow, "stroke-width": 0.7 }),
    ],
  ];
  return keys
    .filter(Boolean)
    .map(([label, ...parts]) => el("span", {}, svg("svg", { width: 24, height: 14 }, parts), label));
}

export function addControl(map, node, position) {
  L.DomEvent.disableClickPropagation(node).disableScrollPropagation(node);
  Object.assign(L.control({ position }), { onAdd: () => node }).addTo(map);
}

/** A button that stays down. */
export function toggle(label, onChange, pressed = false) {
  const button = el("button", { type: "button", "aria-pressed": pressed }, label);
  button.addEventListener("click", () => {
    button.setAttribute("aria-pressed", (pressed = !pressed));
    onChange(pressed);
  });
  return button;
}

export function makeLegend(view) {
  const scale = el("div", { class: "hz-scale" });
  const materials = view.run.materials.map((material) =>
    toggle([swatch(material.colour), material.name], (on) => view.showMaterial(material, on), true),
  );
  view.on("layer", () => refill(scale, view.layer && scaleBar(view.layer)));
  const hint = "Shows or hides a material's routes and sites. The risk map always holds every material.";
  const keys = [
    el("div", { class: "hz-materials", title: hint }, materials),
    el("div", { class: "hz-keys" }, symbolKeys(view.run)),
  ];
  return el("div", { class: "hz-legend" }, scale, el("div", {}, keys));
}

export function makeSwitches(view) {
  const names = [...Object.keys(view.layers), null];
  const buttons = names.map((name) =>
    el(
      "button",
      { type: "button", onclick: () => view.showLayer(name) },
      view.layers[name]?.label ?? "Routes only",
    ),
  );
  view.on("layer", () => {
    for (const [at, button] of buttons.entries())
      button.setAttribute("aria-pressed", names[at] === view.layerName);
  });
  const tiles = toggle("Online tiles", (on) => view.showTiles(on));
  const extras = [toggle("Ribbons", (on) => view.showRibbons(on)), tiles];
  // A button ignores a click while it is still handling one.
  view.on("tilesfailed", () =>
    queueMicrotask(() => tiles.getAttribute("aria-pressed") === "true" && tiles.click()),
  );
  return el(
    "div",
    { class: "hz-switches" },
    el("div", { class: "hz-segments", role: "group", "aria-label": "Surface" }, buttons),
    el("div", { class: "hz-extras" }, extras),
  );
}
