// The table under the map: which sites it lists, and in what order.

import { button, checkbox, counted, el, onChange } from "../../core/dom.js";
import { findings } from "../../core/findings.js";
import { ask } from "../../core/messages.js";
import { notify, store } from "../../core/store.js";
import { selected } from "./selection.js";
import { SiteGrid } from "./site-grid.js";
import { deleteRows, siteFindings, siteRows } from "./sites.js";

const TEXT_ORDER = new Intl.Collator("en", { numeric: true });

function compare(one = "", other = "") {
  const gap = one && other ? Number(one) - Number(other) : Number.NaN;
  return Number.isNaN(gap) ? TEXT_ORDER.compare(one, other) : gap;
}

export class SiteTable {
  order = {};
  onlyFaulty = false;
  count = el("span", { class: "help" });
  filter = el("input", {
    type: "search",
    placeholder: "Filter",
    "aria-label": "Filter the sites",
    oninput: notify,
  });
  whenRows = onChange();

  /** `reveal(row)` brings a site into the map's view. */
  constructor(columns, reveal) {
    this.grid = new SiteGrid(columns, { sortBy: (column) => this.sortBy(column), reveal });
    const setFaulty = (on) => {
      this.onlyFaulty = on;
      notify();
    };
    const size = (height, label, title) =>
      button(label, () => this.resize(height), { class: "quiet", title, "aria-label": title });
    this.deleter = button("Delete these…", () => this.deleteListed(), { class: "link" });
    const bar = el(
      "div",
      { class: "table-bar" },
      el("h3", {}, "Sites"),
      this.filter,
      checkbox("With problems", false, setFaulty),
      this.count,
      this.deleter,
      el("span", { class: "gap" }),
      size(1, "▲", "A higher table"),
      size(-1, "▼", "A lower table"),
    );
    this.node = el("div", { class: "site-table", "data-height": "usual" }, bar, this.grid.node);
  }

  resize(step) {
    const [heights, { dataset }] = [["low", "usual", "high"], this.node];
    dataset.height = heights[heights.indexOf(dataset.height) + step] ?? dataset.height;
  }

  sortBy(column) {
    const way = this.order.column === column ? { ascending: "descending" }[this.order.way] : "ascending";
    this.order = way ? { column, way } : {};
    notify();
  }

  async deleteListed() {
    const [{ rows }, { version }] = [this.grid, store.state];
    const words = el("p", {}, `The filter lists ${counted(rows.length, "row")}. Undo can bring them back.`);
    if ((await ask("Delete these rows?", words, "Delete")) && version === store.state.version)
      deleteRows(rows);
  }

  listed() {
    const [sites, found, wanted] = [siteRows(), siteFindings(), this.filter.value.trim().toLowerCase()];
    const fits = (site) =>
      (!this.onlyFaulty || found(site).problems.length > 0) &&
      (!wanted || Object.values(site).some((cell) => cell.toLowerCase().includes(wanted)));
    const rows = sites.flatMap((site, row) => (fits(site) ? [row] : []));
    const { column, way } = this.order;
    const sign = way === "ascending" ? 1 : -1;
    return column
      ? rows.sort((one, other) => sign * compare(sites[one][column], sites[other][column]))
      : rows;
  }

  update({ sites, settings }) {
    const inputs = [this.filter.value, this.onlyFaulty, this.order, selected("site"), this.grid.column];
    this.whenRows([...inputs, sites, settings.currency, findings().problems], () => {
      const rows = this.listed();
      const isFiltered = rows.length < sites.rows.length;
      this.count.textContent = (isFiltered ? `${rows.length} of ` : "") + counted(sites.rows.length, "row");
      this.deleter.hidden = !isFiltered || !rows.length;
      this.grid.show(rows, this.grid.columns.ordered(sites.columns), this.order);
    });
  }
}
