// Tables.

import { el, refill } from "../map/dom.js";
import { fixed } from "../map/format.js";

const PAGE_ROWS = 100;

/** A column is [heading, cell of a row, unit]; the unit "text" aligns it left instead. */
export function table(columns, rows, attributesOf = () => ({})) {
  const kind = (unit) => ({ class: unit === "text" ? "text" : null });
  const head = columns.map(([title, , unit]) =>
    el("th", kind(unit), title, unit && unit !== "text" && el("small", {}, unit)),
  );
  const body = rows.map((row) =>
    el(
      "tr",
      attributesOf(row),
      columns.map(([, cell, unit]) => el("td", kind(unit), cell(row))),
    ),
  );
  return el("table", {}, el("thead", {}, el("tr", {}, head)), el("tbody", {}, body));
}

/** A table that shows a page of rows at a time, and says so. */
export function pagedTable(columns, rows, attributesOf, pageRows = PAGE_ROWS) {
  if (rows.length <= pageRows) return table(columns, rows, attributesOf);
  const holder = el("div");
  const turnTo = (first) => {
    const end = Math.min(first + pageRows, rows.length);
    const button = (label, to) =>
      el(
        "button",
        { type: "button", class: "on-screen", disabled: to in rows ? null : "", onclick: () => turnTo(to) },
        label,
      );
    const range = `Rows ${fixed(first + 1, 0)} to ${fixed(end, 0)} of ${fixed(rows.length, 0)}`;
    refill(
      holder,
      el("p", { class: "pager" }, button("Previous rows", first - pageRows), button("Next rows", end), range),
      table(columns, rows.slice(first, end), attributesOf),
    );
  };
  turnTo(0);
  return holder;
}

/** The attributes of a row that acts on a click or on Enter. */
export const acting = (action) => ({
  tabindex: 0,
  onclick: action,
  onkeydown: (event) => event.key === "Enter" && action(event),
});
