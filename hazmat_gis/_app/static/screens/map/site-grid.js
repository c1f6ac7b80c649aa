// The sites as a grid that works like a spreadsheet. Only the rows in view exist in the page.

import { el, refill } from "../../core/dom.js";
import { toast } from "../../core/messages.js";
import { select, selected } from "./selection.js";
import { changeCell, changeCells, siteFindings, siteRows } from "./sites.js";

const ROW_PX = 25;
const SPARE_ROWS = 8;
const WIDTHS_PX = { id: 90, name: 200, role: 84, material: 116, lon: 112, lat: 112, open: 170 };
const [LEAST_WIDTH_PX, LETTER_PX] = [96, 8];
const STEPS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };
const JUMPS = { PageUp: [-6, 0], PageDown: [6, 0], Home: [0, -Infinity], End: [0, Infinity] };

const clamp = (value, count) => Math.min(Math.max(value, 0), count - 1);

export class SiteGrid {
  /** The numbers of the rows that are listed, and the names of the columns. */
  rows = [];
  names = [];
  column = "id";
  head = el("thead");
  body = el("tbody");
  table = el("table", { role: "presentation" }, this.head, this.body);

  /** `actions` has `sortBy(column)` and `reveal(row)`. */
  constructor(columns, actions) {
    Object.assign(this, { columns, actions });
    const label = "Sites. Move with the arrow keys, and type or press Enter to change a cell.";
    this.node = el("div", { class: "grid", tabindex: 0, role: "grid", "aria-label": label }, this.table);
    this.node.addEventListener("scroll", () => this.drawRows());
    this.node.addEventListener("keydown", (event) => event.target === this.node && this.key(event));
    this.body.addEventListener("mousedown", (event) => this.press(event));
    for (const kind of ["copy", "paste"])
      document.addEventListener(kind, (event) => {
        if (document.activeElement !== this.node || selected("site") === null) return;
        event.preventDefault();
        this[kind](event.clipboardData);
      });
    new ResizeObserver(() => this.drawRows()).observe(this.node);
  }

  show(rows, names, order) {
    Object.assign(this, { rows, names, found: siteFindings(), drawn: null });
    const width = (name) => {
      const { title, unit = "" } = this.columns.describe(name);
      return (
        WIDTHS_PX[name] ?? Math.max(LEAST_WIDTH_PX, LETTER_PX * (Math.max(title.length, unit.length) + 2))
      );
    };
    const heading = (name) => {
      const { title, unit, type } = this.columns.describe(name);
      const attributes = {
        role: "columnheader",
        class: type,
        style: `width:${width(name)}px`,
        title: `${title} (${name}). Click to sort.`,
        "aria-sort": order.column === name ? order.way : null,
        onclick: () => this.actions.sortBy(name),
      };
      return el("th", attributes, title, el("small", {}, unit || " "));
    };
    refill(this.head, el("tr", { role: "row" }, names.map(heading), el("th")));
    this.table.style.minWidth = `${names.reduce((sum, name) => sum + width(name), 0)}px`;
    if (this.followed !== selected("site")) this.scrollToCell();
    this.drawRows();
  }

  drawRows() {
    if (this.editor || !this.found) return;
    const first = Math.max(Math.floor(this.node.scrollTop / ROW_PX) - SPARE_ROWS, 0);
    const inView = this.rows.slice(
      first,
      first + Math.ceil(this.node.clientHeight / ROW_PX) + 2 * SPARE_ROWS,
    );
    if (this.drawn === `${first} ${inView.length}`) return;
    this.drawn = `${first} ${inView.length}`;
    this.drawnCount = this.rows.length;
    const filler = (count) => el("tr", { style: `height:${count * ROW_PX}px`, "aria-hidden": true });
    const types = this.names.map((name) => this.columns.describe(name).type);
    const lines = inView.map((row) => this.line(row, types));
    refill(this.body, filler(first), lines, filler(Math.max(this.rows.length - first - inView.length, 0)));
    this.node.setAttribute("aria-activedescendant", "active-cell");
  }

  line(row, types) {
    const [site, isChosen] = [siteRows()[row], row === selected("site")];
    const { problems } = this.found(site);
    const cell = (name, place) => {
      const own = problems.filter(({ column }) => (this.names.includes(column) ? column : "id") === name);
      const attributes = {
        role: "gridcell",
        id: isChosen && name === this.column ? "active-cell" : null,
        class: types[place],
        "data-column": name,
        "aria-invalid": own.length ? true : null,
        title: own.map(({ text }) => text).join("\n") || null,
      };
      return el("td", attributes, site[name]);
    };
    return el(
      "tr",
      { role: "row", "data-row": row, "aria-selected": isChosen },
      this.names.map(cell),
      el("td"),
    );
  }

  /** Rows are redrawn between the two presses of a double click, so the presses are counted here. */
  press(event) {
    const cell = event.target.closest("td[data-column]");
    if (!cell || event.target === this.editor) return;
    event.preventDefault();
    const [row, { column }] = [Number(cell.parentNode.dataset.row), cell.dataset];
    this.node.focus({ preventScroll: true });
    this.goTo(row, column);
    if (event.detail === 2) this.openEditor();
  }

  goTo(row, column) {
    this.column = column;
    select("site", row);
    this.actions.reveal(row);
    this.scrollToCell();
  }

  step([down, right]) {
    const row = this.rows[clamp(this.rows.indexOf(selected("site")) + down, this.rows.length)];
    if (row !== undefined)
      this.goTo(row, this.names[clamp(this.names.indexOf(this.column) + right, this.names.length)]);
  }

  scrollToCell() {
    this.followed = selected("site");
    const [{ node }, place] = [this, this.rows.indexOf(this.followed)];
    if (place < 0 || this.editor) return;
    if (this.rows.length !== this.drawnCount) this.drawRows(); // To have room to scroll.
    const lowest = (place + 1) * ROW_PX + this.head.offsetHeight - node.clientHeight;
    node.scrollTop = Math.min(Math.max(node.scrollTop, lowest), place * ROW_PX);
    this.drawRows();
    const cell = node.querySelector("#active-cell");
    if (!cell) return;
    node.scrollLeft = Math.min(
      Math.max(node.scrollLeft, cell.offsetLeft + cell.offsetWidth - node.clientWidth),
      cell.offsetLeft,
    );
  }

  key(event) {
    const [step, row] = [STEPS[event.key] ?? JUMPS[event.key], selected("site")];
    if (event.ctrlKey || event.metaKey) return;
    if (step) this.step(step);
    else if (row === null) return;
    else if (event.key === "Enter" || event.key === "F2") this.openEditor();
    else if (event.key === "Delete" || event.key === "Backspace") changeCell(row, this.column, "");
    else if (event.key.length === 1) this.openEditor(event.key);
    else return;
    event.preventDefault();
    event.stopPropagation();
  }

  openEditor(typed) {
    const [cell, { column }] = [this.node.querySelector("#active-cell"), this];
    if (!cell) return;
    const site = siteRows()[selected("site")];
    const editor = el("input", { type: "text", "aria-label": column, value: site[column] ?? "" });
    const close = (keeps, step) => {
      if (this.editor !== editor) return;
      Object.assign(this, { editor: null, drawn: null });
      // The files may have changed meanwhile.
      const row = siteRows().findIndex((each) => JSON.stringify(each) === JSON.stringify(site));
      if (document.activeElement === editor) this.node.focus({ preventScroll: true });
      if (keeps && row >= 0) changeCell(row, column, editor.value.trim());
      else if (keeps) toast(`${site.id} has changed meanwhile, so this cell was not saved.`, "problem");
      if (step) this.step(step);
      this.drawRows();
    };
    editor.addEventListener("blur", () => close(true));
    editor.addEventListener("keydown", (event) => {
      const { key, shiftKey } = event;
      const step =
        { Enter: STEPS.ArrowDown, Tab: [0, shiftKey ? -1 : 1] }[key] ?? (/Up|Down/.test(key) && STEPS[key]);
      if ((!step && key !== "Escape") || event.isComposing) return;
      event.preventDefault();
      event.stopPropagation();
      close(key !== "Escape", step);
    });
    this.editor = editor;
    refill(cell, editor);
    editor.focus({ preventScroll: true });
    if (typed) editor.value = typed;
    else editor.select();
  }

  copy(clipboard) {
    clipboard.setData("text/plain", siteRows()[selected("site")][this.column] ?? "");
  }

  /** A block of cells from a spreadsheet, with its top left corner at the active cell. */
  paste(clipboard) {
    const lines = clipboard
      .getData("text/plain")
      .replace(/\r?\n$/, "")
      .split(/\r?\n/);
    const block = lines.map((line) => line.split("\t"));
    const [top, left] = [this.rows.indexOf(selected("site")), this.names.indexOf(this.column)];
    if (
      top < 0 ||
      top + block.length > this.rows.length ||
      block.some((cells) => left + cells.length > this.names.length)
    )
      return toast("Those cells reach beyond the table, so nothing was pasted.", "problem");
    const changes = block.flatMap((cells, down) =>
      cells.map((text, right) => [this.rows[top + down], this.names[left + right], text.trim()]),
    );
    changeCells("Paste cells", changes);
  }
}
