// The parts of the matcher. Each changes `choices` in place, and then calls `changed`.

import { button, checkbox, counted, el, select } from "../../core/dom.js";
import { hoursEditor } from "../../core/hours-editor.js";
import { typedValue } from "../settings/typing.js";
import { heading, meaningControls } from "./meanings.js";

const PLACE = ["lon", "lat", "lat_lon", "lon_lat"];
const ROLES = [
  ["customer", "Customer"],
  ["terminal", "Terminal"],
  ["depot", "Depot"],
  ["plant", "Plant"],
];
const FLAGS = [
  ["", "Choose…"],
  ["true", "Yes"],
  ["false", "No"],
];
const HOURS = { open: "24/7", hours: "24/7", closed: "24/7" };
const FIRST = ["id", "name", "role", "material", "kind", "closed", "lat", "lon"];

const shown = (value) => value || "(empty)";
export const blank = (column) => ({ column, material: "", unit: "", period: "", value: "" });

export function columnRows({ choices, view, known, changed }) {
  const row = (match, place) => {
    const { samples } = view.columns[place];
    const onChange = (part) => {
      // A column of ours has one source, unless it is an amount, which each material may have.
      if (part === "column" && match.column && !known[match.column].measure)
        for (const other of choices.matches)
          if (other !== match && other.column === match.column) other.column = "";
      if (part === "column" && match.column === "role") choices.roles = null;
      if (part === "column")
        choices.fills = choices.fills.filter(
          ({ column }) => column !== match.column || known[column]?.measure,
        );
      changed();
    };
    const options = { name: `column-${place}`, label: match.heading, none: "Not used" };
    return el(
      "tr",
      { class: match.column ? "used" : null },
      el("th", { scope: "row" }, shown(match.heading)),
      el("td", { class: "samples", title: samples.join("\n") }, samples.join(" · ")),
      el("td", {}, el("div", { class: "meaning" }, meaningControls(match, known, onChange, options))),
    );
  };
  const head = ["Your heading", "Its first values", "What it means"].map((words) => el("th", {}, words));
  return el(
    "table",
    { class: "matches" },
    el("thead", {}, el("tr", {}, head)),
    el("tbody", {}, choices.matches.map(row)),
  );
}

export function roleRows({ choices, changed }) {
  const match = choices.matches.find(({ column }) => column === "role");
  if (!match || !choices.roles) return null;
  const row = (each, place) => {
    const set = (role) => changed((each.role = role));
    return el(
      "label",
      { class: "role" },
      el("span", {}, shown(each.value)),
      select([...ROLES, ["", "Leave these rows out"]], each.role, set, { name: `role-${place}` }),
    );
  };
  return el(
    "section",
    {},
    el("h3", {}, `What “${match.heading}” says`),
    choices.roles.map(row),
    el(
      "p",
      { class: "help" },
      "Trucks start at a terminal, which is supplied from outside, or at a depot, which is refilled by road from a plant.",
    ),
  );
}

export function filterRows({ choices, view, changed }) {
  const valuesOf = (name) => view.columns.find((each) => each.heading === name)?.values;
  const block = (filter, place) => {
    const box = ([value, count], number) => {
      const fold = (text) => text.toLowerCase();
      const others = () => filter.values.filter((each) => fold(each) !== fold(value));
      const toggle = (isOn) => changed((filter.values = isOn ? [...others(), value] : others()));
      const label = [shown(value), el("small", {}, count.toLocaleString("en"))];
      return checkbox(label, others().length < filter.values.length, toggle, {
        name: `filter-${place}-${number}`,
      });
    };
    const remove = () => changed(choices.filters.splice(place, 1));
    return el(
      "div",
      { class: "filter" },
      el("p", {}, "Where ", el("b", {}, filter.heading), " is", button("Remove", remove, { class: "link" })),
      el(
        "div",
        { class: "values", "data-list": filter.heading },
        valuesOf(filter.heading)?.map(box) ?? filter.values.join(", "),
      ),
    );
  };
  const offered = view.columns.filter(
    (each) =>
      each.values && each.heading && !choices.filters.some((filter) => filter.heading === each.heading),
  );
  const add = (name) => changed(choices.filters.push({ heading: name, values: [] }));
  const menu = [
    ["", choices.filters.length ? "And by…" : "Keep only some, by…"],
    ...offered.map((each) => [each.heading, each.heading]),
  ];
  return el(
    "section",
    {},
    el("h3", {}, "Rows"),
    choices.filters.map(block),
    select(menu, "", add, { name: "add-filter", "aria-label": "Keep only some rows" }),
  );
}

function fillValue(fill, name, { type, title }, changed) {
  const set = (value) => changed((fill.value = value));
  const attributes = { name, "aria-label": `${title} to fill in` };
  if (fill.column === "role") return select([["", "Choose…"], ...ROLES], fill.value, set, attributes);
  if (type === "boolean")
    return select(FLAGS, String(fill.value), (text) => set(text && text === "true"), attributes);
  if (fill.column in HOURS)
    return hoursEditor(String(fill.value), set, {
      name,
      label: title,
      always: HOURS[fill.column],
      usual: "Mo-Fr 07:00-19:00",
    });
  const onchange = ({ target }) => set(typedValue(target.value, { type }) ?? "");
  return el("input", {
    type: "text",
    value: String(fill.value),
    placeholder: "value",
    "aria-invalid": fill.value === "",
    onchange,
    ...attributes,
  });
}

export function fillRows({ choices, known, changed }) {
  const row = (fill, place) => {
    const options = { name: `fill-${place}`, label: "Fill in", none: "Choose…", without: ["id", ...PLACE] };
    const onChange = (part) => changed(part === "column" && (fill.value = HOURS[fill.column] ?? ""));
    return el(
      "div",
      { class: "meaning fill" },
      meaningControls(fill, known, onChange, options),
      known[fill.column] && ["=", fillValue(fill, `fill-${place}-value`, known[fill.column], changed)],
      button("Remove", () => changed(choices.fills.splice(place, 1)), { class: "link" }),
    );
  };
  return el(
    "section",
    {},
    el("h3", {}, "Fill in what is missing"),
    el("p", { class: "help" }, "A value here holds for every row that has none of its own."),
    choices.fills.map(row),
    button("Add a value", () => changed(choices.fills.push(blank(""))), { name: "add-fill" }),
  );
}

export function resultTable({ view, known }) {
  if (!view.rows.length) return null;
  const filled = view.rows.flatMap((row) => Object.keys(row).filter((name) => row[name]));
  const names = [...new Set([...FIRST.filter((name) => filled.includes(name)), ...filled])];
  const row = (cells) =>
    el(
      "tr",
      {},
      names.map((name) => el("td", {}, cells[name] ?? "")),
    );
  const more = view.count - view.rows.length;
  return el(
    "section",
    { class: "as-read" },
    el("h3", {}, "As it will be read"),
    el(
      "div",
      {},
      el(
        "table",
        {},
        el(
          "thead",
          {},
          el(
            "tr",
            {},
            names.map((name) => el("th", {}, heading(name, known))),
          ),
        ),
        el("tbody", {}, view.rows.map(row)),
      ),
    ),
    more > 0 && el("p", { class: "help" }, `And ${counted(more, "more row")}.`),
  );
}
