// The chosen plan in words and headline figures.

import { el, refill } from "../map/dom.js";
import { costUnit, counted, figure, fixed, percent, plain, YEAR_H, yearlyUnit } from "../map/format.js";
import { coarseness, RISK_UNIT } from "../map/layers.js";
import { isBase } from "../map/marks.js";
import { landmarksOf } from "./front.js";

/** As in "3.1% more cost". */
function compared(value, base, noun) {
  if (value === base) return `the same ${noun}`;
  const amount = base ? percent(value / base - 1) : figure(value);
  return `${amount} ${value > base ? "more" : "less"} ${noun}`;
}

export function tradeSentence(run, plan) {
  const [cheapest, safest] = [run.front[0], run.front.at(-1)];
  const trade = (other) => [
    compared(other.cost, cheapest.cost, "cost"),
    compared(other.risk, cheapest.risk, "risk"),
  ];
  if (!plan.plan) return `Against the cheapest plan, your routes have ${trade(plan).join(" and ")}.`;
  if (cheapest === safest) return "One plan is both the cheapest and the safest found.";
  if (plan === cheapest) return `From this plan, ${trade(safest).join(" would buy ")}.`;
  return `${trade(plan).join(" buys ")} than the cheapest plan.`.replace(/^./, (letter) =>
    letter.toUpperCase(),
  );
}

export function planHeading(run, plan) {
  if (!plan.plan) return "Plan 0 · your routes";
  return [
    `Plan ${plan.plan} of ${run.front.length}`,
    ...landmarksOf(run, plan).map((name) => `the ${name}`),
  ].join(" · ");
}

export function headlineFigures(run, plan) {
  const candidates = new Set([...run.sites.values()].filter(isBase).map(({ id }) => id)).size;
  const bases = [...run.sites.values()].some(({ role }) => role === "depot")
    ? "Open depots"
    : "Terminals used";
  const figures = [
    ["cost", "Cost", figure(plan.cost, 5), costUnit(run)],
    ["cost_per_year", "Cost by the year", fixed(YEAR_H * plan.cost, 0), yearlyUnit(run)],
    ["risk", "Risk", figure(plan.risk, 5), "loss/h"],
    plan.trucks != null && ["trucks", "Trucks needed", plain(plan.trucks), run.roster ? "" : "an estimate"],
    ["peak_risk", "Peak risk", figure(plan.peak_risk, 4), RISK_UNIT],
    ["km_per_day", "Driving", figure(plan.km_per_day), "km/day"],
    ["depots", bases, plan.depots, `of ${candidates}`],
    run.roster
      ? ["trips_per_week", "Trips", plain(plan.trips_per_week), "a week"]
      : ["routes", "Delivery routes", plan.routes, ""],
  ];
  return figures
    .filter(Boolean)
    .map(([key, label, value, unit]) =>
      el(
        "div",
        {},
        el("dt", {}, label),
        el("dd", {}, el("b", { "data-key": key }, value), " ", el("small", {}, unit)),
      ),
    );
}

/** How the user's own routes fare: the limits they break, and what the front saves. */
export function drawEvaluation(holder, { broken_limits: broken, ...savings }) {
  const saving = (held, gained) => {
    const best = savings[`at_same_${held}`];
    return best && best.share > 1e-9
      ? `With no more ${held}, plan ${best.plan} has ${percent(best.share)} less ${gained}.`
      : `With no more ${held}, no plan has less ${gained}.`;
  };
  holder.hidden = false;
  holder.classList.toggle("broken", broken.length > 0);
  refill(
    holder,
    el(
      "strong",
      {},
      broken.length
        ? `Your routes break ${counted(broken.length, "limit")}.`
        : "Your routes keep every limit.",
    ),
    broken.length > 0 &&
      el(
        "ul",
        {},
        broken.map((limit) => el("li", {}, limit)),
      ),
    el("p", {}, `${saving("cost", "risk")} ${saving("risk", "cost")}`),
  );
}

/** The residents whose mean risk falls or rises by at least the first class of the change map. */
export function whoGains(run, surfaces, plan, base) {
  const against = base.plan ? "the cheapest plan" : "your routes";
  const heading = el("h3", {}, "Who gains and who loses", el("small", {}, ` against ${against}`));
  if (plan === base)
    return [heading, el("p", { class: "note" }, "This is the plan that any others are compared with.")];
  const { density, cell } = run.grid;
  const { breaks, colours } = run.scales.change;
  const least = breaks.find((value) => value > 0);
  const people = { less: 0, more: 0 };
  surfaces.change(plan, base).forEach((change, at) => {
    if (Math.abs(change) >= least) people[change > 0 ? "more" : "less"] += (density[at] * cell * cell) / 1e6;
  });
  const most = Math.max(people.less, people.more) || 1;
  const rows = Object.entries({ less: colours.at(0), more: colours.at(-1) }).map(([word, colour]) => [
    el(
      "span",
      {},
      el("b", { "data-key": word }, fixed(+people[word].toPrecision(2), 0)),
      ` residents have ${word} risk`,
    ),
    el("i", { style: `width:${(100 * people[word]) / most}%;background:${colour}` }),
  ]);
  const note = `Rounded counts of those who live where mean risk changes by ${plain(least)} ${RISK_UNIT} or more.`;
  return [heading, el("div", { class: "split" }, rows), el("p", { class: "note" }, note + coarseness(run))];
}
