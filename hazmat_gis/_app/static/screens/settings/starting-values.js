// Example values for what a new scenario lacks. Each is marked, so that every plan warns until it is replaced.

import { schema } from "../../core/api.js";
import { toast } from "../../core/messages.js";
import { edit, settled, store } from "../../core/store.js";
import { asList, namesIn, valueAt } from "./keys.js";

const DEMAND = /^demand_(.+)_(?:t|kg|l|m3)_per_[a-z]+$/;
/** Petrol, diesel and kerosene usually share a tanker. */
const MOTOR_FUELS = ["UN1203", "UN1202", "UN1223"];
const PRICES = { trip_cost: 10, fuel_price: 1.5, hourly_cost: 30 };
const TRUCK = { empty_weight_t: 12, height_m: 3.5, load_min: 30, stop_min: 15, cost_per_day: 200 };
const SHIFTS = ["Mo-Sa 06:00-14:00", "Mo-Sa 14:00-22:00"];
const CYCLES_H = [24, 48, 168];

export const squeezed = (name) => name.toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");

/** In a cell that may list several. A name of the scenario's may hold a comma itself. */
export function namedIn(cell = "") {
  const isWhole = namesIn("materials").some((name) => name.toLowerCase() === cell.toLowerCase());
  return (isWhole ? [cell] : cell.split(/[,;+，、]/)).map((name) => name.trim()).filter(Boolean);
}

/** Those that customers take, and that the settings lack. */
export function newMaterials() {
  const { columns, rows } = store.state.sites;
  const names = [
    ...columns.flatMap((column) => column.match(DEMAND)?.[1].replaceAll("_", " ") ?? []),
    ...rows.flatMap((row) => (row.role === "customer" ? namedIn(row.material) : [])),
  ];
  const known = new Set(namesIn("materials").map(squeezed));
  return names.filter((name) => !known.has(squeezed(name)) && known.add(squeezed(name)));
}

export const substancesOf = (settings) =>
  settings.properties.materials.additionalProperties.properties.substance.substances;

export const findSubstance = (substances, text) =>
  substances.find(({ number, names }) =>
    [number, number.slice(2), ...names].some((each) => squeezed(each) === squeezed(text)),
  );

export function freeName(table, wanted) {
  const taken = namesIn(table).map(squeezed);
  let name = wanted;
  for (let number = 2; taken.includes(squeezed(name)); number += 1) name = `${wanted} ${number}`;
  return name;
}

/** One step of undo, in the making. */
export class Proposal {
  settings = [];
  examples = [];

  add(key, own, examples = {}) {
    this.settings.push([key, { ...valueAt(key), ...own, ...examples }]);
    this.examples.push(...Object.keys(examples).map((name) => [...key, name]));
  }

  /** A roster cannot plan refills, so depots and plants get trucks without shifts. */
  get isRoster() {
    const vehicles = namesIn("vehicles");
    if (vehicles.length) return vehicles.some((name) => valueAt(["vehicles", name, "shifts"]));
    const hasOwnTrucks = namesIn("materials").some((name) =>
      valueAt(["materials", name, "truck_capacity_t"]),
    );
    return !hasOwnTrucks && !store.state.sites.rows.some(({ role }) => role === "depot" || role === "plant");
  }

  vehicle(name, carries) {
    const compartments_l = carries.length > 1 ? [7000, 6000, 4000, 3000] : [20000];
    const isTimed = store.state.sites.rows.some((row) => row.role === "customer" && row.stop_min);
    const pump = isTimed ? {} : { unload_l_per_min: 600 }; // The table's time is probably the whole stop.
    const shifts = this.isRoster ? { shifts: SHIFTS } : {};
    this.add(
      ["vehicles", freeName("vehicles", name)],
      { carries },
      { compartments_l, ...TRUCK, ...pump, ...shifts },
    );
  }

  /** `materials` have a `name`, and a `substance` if one is known. It `isGuess` if only a word of the name fits. */
  materials(materials) {
    for (const { name, substance, isGuess } of materials) {
      const given = substance ? { substance: substance.number } : {};
      this.add(["materials", name], isGuess ? {} : given, isGuess ? given : {});
    }
    const carried = namesIn("vehicles").flatMap((name) => asList(valueAt(["vehicles", name, "carries"])));
    const waiting = materials.filter(({ name }) => !carried.includes(name));
    const fuels = waiting.filter(({ substance }) => this.isRoster && MOTOR_FUELS.includes(substance?.number));
    if (fuels.length)
      this.vehicle(
        "tanker",
        fuels.map(({ name }) => name),
      );
    for (const { name } of waiting.filter((each) => !fuels.includes(each)))
      this.vehicle(`${name} truck`, [name]);
    const prices = Object.entries(PRICES).filter(([key]) => valueAt(["fleet", key]) === undefined);
    if (valueAt(["fleet", "fuel_price"]) === undefined) this.add(["fleet"], {}, Object.fromEntries(prices));
    const hasHours = store.state.sites.rows.some(({ open }) => open);
    if (hasHours && !this.isRoster && !valueAt(["policy", "cycles_h"]))
      this.add(["policy"], {}, { cycles_h: CYCLES_H });
    return this;
  }

  save(label) {
    return edit({ label, settings: this.settings, examples: this.examples });
  }
}

/** The materials that the sites name, a truck for each, and prices. What a material can do is never made up. */
export async function addStartingValues() {
  const substances = substancesOf(await schema("settings"));
  await settled();
  const materials = newMaterials().map((name) => {
    const whole = findSubstance(substances, name);
    const byWord = name
      .split(/\P{L}+/u)
      .map((word) => findSubstance(substances, word))
      .find(Boolean);
    return { name, substance: whole ?? byWord, isGuess: !whole };
  });
  if (materials.length && (await new Proposal().materials(materials).save("Add starting values")))
    toast(
      `Added ${new Intl.ListFormat("en-GB").format(materials.map(({ name }) => name))}, with example trucks and prices. Replace those under Settings.`,
    );
}
