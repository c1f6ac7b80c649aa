// Reading and changing the settings by their keys, which are lists of parts. Lists are numbered from "1".

import { edit, store } from "../../core/store.js";

export const isTable = (value) => Boolean(value) && typeof value === "object" && !Array.isArray(value);

export const asList = (value) => [value ?? []].flat();

export const startsWith = (key, start) => start.every((part, place) => key[place] === part);

export const isSame = (one, other) => one.length === other.length && startsWith(one, other);

export function valueAt(key) {
  const step = (table, part) => {
    if (Array.isArray(table)) return table[part - 1];
    return isTable(table) && Object.hasOwn(table, part) ? table[part] : undefined;
  };
  return key.reduce(step, store.state.settings);
}

export const namesIn = (table) => (isTable(valueAt([table])) ? Object.keys(valueAt([table])) : []);

export const isExample = (key) => store.state.examples.some((each) => isSame(each, key));

/** What a material's substance or vehicle says of a key that is left empty: its `value` and `source`. */
export function filledAt([table, name, ...rest]) {
  const { filled } = store.state;
  if (table === "accidents") {
    const all = Object.values(filled).flatMap((own) => own[`accidents.${name}`] ?? []);
    const agree = all.every(({ value }) => JSON.stringify(value) === JSON.stringify(all[0].value));
    return agree && !rest.length ? all[0] : undefined;
  }
  return table === "materials" && Object.hasOwn(filled, name) ? filled[name][rest.join(".")] : undefined;
}

/** Null removes the key. `also` are further changes in the same step. */
export const setKey = (key, title, value, also = []) =>
  edit({ label: `Change ${title.toLowerCase()}`, settings: [[key, value], ...also] });
