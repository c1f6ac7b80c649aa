// The scenario's input files: which it names, and the edits that name others.

import { edit, store } from "../../core/store.js";

/** By the key in `[data]`. `kind` is what `preview` reads the file as. */
export const INPUTS = {
  roads: {
    title: "Roads",
    kind: "roads",
    isNeeded: true,
    help: "An OpenStreetMap file (.osm.pbf) is best, since it has the signs for trucks.",
  },
  population: {
    title: "Population",
    kind: "population",
    isNeeded: true,
    help: "A raster of residents (.tif), or census polygons with a column “population”.",
  },
  sites: {
    title: "Sites",
    kind: "sites",
    isNeeded: true,
    help: "Your spreadsheet of customers and terminals, with coordinates. Keep your own headings.",
  },
  zones: {
    title: "Zones",
    kind: "zones",
    help: "Areas or streets closed to trucks. You can also draw them on the map.",
  },
  places: {
    title: "Places",
    kind: "places",
    help: "Schools and hospitals. Without a file, those in the OpenStreetMap file count.",
  },
  population_day: {
    title: "People by day",
    kind: "population",
    help: "Those present in working hours. Without a file, the residents count.",
  },
};
const OPTIONS = { table: ["crs", "layer", "encoding"], population: ["unit", "layer", "band"], roads: [] };

export const isTable = (key) => !(INPUTS[key].kind in OPTIONS);
const optionsOf = (key) => OPTIONS[isTable(key) ? "table" : INPUTS[key].kind];

export const dataSettings = () => store.state.settings.data ?? {};

export const baseName = (file) => file.split("/").at(-1);

/** Each with its `file`. A table's entry takes in the keys such as `sites_crs`, which hold for all. */
export function entriesOf(key) {
  const data = dataSettings();
  const shared = isTable(key) ? optionsOf(key).map((option) => [option, data[`${key}_${option}`]]) : [];
  const defaults = Object.fromEntries(shared.filter(([, value]) => value != null));
  return [data[key] ?? []]
    .flat()
    .map((entry) => ({ ...defaults, ...(typeof entry === "object" ? entry : { file: entry }) }))
    .map((entry) => ({ ...entry, file: String(entry.file ?? "") }));
}

/** Entries that differ only in the role that they pick from one table are shown, and changed, as one. */
export function groupsOf(key) {
  const sameness = ({ file, layer, crs, columns, where = {} }) =>
    columns?.role === false &&
    JSON.stringify([file, layer, crs, columns, Object.keys(where), Object.values(where).slice(0, -1)]);
  const groups = [];
  for (const entry of entriesOf(key)) {
    const last = groups.at(-1) ?? [];
    const isNewRole = last.every(({ fill }) => fill?.role !== entry.fill?.role);
    if (last.length && isNewRole && sameness(entry) && sameness(entry) === sameness(last[0]))
      last.push(entry);
    else groups.push([entry]);
  }
  return groups;
}

export const usedFiles = () => Object.keys(INPUTS).flatMap((key) => entriesOf(key).map(({ file }) => file));

/** The changes that make these the input's entries. `answers` are options of a population, such as `unit`. */
export function naming(key, entries, answers = {}) {
  const isPlain = entries.every((entry) => Object.keys(entry).length === 1);
  const listed = isPlain ? entries.map(({ file }) => file) : entries;
  const value = isPlain && listed.length === 1 ? listed[0] : listed;
  return [
    [["data", key], entries.length ? value : null],
    ...optionsOf(key).map((option) => [["data", `${key}_${option}`], answers[option] ?? null]),
  ];
}

/** A population's options, which stay as long as one of its files does. */
export const answersOf = (key) =>
  isTable(key)
    ? {}
    : Object.fromEntries(optionsOf(key).map((option) => [option, dataSettings()[`${key}_${option}`]]));

export function removeGroup(key, place) {
  const groups = groupsOf(key);
  const kept = groups.toSpliced(place, 1).flat();
  const label = `Stop using ${baseName(groups[place][0].file)}`;
  return edit({ label, settings: naming(key, kept, kept.length ? answersOf(key) : {}) });
}

/** Whether a problem is that a material's trucks have nowhere to start, which is a step of its own. */
export const lacksBase = ({ text }) => /has no (depot or terminal|plant);/.test(text);
