// Adding, renaming and removing a material or a vehicle, with all that refers to it.

import { counted, el, field, select } from "../../core/dom.js";
import { ask } from "../../core/messages.js";
import { edit, store } from "../../core/store.js";
import { mayEdit } from "../map/sites.js";
import { asList, namesIn, startsWith, valueAt } from "./keys.js";
import { freeName, namedIn, Proposal, squeezed } from "./starting-values.js";

const AMOUNT = /^(demand|capacity|throughput)_(.+)(_(?:t|kg|l|m3)(?:_per_[a-z]+)?)$/;
const NOUNS = { materials: "material", vehicles: "vehicle" };

const isCalled = (name) => (other) => squeezed(String(other)) === squeezed(name);

function nameInput(table, own = "") {
  const input = el("input", { type: "text", name: "new-name", required: true, maxlength: 60, value: own });
  input.addEventListener("input", () => {
    const isTaken = namesIn(table).some((name) => name !== own && isCalled(name)(input.value));
    const isOdd = !squeezed(input.value) || /[+,;，、]/.test(input.value);
    input.setCustomValidity(
      isTaken
        ? `Another ${NOUNS[table]} has this name.`
        : isOdd
          ? "Use letters or digits, and none of + , ;"
          : "",
    );
  });
  return input;
}

export async function addMaterial(substances) {
  const name = nameInput("materials");
  const choices = [
    ...substances.map(({ number, names }) => [number, `${names[0]} (${number})`]),
    ["", "Another substance"],
  ];
  const chosen = () => substances.find(({ number }) => number === menu.value);
  const suggest = () => {
    name.value = chosen() ? freeName("materials", chosen().names[0]) : "";
    name.setCustomValidity("");
  };
  const unused = substances.find(({ names }) => !namesIn("materials").some(isCalled(names[0])));
  const menu = select(choices, unused?.number, suggest, { name: "new-substance" });
  suggest();
  const body = [
    field("Substance", menu),
    field("Name", name, {
      help: "As your sites call it. It gets an example truck, which you can change or remove.",
    }),
  ];
  if (!(await ask("Add a material", body, "Add"))) return null;
  const own = name.value.trim();
  return (await new Proposal().materials([{ name: own, substance: chosen() }]).save(`Add ${own}`)) && own;
}

export async function addVehicle() {
  const name = nameInput("vehicles");
  if (
    !(await ask(
      "Add a vehicle",
      field("Name", name, { help: "A kind of truck. It starts with example values." }),
      "Add",
    ))
  )
    return null;
  const carried = namesIn("vehicles").flatMap((each) => asList(valueAt(["vehicles", each, "carries"])));
  const [own, proposal] = [name.value.trim(), new Proposal()];
  proposal.vehicle(
    own,
    namesIn("materials")
      .filter((each) => !carried.some(isCalled(each)))
      .slice(0, 1),
  );
  return (await proposal.save(`Add ${own}`)) && own;
}

/** A list of names, with one renamed, or removed where `fresh` is null. */
const respelt = (names, old, fresh) => names.flatMap((name) => (isCalled(old)(name) ? (fresh ?? []) : name));

function settingsAfter(table, old, fresh) {
  const changes = [[[table, old], null], ...(fresh ? [[[table, fresh], valueAt([table, old])]] : [])];
  const dropVehicle = (vehicle, name) => {
    for (const material of namesIn("materials"))
      if (
        valueAt(["materials", material, "refill_vehicle"]) === vehicle &&
        (table === "vehicles" || material !== old)
      )
        changes.push([["materials", material, "refill_vehicle"], name]);
  };
  if (table === "vehicles") dropVehicle(old, fresh);
  if (table === "vehicles") return changes;
  for (const vehicle of namesIn("vehicles")) {
    const carries = asList(valueAt(["vehicles", vehicle, "carries"]));
    const kept = respelt(carries, old, fresh);
    if (!carries.some(isCalled(old))) continue;
    changes.push(kept.length ? [["vehicles", vehicle, "carries"], kept] : [["vehicles", vehicle], null]);
    if (!kept.length) dropVehicle(vehicle, null);
  }
  for (const pair of namesIn("superposition").filter((each) => each.split("+").some(isCalled(old)))) {
    changes.push([["superposition", pair], null]);
    if (fresh)
      changes.push([
        ["superposition", respelt(pair.split("+"), old, fresh).join("+")],
        valueAt(["superposition", pair]),
      ]);
  }
  return changes;
}

/** Undefined if the sites do not name it. A row that was only for a removed material goes. */
function sitesAfter(old, fresh) {
  const { columns, rows } = store.state.sites;
  const isOwn = (column) => isCalled(old)(column.match(AMOUNT)?.[2] ?? "");
  const names = (row) => namedIn(row.material).some(isCalled(old));
  if (!columns.some(isOwn) && !rows.some(names)) return undefined;
  const spelt = fresh
    ?.toLowerCase()
    .match(/[\p{L}\p{N}]+/gu)
    .join("_");
  const renamed = (column) =>
    isOwn(column) ? column.replace(AMOUNT, (_, what, __, unit) => `${what}_${spelt}${unit}`) : column;
  const kept = columns.filter((column) => fresh || !isOwn(column));
  const demands = (row, among) =>
    among.some((column) => column.startsWith("demand_") && AMOUNT.test(column) && row[column]);
  const changed = rows.flatMap((row) => {
    const material = names(row) ? respelt(namedIn(row.material), old, fresh).join(", ") : row.material;
    const wasFor = names(row) || demands(row, columns.filter(isOwn));
    if (!fresh && wasFor && !material && !demands(row, kept)) return [];
    return Object.fromEntries(
      kept.map((column) => [renamed(column), column === "material" ? material : row[column]]),
    );
  });
  return { columns: kept.map(renamed), rows: changed };
}

/** A zone that was closed only to a removed material goes, since an empty list would close it to all. */
function zonesAfter(old, fresh) {
  const named = ({ properties }) => namedIn(properties.materials);
  if (!store.state.zones.some((zone) => named(zone).some(isCalled(old)))) return undefined;
  return store.state.zones.flatMap((zone) => {
    const kept = respelt(named(zone), old, fresh);
    return named(zone).length && !kept.length
      ? []
      : { ...zone, properties: { ...zone.properties, materials: kept.join(", ") } };
  });
}

function stepFor(table, old, fresh) {
  const [sites, zones] = table === "materials" ? [sitesAfter(old, fresh), zonesAfter(old, fresh)] : [];
  const examples = store.state.examples
    .filter((key) => fresh && startsWith(key, [table, old]))
    .map((key) => key.with(1, fresh));
  const label = fresh ? `Rename ${old}` : `Remove ${old}`;
  return { label, settings: settingsAfter(table, old, fresh), examples, sites, zones };
}

const save = (step) => (!step.sites || mayEdit("sites")) && (!step.zones || mayEdit("zones")) && edit(step);

export async function rename(table, old) {
  const name = nameInput(table, old);
  const help = table === "materials" && "Its vehicle, sites and zones follow.";
  if (!(await ask(`Rename ${old}`, field("Name", name, { help }), "Rename")) || name.value.trim() === old)
    return null;
  return (await save(stepFor(table, old, name.value.trim()))) && name.value.trim();
}

export async function remove(table, old) {
  const step = stepFor(table, old, null);
  const { sites, zones } = store.state;
  const [rows, areas] = [
    sites.rows.length - (step.sites ?? sites).rows.length,
    zones.length - (step.zones ?? zones).length,
  ];
  const vehicles = step.settings.filter(
    ([key, value]) => table === "materials" && key[0] === "vehicles" && value === null,
  );
  const losses = [
    step.sites &&
      `its amounts at every site${rows ? `, and ${counted(rows, "row")} of sites that have no other material` : ""}`,
    areas > 0 && `${counted(areas, "zone")} closed only to it`,
    vehicles.map(([key]) => `the vehicle ${key[1]}`),
  ]
    .flat()
    .filter(Boolean);
  const body = [
    losses.length > 0 && [
      el("p", {}, "These go with it:"),
      el(
        "ul",
        {},
        losses.map((words) => el("li", {}, words)),
      ),
    ],
    el("p", {}, "Undo brings it back."),
  ];
  if (await ask(`Remove ${old}?`, body, "Remove")) save(step);
}
