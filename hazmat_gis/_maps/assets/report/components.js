// Cost or risk by component: stacked bars along the front, over a table for the chosen plan.

import { el, fill, refill, svg, swatch } from "../map/dom.js";
import { decimalsFor, fixed, planName, YEAR_H } from "../map/format.js";
import { chartFrame, chartWidth, clickPoint } from "../parts/chart.js";
import { table } from "../parts/table.js";

const COMPONENTS = {
  opening: ["Opening sites", "#8d99a6"],
  fleet: ["Trucks", "#8a6d3b"],
  depot_stock: ["Stock at depots", "#17395c"],
  customer_stock: ["Stock at customers", "#4f7fae"],
  replenishment: ["Refill trips", "#a9c8e2"],
  ordering: ["Ordering", "#5f9e93"],
  transport: ["Delivery trips", "#e2b764"],
  delivery: ["Delivery trips", "#e2b764"],
  windows: ["Delivery windows", "#d3d7dc"],
  detour: ["Detours", "#b3382c"],
  superposed: ["Materials sharing roads", "#6b4c7a"],
};

/** Each part's span: gains pile up from zero, and negative parts hang below it. */
function stack(values) {
  let [above, below] = [0, 0];
  return values.map((value) =>
    value < 0 ? [below + value, (below += value) - value] : [above, (above += value)],
  );
}

/** Draws the bars, and returns a function that shows the chosen plan. */
export function drawComponents(holder, run, measure, { title, unit, factor, name }, choose) {
  const parts = Object.entries(COMPONENTS)
    .map(([part, [label, colour]]) => ({ key: `${measure}_${part}`, label, colour }))
    .filter(({ key }) => key in run.plans[0])
    .filter(({ key }) => (!run.roster && name !== "deaths") || run.plans.some((plan) => plan[key]));
  const stacks = new Map(run.plans.map((plan) => [plan, stack(parts.map(({ key }) => factor * plan[key]))]));
  const { node, x, y } = chartFrame({
    width: chartWidth(holder),
    height: 210,
    xs: [run.plans[0].plan - 0.5, run.plans.at(-1).plan + 0.5],
    ys: [0, ...[...stacks.values()].flat(2)],
    xTitle: run.evaluation ? "Plan (0 is your routes)" : "Plan",
    xOptions: { whole: true, margin: 0 },
    description: `${title} by component, for every plan`,
  });
  const width = Math.min(0.84 * (x.at(1) - x.at(0)), 48);
  const box = (plan, [low, high]) => ({
    x: x.at(plan.plan) - width / 2,
    y: y.at(high),
    width,
    height: y.at(low) - y.at(high),
  });
  const bars = [...stacks].map(([plan, spans]) =>
    spans.map((span, at) => svg("rect", { ...box(plan, span), fill: parts[at].colour })),
  );
  const [outline, figures] = [svg("rect", { class: "chosen" }), el("div")];
  const onclick = (event) => {
    const gap = (plan) => Math.abs(x.at(plan.plan) - clickPoint(node, event).x);
    choose(run.plans.reduce((best, plan) => (gap(plan) < gap(best) ? plan : best)));
  };
  node.classList.add("bars");
  holder.append(
    el("h3", {}, title, el("small", {}, ` ${unit}`)),
    fill(node, { onclick }, [bars, outline]),
    figures,
  );
  return (plan) => {
    const ends = stacks.get(plan).flat();
    fill(outline, box(plan, [Math.min(...ends), Math.max(...ends)]), []);
    refill(
      figures,
      componentTable(plan, run.front[0], [...parts, { key: measure, label: "Total" }], measure, factor),
    );
  };
}

function componentTable(plan, cheapest, parts, measure, factor) {
  const decimals = decimalsFor(factor * cheapest[measure], factor > 1 ? 4 : 5);
  const signed = (value) => (value > 0 ? "+" : "") + fixed(factor * value, decimals);
  const share = (value) => (plan[measure] ? `${fixed((100 * value) / plan[measure], 1)}%` : "–");
  return table(
    [
      ["Component", ({ label, colour }) => [colour && swatch(colour), label]],
      [planName(plan), ({ key }) => fixed(factor * plan[key], decimals)],
      ...(measure === "cost" ? [["A year", ({ key }) => fixed(YEAR_H * plan[key], 0)]] : []),
      ["Share", ({ key }) => share(plan[key])],
      [
        "Against cheapest",
        ({ key }) => (plan[key] === cheapest[key] ? "–" : signed(plan[key] - cheapest[key])),
      ],
    ],
    parts,
    ({ key }) => ({ class: key === measure ? "total" : null, "data-key": key }),
  );
}
