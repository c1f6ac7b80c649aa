// The selected site, as a form. Each problem stands at its field.

import { button, el, field, select as menu } from "../../core/dom.js";
import { hoursEditor } from "../../core/hours-editor.js";
import { store } from "../../core/store.js";
import { briefly, findingLines, groupField, materialBoxes, panelHead } from "./panel-parts.js";
import { select } from "./selection.js";
import {
  addMaterial,
  changeCell,
  changeCells,
  deleteRows,
  materialNames,
  pointOf,
  ROLES,
  rowsAt,
  siteFindings,
  siteLabel,
  siteRows,
} from "./sites.js";

const PLACE = ["id", "name", "role", "material", "lon", "lat"];
const FLAGS = [
  ["", "As usual"],
  ["true", "Yes"],
  ["false", "No"],
];
let showsMore = false;

/** A value that is none of the choices is still shown. */
const including = (choices, value) =>
  choices.some(([each]) => each === value) ? choices : [[value, value || "Choose…"], ...choices];

/** `actions` has `place(row)`. */
export function siteForm(row, columns, actions) {
  const site = siteRows()[row];
  const found = siteFindings()(site);
  const offered = columns.offered(site.role);
  const filled = store.state.sites.columns.filter((column) => site[column] && !PLACE.includes(column));
  const faulty = found.problems.map(({ column }) => column);
  const amounts = columns.ordered([...new Set([...offered, ...filled])]);
  const isMain = (column) => {
    const { roles, measure, isOwn } = columns.describe(column);
    const matters = roles?.[site.role] === "required" || measure || column === "open";
    return faulty.includes(column) || (!isOwn && (offered.includes(column) ? matters : true));
  };
  const hasOwnColumns =
    site.role === "customer" && offered.some((column) => columns.describe(column).material);
  const shown = [
    ...PLACE.filter((column) => column !== "material" || !hasOwnColumns || site.material),
    ...amounts,
  ];
  const at = (column) => (list) => list.filter((finding) => finding.column === column).map(briefly);
  const loose = (list) => list.filter(({ column }) => !shown.includes(column)).map(briefly);

  function changeRole(role) {
    const needed = columns.needs(role).map((column) => [row, column, site[column] ?? ""]);
    changeCells(`Make ${site.id} a ${role}`, [[row, "role", role], ...needed]);
  }

  function control(column) {
    const { title, unit, description, type, default: usual } = columns.describe(column);
    const notes = { unit, problems: at(column)(found.problems), warnings: at(column)(found.warnings) };
    const [value, save] = [
      site[column] ?? "",
      column === "role" ? changeRole : (text) => changeCell(row, column, text),
    ];
    const attributes = { name: `site-${column}`, title: description };
    if (column === "open") {
      const options = { name: "site-open", label: title, always: "", usual: "Mo-Sa 06:00-18:00" };
      return groupField(title, hoursEditor(value, save, options), notes);
    }
    if (column === "material" && ["terminal", "plant"].includes(site.role))
      return groupField("Materials", materialBoxes(value, save, site.role === "terminal"), notes);
    const choices = {
      role: Object.entries(ROLES),
      material: [
        ...(hasOwnColumns ? [["", "By the columns below"]] : []),
        ...materialNames().map((name) => [name, name]),
      ],
      [type === "boolean" && column]: FLAGS,
    }[column];
    if (choices) return field(title, menu(including(choices, value), value, save, attributes), notes);
    const onchange = ({ target }) => save(target.value.trim());
    const inputmode = type === "number" ? "decimal" : null;
    const input = el("input", {
      type: "text",
      value,
      placeholder: usual,
      inputmode,
      onchange,
      ...attributes,
    });
    return field(title, input, notes);
  }

  const more = amounts.filter((column) => !isMain(column));
  const ontoggle = ({ target }) => (showsMore = target.open);
  return [
    panelHead(siteLabel(site)),
    findingLines(loose(found.problems), loose(found.warnings)),
    el("div", { class: "pair narrow-first" }, control("id"), control("name")),
    el("div", { class: "pair" }, control("role"), shown.includes("material") && control("material")),
    !hasOwnColumns && materialRows(row),
    amounts.filter(isMain).map(control),
    el("div", { class: "pair" }, control("lon"), control("lat")),
    more.length > 0 &&
      el("details", { open: showsMore, ontoggle }, el("summary", {}, "More"), more.map(control)),
    el(
      "div",
      { class: "buttons" },
      button(pointOf(site) ? "Move with a click" : "Place on the map", () => actions.place(row)),
      button("Delete", () => deleteRows(rowsAt(row)), { class: "danger", name: "delete-site" }),
    ),
  ];
}

/** A customer or a depot has a row for each of its materials. */
function materialRows(row) {
  const [site, own] = [siteRows()[row], rowsAt(row)];
  const lacking = materialNames().filter((name) => !own.some((each) => siteRows()[each].material === name));
  const mayAdd = ["customer", "depot"].includes(site.role) && site.material && lacking.length > 0;
  if (own.length === 1 && !mayAdd) return null;
  const tab = (each) =>
    button(siteRows()[each].material || "?", () => select("site", each), { "aria-pressed": each === row });
  const choices = [["", "Add a material…"], ...lacking.map((name) => [name, name])];
  const add = (name) => select("site", addMaterial(row, name) ?? row);
  return el(
    "div",
    { class: "buttons material-rows" },
    own.length > 1 && own.map(tab),
    mayAdd && menu(choices, "", add, { "aria-label": "Add a material", name: "add-material" }),
    own.length > 1 && button(`Remove ${site.material}`, () => deleteRows([row]), { class: "link" }),
  );
}
