// The parts of the Settings screen, each from its table in the schema.

import { button, el } from "../../core/dom.js";
import { asList, filledAt, isTable, namesIn, valueAt } from "./keys.js";
import { addMaterial, addVehicle, remove, rename } from "./naming.js";
import { addStartingValues, newMaterials, squeezed, substancesOf } from "./starting-values.js";

const NO_SUBSTANCE = "Choose it. If it is not listed, give the density and the impact radius instead.";
const DATA_OPTIONS = ["max_snap_m", "unreachable"];

/** `table` is the key whose problems it shows. */
export const SECTIONS = [
  { table: "name", title: "Study", content: study },
  { table: "materials", content: materials },
  { table: "vehicles", content: vehicles },
  { table: "fleet" },
  { table: "policy" },
  {
    table: "data",
    title: "Sites and roads",
    lead: "How sites are joined to the roads.",
    content: dataOptions,
  },
  { table: "superposition", content: superposition },
  { table: "accidents", content: accidents },
  {
    table: "guide_lines",
    content: (form, { properties }) =>
      folded(form, "guide_lines", () => form.fields(["guide_lines"], properties.guide_lines)),
  },
];

export const isInSettings = ([table, name]) => table !== "data" || DATA_OPTIONS.includes(name);

const folded = (form, table, content) =>
  form.fold([table], "Show the figures", content, form.matters([table]));

function study(form, schema) {
  return form.fields([], schema, (name) => name === "name" || name === "currency");
}

function dataOptions(form, { properties }) {
  return form.fields(["data"], properties.data, (name) => DATA_OPTIONS.includes(name));
}

function card(form, key, fields, reveal) {
  const [table, name] = key;
  const renamed = async () => reveal(table, await rename(table, name));
  return el(
    "div",
    { class: "card named", "data-key": JSON.stringify(key) },
    el(
      "div",
      { class: "named-head" },
      el("h3", {}, name),
      button("Rename…", renamed, { class: "link", name: `rename-${table}-${name}` }),
      button("Remove…", () => remove(table, name), { class: "link", name: `remove-${table}-${name}` }),
    ),
    form.notes(key),
    fields,
  );
}

function materials(form, schema, reveal) {
  const node = schema.properties.materials.additionalProperties;
  const carried = namesIn("vehicles").flatMap((name) => asList(valueAt(["vehicles", name, "carries"])));
  const one = (name) => {
    const key = ["materials", name];
    if (isTable(valueAt(key)) && !Object.keys(valueAt(key)).length)
      form.insteadOf(key, "substance", NO_SUBSTANCE);
    const isCarried = carried.some((each) => squeezed(String(each)) === squeezed(name));
    const isNeedless = (own) =>
      own === "truck_capacity_t" && isCarried && valueAt([...key, own]) === undefined;
    return card(
      form,
      key,
      form.fields(key, node, (own) => !isNeedless(own)),
      reveal,
    );
  };
  const unlisted = newMaterials();
  const add = async () => reveal("materials", await addMaterial(substancesOf(schema)));
  if (!namesIn("materials").length) form.take(["materials"]); // The button says what to do.
  return [
    namesIn("materials").map(one),
    el(
      "div",
      { class: "buttons" },
      unlisted.length > 0 &&
        button(`Add ${unlisted.join(", ")}, from your sites`, () => addStartingValues(), {
          class: "primary",
        }),
      button("Add a material…", add, { name: "add-material" }),
    ),
  ];
}

function vehicles(form, { properties }, reveal) {
  const one = (name) =>
    card(
      form,
      ["vehicles", name],
      form.fields(["vehicles", name], properties.vehicles.additionalProperties),
      reveal,
    );
  const add = async () => reveal("vehicles", await addVehicle());
  return [
    namesIn("vehicles").map(one),
    button("Add a vehicle…", add, { name: "add-vehicle", disabled: !namesIn("materials").length }),
  ];
}

function superposition(form, { properties }) {
  const names = namesIn("materials");
  const given = namesIn("superposition");
  const parts = (pair) => pair.split("+").map(squeezed).sort().join();
  const pairs = names.flatMap((first, place) => names.slice(place + 1).map((second) => `${first}+${second}`));
  const all = [
    ...new Set([
      "all",
      ...given,
      ...pairs.filter((pair) => !given.some((each) => parts(each) === parts(pair))),
    ]),
  ];
  const node = (pair) => ({
    ...properties.superposition.additionalProperties,
    title: pair === "all" ? "Every other pair" : pair.replace("+", " with "),
    default: valueAt(["superposition", "all"]) ?? 0,
  });
  return folded(form, "superposition", () =>
    form.fields(["superposition"], { properties: Object.fromEntries(all.map((pair) => [pair, node(pair)])) }),
  );
}

/** Only the figures that some material uses. */
function accidents(form, { properties }) {
  const kindOf = (name) =>
    valueAt(["materials", name, "accidents", "kind"]) ??
    filledAt(["materials", name, "accidents", "kind"])?.value;
  const used = namesIn("materials").map(kindOf);
  const applies = (name, { kinds }) =>
    kinds.some((kind) => used.includes(kind)) || valueAt(["accidents", name]) !== undefined;
  return folded(form, "accidents", () => form.fields(["accidents"], properties.accidents, applies));
}
