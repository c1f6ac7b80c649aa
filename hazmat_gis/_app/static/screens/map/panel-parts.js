// What the forms of sites and zones share.

import { button, checkbox, el } from "../../core/dom.js";
import { select } from "./selection.js";
import { materialNames } from "./sites.js";

/** Beside its site or zone, a message needs no file and row. */
export const briefly = (finding) => ({
  ...finding,
  text: finding.text.replace(/^.*?, (?:rows?|feature) \d+[^:]*: /, ""),
});

export const panelHead = (title) =>
  el(
    "div",
    { class: "panel-head" },
    el("h2", {}, title),
    button("×", () => select(), { class: "quiet", "aria-label": "Close", title: "Close (Esc)" }),
  );

export const findingLines = (problems = [], warnings = []) => [
  problems.map(({ text }) => el("p", { class: "problem" }, text)),
  warnings.map(({ text }) => el("p", { class: "warning" }, text)),
];

/** Like `field`, for several controls under one label. */
export const groupField = (label, controls, { problems, warnings } = {}) =>
  el("fieldset", { class: "field" }, el("legend", {}, label), controls, findingLines(problems, warnings));

/** A box for each material, for a cell that lists some with commas. The last one cannot be unticked. */
export function materialBoxes(cell, save, emptyIsAll) {
  const [names, folded] = [materialNames(), (text) => text.trim().toLowerCase()];
  const listed = `,${folded(cell).replace(/\s*[,;+、，]\s*/g, ",")},`;
  const isAll = emptyIsAll && ["", "all", "*"].includes(folded(cell));
  const ticked = names.filter(
    (name) => isAll || listed.includes(`,${folded(name).replace(/\s*,\s*/g, ",")},`),
  );
  const box = (name) => {
    const toggled = names.filter((each) => ticked.includes(each) !== (each === name));
    const attributes = { name: `material-${name}`, disabled: !toggled.length };
    return checkbox(name, ticked.includes(name), () => save(toggled.join(", "), toggled), attributes);
  };
  if (!names.length) return el("p", { class: "help" }, "Add materials under Settings.");
  return el("div", { class: "boxes" }, names.map(box));
}
