// What a field says of its key: its unit, its bounds, and what holds while it is empty.

import { el } from "../../core/dom.js";
import { filledAt, valueAt } from "./keys.js";
import { asText } from "./typing.js";

export const FLAGS = { true: "Yes", false: "No" };
/** More would not fit in a field, and goes below it. */
const LONGEST_PLACEHOLDER = 27;
const PLAIN_UNITS = ["fraction", "factor", "power", "trucks"];

export function unitOf({ unit, maximum, exclusiveMaximum }) {
  if (unit === "fraction" && (maximum ?? exclusiveMaximum) === 1) return "0 to 1";
  const currency = String(valueAt(["currency"]) || "money");
  return PLAIN_UNITS.includes(unit) ? null : unit?.replace("money", () => currency);
}

export function boundsOf({ minimum, maximum, exclusiveMinimum, exclusiveMaximum }) {
  const from =
    minimum !== undefined ? `from ${minimum}` : exclusiveMinimum !== undefined && `above ${exclusiveMinimum}`;
  const to =
    maximum !== undefined
      ? `up to ${maximum.toLocaleString("en")}`
      : exclusiveMaximum && `below ${exclusiveMaximum}`;
  return [from, to].filter(Boolean).join(", ");
}

export function whenEmpty(key, node) {
  const value = filledAt(key)?.value ?? node.default;
  if (value !== undefined) return node.labels?.[value] ?? FLAGS[value] ?? asText(value);
  if (node.unset) return node.unset.length > LONGEST_PLACEHOLDER ? "automatic" : node.unset;
  return key[0] === "accidents" ? "each substance’s own" : "";
}

/** Its description and, while it is empty, where its value comes from. */
export function helpFor(key, node) {
  if (valueAt(key) !== undefined) return node.description;
  const { source, standing } = filledAt(key) ?? {};
  const note = source
    ? `Source: ${source}${standing === "unchecked" ? " (unchecked)" : ""}.`
    : node.unset?.length > LONGEST_PLACEHOLDER && `Automatic: ${node.unset}.`;
  return [node.description, note && el("span", { class: "source" }, note)];
}
