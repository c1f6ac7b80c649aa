// Matching a table's columns, choosing its rows and filling in the rest. The file itself is never changed.

import { post, schema } from "../../core/api.js";
import { button, el } from "../../core/dom.js";
import { redrawing } from "../../core/redrawing.js";
import { edit } from "../../core/store.js";
import { materialNames } from "../map/sites.js";
import { squeezed } from "../settings/starting-values.js";
import { baseName, groupsOf, naming } from "./inputs.js";
import { matcherFoot, matcherHead } from "./matcher-frame.js";
import { blank, columnRows, fillRows, filterRows, resultTable, roleRows } from "./matcher-parts.js";

const MOST_NOTES = 6;
const LACKING = {
  lat: "Say which column has the latitude.",
  lon: "Say which column has the longitude.",
  material: "Say which columns give the demand, and of which material.",
};

export class Matcher {
  node = el("div", { class: "matcher", id: "matcher" });
  redraw = redrawing(this.node);
  asked = 0;

  /** `place` is that of the table among the input's, if it is in use. Resolves to whether it was taken. */
  async open(kind, file, place) {
    const groups = groupsOf(kind);
    // A newer copy of a list starts from the choices made for the older one, and takes its place.
    const older = groups.findIndex(([entry]) => baseName(entry.file) === baseName(file));
    const replaces = place ?? (older < 0 ? "" : older);
    Object.assign(this, { kind, file, place, replaces, view: null, failure: null, choices: {} });
    this.substances = (
      await schema("settings")
    ).properties.materials.additionalProperties.properties.substance.substances;
    await this.read(groups[replaces]);
    return new Promise((resolve) => (this.close = resolve));
  }

  async read(entries = []) {
    const [{ kind, file, choices }, turn] = [this, ++this.asked];
    this.isReading = true;
    setTimeout(() => this.draw()); // By then, Tab has moved the focus on from a field that was changed.
    const [view, columns] = await Promise.all([
      post("api/match", { name: file, kind, choices, entries }).catch((error) => error),
      schema(kind),
    ]);
    if (turn !== this.asked) return;
    if (view instanceof Error && !view.problems) throw view;
    Object.assign(this, {
      isReading: false,
      known: columns.properties,
      failure: view instanceof Error ? view.problems : null,
    });
    if (!this.failure) Object.assign(this, { view, choices: adopt(this.choices, view.choices) });
    this.draw();
  }

  restart(change, options = {}) {
    Object.assign(this, change, { choices: options, view: null });
    this.read();
  }

  async use() {
    while (this.isReading) await new Promise((resolve) => setTimeout(resolve, 50));
    if (!this.view || this.obstacles().length) return;
    const { kind, file, replaces, view } = this;
    const groups = groupsOf(kind);
    const entries = (
      replaces === "" ? [...groups, view.entries] : groups.with(Number(replaces), view.entries)
    ).flat();
    if (await edit({ label: `Use ${baseName(file)}`, settings: naming(kind, entries) })) this.close(true);
  }

  /** What must be settled here. A fault in one row can be mended on the map. */
  obstacles() {
    const { view, failure } = this;
    if (failure || !view) return (failure ?? []).map(({ text }) => text);
    if (view.unsettled.length) return view.unsettled;
    if (view.asks_crs) return ["The coordinates are not degrees. Give their coordinate system, at the top."];
    const ofTheTable = view.problems.filter(({ row }) => row === null);
    const lacking = (text) =>
      text.includes("has no header row") ? "lat" : text.match(/has no column '(\w+)'/)?.[1];
    return ofTheTable.map(({ text }) => LACKING[lacking(text)] ?? text);
  }

  demandHint() {
    const { kind, choices, view } = this;
    const hasDemand = [...choices.matches, ...choices.fills].some(
      ({ column }) => column === "demand_t_per_day",
    );
    if (kind !== "sites" || hasDemand || !view.rows.some(({ role }) => role === "customer")) return null;
    const add = () => {
      choices.fills.push(blank("demand_t_per_day"));
      this.read();
    };
    return el(
      "p",
      { class: "warning" },
      "No column is a demand yet. Choose “Demand” for each one that is, or ",
      button("give one figure for all customers", add, { class: "link", name: "fill-demand" }),
      ".",
    );
  }

  /** A customer's tank with no demand means that a column of sales was overlooked. */
  tankHint() {
    const { choices, view } = this;
    const materialsOf = (wanted) =>
      [...choices.matches, ...choices.fills]
        .filter(({ column }) => column === wanted)
        .map(({ material }) => material);
    const sold = materialsOf("demand_t_per_day").map((name) => squeezed(name ?? ""));
    if (!sold.length || sold.includes("") || !view.rows.some(({ role }) => role === "customer")) return null;
    return materialsOf("capacity_t")
      .filter((name) => name && !sold.includes(squeezed(name)))
      .map((name) =>
        el(
          "p",
          { class: "warning" },
          `“${name}” has a tank size but no demand. Which column gives its demand?`,
        ),
      );
  }

  body() {
    const { view, choices, known } = this;
    if (!view) return el("p", { class: "waiting" }, this.failure ? "" : "Reading the table…");
    const parts = { view, choices, known, changed: () => this.read() };
    const names = new Set([
      ...materialNames(),
      ...this.substances.map((each) => each.names[0].toLowerCase()),
    ]);
    const notes = [...view.problems.filter(({ row }) => row !== null && !view.asks_crs), ...view.warnings];
    return [
      el(
        "div",
        { class: "matcher-columns" },
        el("div", {}, columnRows(parts), this.demandHint(), this.tankHint(), fillRows(parts)),
        el("div", {}, roleRows(parts), filterRows(parts)),
      ),
      resultTable(parts),
      notes.slice(0, MOST_NOTES).map(({ text }) => el("p", { class: "warning" }, text)),
      el(
        "datalist",
        { id: "material-names" },
        [...names].map((value) => el("option", { value })),
      ),
    ];
  }

  draw() {
    const { kind, file, view, failure, choices, isReading, asked } = this;
    this.redraw([kind, file, view, failure, choices, isReading, asked], () => [
      el("div", { class: "matcher-body" }, matcherHead(this), this.body()),
      matcherFoot(this),
    ]);
  }
}

/** Controls that are still on the page point at the old objects, so those take the new values. */
function adopt(old, fresh) {
  if (!old || typeof old !== "object" || !fresh || typeof fresh !== "object") return fresh;
  if (Array.isArray(old)) old.length = fresh.length;
  for (const key of Object.keys(fresh)) old[key] = adopt(old[key], fresh[key]);
  return old;
}
