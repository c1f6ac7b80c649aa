// Downloading roads and population. It is the only thing that the application asks of the internet.

import { endJob, follow, post } from "../../core/api.js";
import { checkbox, el, field, select } from "../../core/dom.js";
import { ask } from "../../core/messages.js";
import { edit, store } from "../../core/store.js";
import { pointOf, siteRows } from "../map/sites.js";
import { entriesOf, naming } from "./inputs.js";

const SOURCES = { roads: "Roads, from OpenStreetMap", population: "Population, from WorldPop" };
const CELLS = [
  ["100m", "100 m (finer)"],
  ["1km", "1 km (quicker)"],
];
const DEGREES = String.raw`\s*-?\d{1,3}(\.\d+)?\s*`;

/** Resolves to the order, or to null. */
export async function askForArea(key) {
  const hasSites = siteRows().some(pointOf);
  const wanted = new Set([key, ...Object.keys(SOURCES).filter((each) => !entriesOf(each).length)]);
  const box = (each) =>
    checkbox(SOURCES[each], wanted.has(each), (isOn) => wanted[isOn ? "add" : "delete"](each), {
      disabled: each === key,
    });
  const middle = el("input", {
    type: "text",
    name: "middle",
    required: !hasSites,
    pattern: `${DEGREES},${DEGREES}`,
    placeholder: hasSites ? "around the sites" : "35.899, 14.514",
  });
  const margin = el("input", {
    type: "number",
    name: "margin",
    required: true,
    min: 0,
    max: 150,
    step: "any",
    value: hasSites ? 5 : 15,
  });
  const cells = select(CELLS, "100m", () => {}, { name: "cells" });
  const countries = el("input", { type: "text", name: "countries", placeholder: "looked up" });
  const help = hasSites
    ? "Leave it empty for the area of your sites."
    : "As a web map copies them. If you bring in your sites first, they give the area.";
  const body = [
    el("div", { class: "options" }, Object.keys(SOURCES).map(box)),
    field("Latitude and longitude of the middle", middle, { help }),
    field(hasSites ? "Margin" : "Reach in each direction", margin, { unit: "km" }),
    el(
      "div",
      { class: "pair" },
      field("Cells of the population", cells),
      field("Countries", countries, { unit: "such as MLT" }),
    ),
    el(
      "p",
      { class: "help" },
      "The corners of the area are sent to OpenStreetMap’s Overpass server. WorldPop sends a whole country, which can take many minutes.",
    ),
  ];
  if (!(await ask("Download", body, "Download"))) return null;
  return {
    wanted: [...wanted],
    middle: middle.value.trim() ? middle.value.split(",").map(Number).reverse() : null,
    margin_km: Number(margin.value),
    resolution: cells.value,
    countries: countries.value.trim(),
  };
}

/** The first call asks the job to give up, and a second one ends it at once. */
export const stopDownload = (job) => endJob(job, job.stopping ? "kill" : "cancel");

/** Resolves to the problems. What did come is used. */
export async function download(order, onProgress) {
  const { scenario } = store.state;
  const { files = {}, problems = [] } =
    (await follow(post("api/download", { scenario, ...order }), onProgress)) ?? {};
  const settings = Object.entries(files).flatMap(([key, file]) => naming(key, [{ file }]));
  if (settings.length && store.state.scenario === scenario)
    await edit({ label: "Use the download", settings });
  return problems;
}
