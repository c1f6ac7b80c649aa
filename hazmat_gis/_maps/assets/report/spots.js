// Where the risk falls: the hot spots, and who gains and who loses.

import { el } from "../map/dom.js";
import { distance, figure, fixed, percent, plain, siteName } from "../map/format.js";
import { spotLetter } from "../map/labels.js";
import { coarseness } from "../map/layers.js";
import { rounded } from "../map/words.js";
import { acting, table } from "../parts/table.js";

function circleColumns({ measure }, spots) {
  const columns = [
    ["Main cause", ({ cause }) => cause, "text"],
    ["Residents", ({ residents }) => rounded(Math.round(residents))],
    ["Share", ({ share }) => percent(share), `of ${measure.noun}`],
  ];
  const together = percent(spots.reduce((sum, { share }) => sum + share, 0));
  return [
    columns,
    `Each is a circle of ${distance(spots[0].radius)} radius. Together they hold ${together}.`,
  ];
}

function summitColumns({ title, unit }, run, plan) {
  const near = (spot) => {
    const gap = (site) => Math.hypot(site.x - spot.x, site.y - spot.y);
    const site = [...plan.stock.keys()].reduce((best, other) => (gap(other) < gap(best) ? other : best));
    return `${distance(gap(site))} from ${siteName(site)}`;
  };
  const columns = [
    ["Nearest stock", near, "text"],
    ["Population", ({ density }) => fixed(density, 0), "per km²"],
    [title, ({ value }) => figure(value), unit],
  ];
  return [columns, `Values at the centres of ${plain(run.grid.cell)} m cells.${coarseness(run)}`];
}

export function spotTable(run, plan, layer, spots, show) {
  const heading = el("h3", {}, "Hot spots", el("small", {}, ` of ${layer.title.toLowerCase()}`));
  if (!spots.length) return [heading, el("p", { class: "note" }, "This plan puts no risk on anyone.")];
  const where = ({ place }) => {
    const { lat, lng } = run.plane.toLatLng(...place).wrap();
    return `${fixed(lat, 4)}, ${fixed(lng, 4)}`;
  };
  const [[first, ...rest], note] = layer.measure
    ? circleColumns(layer, spots)
    : summitColumns(layer, run, plan);
  const pin = ["", (spot) => el("span", { class: "pin" }, spotLetter(spots.indexOf(spot)))];
  const columns = [pin, first, ["Place", where, "lat, lon"], ...rest];
  const rows = table(columns, spots, (spot) => acting(() => show(spot)));
  return [heading, el("div", { class: "scroll" }, rows), el("p", { class: "note" }, note)];
}

/** The residents whose risk falls or rises by at least the first class of a layer of change. */
export function whoGains(run, plan, { base, against, scale, unit, compute }) {
  const heading = el("h3", {}, "Who gains and who loses", el("small", {}, ` against ${against}`));
  if (plan === base)
    return [heading, el("p", { class: "note" }, "This is the plan that any others are compared with.")];
  const least = scale.breaks.find((value) => value > 0);
  const people = { less: 0, more: 0 };
  compute(plan).forEach((change, at) => {
    if (Math.abs(change) >= least) people[change > 0 ? "more" : "less"] += run.grid.residents[at];
  });
  const most = Math.max(people.less, people.more) || 1;
  const colours = { less: scale.colours.at(0), more: scale.colours.at(-1) };
  const rows = Object.entries(colours).map(([word, colour]) => [
    el(
      "span",
      {},
      el("b", { "data-key": word }, fixed(+people[word].toPrecision(2), 0)),
      ` residents have ${word} risk`,
    ),
    el("i", { style: `width:${(100 * people[word]) / most}%;background:${colour}` }),
  ]);
  const note = `Rounded counts of those who live where the map of ${run.measure.noun} changes by ${plain(least)} or more (${unit}).`;
  return [heading, el("div", { class: "split" }, rows), el("p", { class: "note" }, note)];
}
