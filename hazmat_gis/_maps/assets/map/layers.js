// The surfaces that a map offers. A further one is an entry here, which the switches and the legend pick up.

import { plain } from "./format.js";

export const RISK_UNIT = "loss/km²";

/** The surfaces that any plan can show. `summits` marks those that have hot spots. */
export function standardLayers(run, surfaces) {
  const risk = (name, title, note) => ({
    label: title,
    title,
    unit: RISK_UNIT,
    scale: run.scales[name],
    note: note + coarseness(run),
    summits: true,
    compute: (plan) => surfaces[name](plan),
  });
  return {
    mean: risk("mean", "Mean risk", "The long-run mean. Pins mark the hot spots."),
    peak: risk("peak", "Peak risk", "Every tank full, and every truck at its nearest."),
    population: {
      label: "Population",
      title: "Population",
      unit: "people/km²",
      scale: run.scales.population,
      compute: () => run.grid.density,
    },
  };
}

export function coarseness({ grid, materials }) {
  const coarse = materials.some(({ radius }) => grid.cell > radius / 2);
  return coarse
    ? ` Cells of ${plain(grid.cell)} m are too coarse for the smallest radius, and miss narrow peaks.`
    : "";
}
