// The charts of the search's progress.

import { el, svg } from "../map/dom.js";
import { costUnit } from "../map/format.js";
import { chartFrame, chartWidth } from "../parts/chart.js";

/** With no more steps than this, each is marked by a dot. */
const FEW_STEPS = 30;

export function drawHistory(holder, run) {
  if (run.history.length < 2) return;
  const measures = [
    ["least_cost", "Least cost", costUnit(run), 1],
    [
      "least_risk",
      run.measure.name === "deaths" ? "Fewest deaths, as the search estimated them" : "Least exposure",
      run.measure.unit,
      run.measure.factor,
    ],
  ];
  for (const [key, title, unit, factor] of measures) {
    const steps = run.history.filter((step) => step[key] != null);
    if (!steps.length) continue;
    const { node, x, y } = chartFrame({
      width: chartWidth(holder),
      height: 170,
      xs: steps.map((step) => step.generation),
      ys: steps.map((step) => factor * step[key]),
      xTitle: "Generation",
      xOptions: { whole: true, margin: 0.01 },
      description: `${title}, by generation`,
    });
    const marks = steps.map((step) => ({ cx: x.at(step.generation), cy: y.at(factor * step[key]) }));
    // A least figure holds until a better plan is found, so the line is a staircase.
    const points = marks
      .map(({ cx, cy }, at) => `${cx},${(marks[at - 1] ?? { cy }).cy} ${cx},${cy}`)
      .join(" ");
    node.append(svg("polyline", { class: "trend", points }));
    if (marks.length <= FEW_STEPS)
      node.append(...marks.map((mark) => svg("circle", { class: "plan", r: 2.5, ...mark })));
    holder.append(el("div", {}, el("h3", {}, title, el("small", {}, ` ${unit}`)), node));
  }
}
