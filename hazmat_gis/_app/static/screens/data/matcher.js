// Matching a table's columns, choosing its rows and filling in the rest. The file itself is never changed.

import { post, schema } from "../../core/api.js";
import { button, counted, el, field, select } from "../../core/dom.js";
import { redrawing } from "../../core/redrawing.js";
import { edit } from "../../core/store.js";
import { materialNames } from "../map/sites.js";
import { baseName, groupsOf, INPUTS, naming } from "./inputs.js";
import { blank, columnRows, fillRows, filterRows, resultTable, roleRows } from "./matcher-parts.js";

const KINDS = ["sites", "zones", "places"].map((kind) => [kind, INPUTS[kind].title]);
const MOST_PROBLEMS = 3;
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
    if (this.obstacles().length) return;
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
    return ofTheTable.map(({ text }) => LACKING[text.match(/has no column '(\w+)'/)?.[1]] ?? text);
  }

  head() {
    const { kind, file, place, view, choices } = this;
    const option = (key, attributes) =>
      el("input", {
        type: "text",
        name: key,
        value: choices[key] ?? "",
        onchange: ({ target }) => this.read(void (choices[key] = target.value.trim())),
        ...attributes,
      });
    const layers = view?.layers.length > 1 && view.layers.map((name) => [name, name]);
    const isText = /\.(csv|tsv|txt|zip|shp)$/i.test(file);
    return el(
      "div",
      { class: "matcher-head" },
      el(
        "div",
        {},
        el("h1", {}, baseName(file)),
        el(
          "p",
          { class: "help" },
          "Check our guesses, and say what the other columns mean. Your file is not changed.",
        ),
      ),
      place === undefined &&
        field(
          "It lists",
          select(KINDS, kind, (each) => this.restart({ kind: each, replaces: "" }), { name: "kind" }),
        ),
      layers &&
        field(
          "Sheet or layer",
          select(layers, choices.layer, (layer) => this.restart({}, { layer }), { name: "layer" }),
        ),
      field(
        "Coordinate system",
        option("crs", {
          placeholder: "the file’s, else WGS 84",
          title: "An EPSG code such as 32633, or gcj02 or bd09",
          "aria-invalid": Boolean(view?.asks_crs),
        }),
      ),
      isText &&
        field(
          "Text encoding",
          el("input", {
            type: "text",
            name: "encoding",
            value: choices.encoding ?? "",
            placeholder: "detected",
            title: "If the names look garbled, try cp1250 or gbk",
            onchange: ({ target }) =>
              this.restart({}, { layer: choices.layer, crs: choices.crs, encoding: target.value.trim() }),
          }),
        ),
    );
  }

  demandHint() {
    const { kind, choices, view } = this;
    const hasDemand = [...choices.matches, ...choices.fills].some(
      ({ column }) => column === "demand_t_per_day",
    );
    if (kind !== "sites" || hasDemand || !view.rows.some(({ role }) => role === "customer")) return null;
    const add = () => this.read(void choices.fills.push(blank("demand_t_per_day")));
    return el(
      "p",
      { class: "warning" },
      "No column is a demand yet. Choose “Demand” for each one that is, or ",
      button("give one figure for all customers", add, { class: "link", name: "fill-demand" }),
      ".",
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
        el("div", {}, columnRows(parts), this.demandHint(), fillRows(parts)),
        el("div", {}, roleRows(parts), filterRows(parts)),
      ),
      resultTable(parts),
      notes.slice(0, 2 * MOST_PROBLEMS).map(({ text }) => el("p", { class: "warning" }, text)),
      el(
        "datalist",
        { id: "material-names" },
        [...names].map((value) => el("option", { value })),
      ),
    ];
  }

  foot() {
    const { kind, place, replaces, view } = this;
    const obstacles = [...new Set(this.obstacles())];
    const faulty = new Set(view?.problems.map(({ row }) => row)).size;
    const others =
      place === undefined
        ? groupsOf(kind).map(([{ file }], number) => [String(number), `In place of ${baseName(file)}`])
        : [];
    const summary = view && [
      el("b", {}, `${view.count.toLocaleString("en")} of ${counted(view.total, "row")}`),
      " will be used.",
      faulty > 0 && ` ${counted(faulty, "row")} will need mending; see the notes above.`,
    ];
    return el(
      "div",
      { class: "matcher-foot", "aria-busy": Boolean(this.isReading) },
      el(
        "div",
        { id: "match-status" },
        obstacles.length
          ? obstacles.slice(0, MOST_PROBLEMS).map((text) => el("p", { class: "lacks" }, text))
          : summary,
      ),
      others.length > 0 &&
        select(
          [["", `In addition to the other ${kind}`], ...others],
          String(replaces),
          (value) => (this.replaces = value),
          { name: "replaces", "aria-label": "Add or replace" },
        ),
      button("Cancel", () => this.close?.(false)),
      button(`Use these ${kind}`, () => this.use(), {
        class: "primary",
        id: "use-table",
        disabled: !this.isReading && (!view || obstacles.length > 0),
      }),
    );
  }

  draw() {
    const { kind, file, view, failure, choices, isReading, asked } = this;
    this.redraw([kind, file, view, failure, choices, isReading, asked], () => [
      el("div", { class: "matcher-body" }, this.head(), this.body()),
      this.foot(),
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
