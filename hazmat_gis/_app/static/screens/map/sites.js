// The table of sites, and the edits that the map, the form and the grid make to it. Every cell is text.

import { counted } from "../../core/dom.js";
import { findings } from "../../core/findings.js";
import { toast } from "../../core/messages.js";
import { edit, store } from "../../core/store.js";

export const ROLES = { customer: "Customer", terminal: "Terminal", depot: "Depot", plant: "Plant" };
const FIRST_COLUMNS = ["id", "name", "role", "lon", "lat"];
/** They hold for the whole place, so its rows must agree on them. */
const OF_THE_PLACE = [...FIRST_COLUMNS, "open", "stop_min"];
const OF_A_TERMINAL = ["opening_cost", "service_life_years"];
/** A tenth of a metre. */
const DEGREE_DIGITS = 6;

export const siteRows = () => store.state.sites.rows;

export const materialNames = () => {
  const { materials } = store.state.settings;
  return materials && typeof materials === "object" ? Object.keys(materials) : [];
};

export const siteLabel = ({ id, name }) => (name && name !== id ? `${name} (${id})` : id);

export const placeKey = ({ id, lon, lat }) => `${id}\n${lon}\n${lat}`;

/** The rows of the same site: it may have one for each material. */
export function rowsAt(row) {
  const key = placeKey(siteRows()[row]);
  return siteRows().flatMap((each, number) => (placeKey(each) === key ? [number] : []));
}

/** Null where the coordinates cannot be read. */
export function pointOf({ lon, lat }) {
  const [x, y] = [lon, lat].map((cell) => (cell?.trim() ? Number(cell) : Number.NaN));
  return Math.abs(x) <= 180 && Math.abs(y) <= 90 ? L.latLng(y, x) : null;
}

const cellsOf = ({ lng, lat }) => ({ lon: lng.toFixed(DEGREE_DIGITS), lat: lat.toFixed(DEGREE_DIGITS) });

/** A function that gives a row's `problems` and `warnings`. */
export function siteFindings() {
  const byId = new Map();
  for (const kind of ["problems", "warnings"])
    for (const finding of findings()[kind])
      for (const id of finding.sites) {
        if (!byId.has(id)) byId.set(id, { problems: [], warnings: [] });
        byId.get(id)[kind].push(finding);
      }
  return ({ id }) => byId.get(id) ?? { problems: [], warnings: [] };
}

/** Whether a table may be written. If not, the user is told why. */
export function mayEdit(kind) {
  if (!store.state.partial.includes(kind)) return true;
  toast(
    `Not all of the ${kind} could be read, so a change would lose some. Mend that problem first.`,
    "problem",
  );
  return false;
}

function save(label, rows) {
  if (!mayEdit("sites")) return false;
  const columns = [
    ...new Set([...store.state.sites.columns, ...FIRST_COLUMNS, ...rows.flatMap(Object.keys)]),
  ];
  const whole = rows.map((row) => Object.fromEntries(columns.map((column) => [column, row[column] ?? ""])));
  edit({ label, sites: { columns, rows: whole } });
  return true;
}

/** `changes` are `[row, column, text]`. A change to a place reaches all its rows. */
export function changeCells(label, changes) {
  const rows = siteRows().map((row) => ({ ...row }));
  for (const [row, column, text] of changes) {
    const isShared =
      OF_THE_PLACE.includes(column) || (rows[row].role === "terminal" && OF_A_TERMINAL.includes(column));
    for (const each of isShared ? rowsAt(row) : [row]) rows[each][column] = text;
  }
  return changes.some(([row, column, text]) => (siteRows()[row][column] ?? "") !== text) && save(label, rows);
}

export const changeCell = (row, column, text) =>
  changeCells(`Change ${column} of ${siteRows()[row].id}`, [[row, column, text]]);

export function moveSite(row, point) {
  const changes = Object.entries(cellsOf(point)).map(([column, text]) => [row, column, text]);
  return changeCells(`Move ${siteRows()[row].id}`, changes);
}

/** The columns that it `needs` stay empty, since a guess could pass for a figure. Returns its row, or null. */
export function addSite(role, point, needs) {
  const [rows, materials] = [siteRows(), materialNames()];
  const taken = new Set(rows.map(({ id }) => id));
  let number = rows.filter((row) => row.role === role).length + 1;
  while (taken.has(role[0].toUpperCase() + number)) number += 1;
  const site = {
    ...Object.fromEntries(needs.map((column) => [column, ""])),
    id: role[0].toUpperCase() + number,
    role,
    ...cellsOf(point),
  };
  if (role === "terminal") site.material = materials.join(", ");
  else if (materials.length === 1) site.material = materials[0];
  return save(`Add ${site.id}`, [...rows, site]) ? rows.length : null;
}

/** A further row for a site. Returns it, or null. */
export function addMaterial(row, material) {
  const [site, at] = [siteRows()[row], rowsAt(row).at(-1) + 1];
  const shared = Object.fromEntries(Object.entries(site).filter(([column]) => OF_THE_PLACE.includes(column)));
  return save(`Add ${material} to ${site.id}`, siteRows().toSpliced(at, 0, { ...shared, material }))
    ? at
    : null;
}

export function deleteRows(rows) {
  const ids = [...new Set(rows.map((row) => siteRows()[row].id))];
  const what = ids.length === 1 ? ids[0] : counted(ids.length, "site");
  const gone = new Set(rows);
  const kept = siteRows().filter((_, row) => !gone.has(row));
  const stays = kept.some(({ id }) => id === ids[0]) && ids.length === 1;
  if (save(`Delete ${stays ? "a row of " : ""}${what}`, kept))
    toast(`Deleted ${stays ? "a row of " : ""}${what}. Undo brings it back.`);
}
