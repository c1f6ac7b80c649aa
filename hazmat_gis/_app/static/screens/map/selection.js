// What is selected on the map: one row of the sites, or one zone.

import { notify } from "../../core/store.js";
import { siteRows } from "./sites.js";
import { zones } from "./zones.js";

const LISTS = { site: siteRows, zone: zones };
const nameOf = (item) => item.id ?? item.properties.name;
let chosen = {};

/** Its number in its list, or null. After an undo or a deletion it is found again by its name. */
export function selected(kind) {
  if (chosen.kind !== kind) return null;
  const list = LISTS[kind]();
  const [there, wasRenamed] = [list[chosen.number], list.length === chosen.count];
  const isSame = there && (wasRenamed || nameOf(there) === chosen.name);
  const number = isSame ? chosen.number : list.findIndex((each) => nameOf(each) === chosen.name);
  remember(kind, number);
  return number < 0 ? null : number;
}

function remember(kind, number) {
  const item = LISTS[kind]?.()[number];
  chosen = item ? { kind, number, name: nameOf(item), count: LISTS[kind]().length } : {};
}

/** Without arguments, it selects nothing. */
export function select(kind, number) {
  remember(kind, number);
  notify();
}

export const forgetSelection = () => remember();
