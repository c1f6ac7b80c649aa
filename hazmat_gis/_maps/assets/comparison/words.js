// Differences as people read them.

import { el } from "../map/dom.js";
import { figure, percent } from "../map/format.js";

const signOf = (value) => (value > 0 ? "+" : value < 0 ? "−" : "");

export const wayOf = (change) => (change > 0 ? "rise" : change < 0 ? "fall" : null);

export const signed = (value, format = figure) => signOf(value) + format(Math.abs(value));

export const trips = (count) => figure(count, count < 10 ? 2 : 1);

export const coloured = (change, text) => el("span", { class: wayOf(change) }, text);

/** As "+3.1%". A surface's rounding is no change. */
export function shareInWords(before, after) {
  const share = after / before - 1;
  if (after === before || Math.abs(share) < 1e-6) return "no change";
  if (before <= 0) return "new";
  return Math.abs(share) < 1e-4 ? percent(share) : signed(share, percent);
}
