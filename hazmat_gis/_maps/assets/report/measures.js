// The measures of risk side by side along the front, each against its value for the cheapest plan.

import { el, fill, refill, svg, swatch } from "../map/dom.js";
import { figure, percent, planName } from "../map/format.js";
import { deathsInWords, onceIn, rounded } from "../map/words.js";
import { chartFrame, chartWidth, clickPoint } from "../parts/chart.js";
import { table } from "../parts/table.js";

const SERIES = [
  ["exposure", "Exposure", "#17395c", (value) => `${figure(value, 4)} points an hour`],
  ["deaths_per_year", "Expected deaths", "#b3382c", deathsInWords],
  ["per_trip_risk", "Risk by the loaded trip", "#b3382c", () => "a relative count"],
  ["loaded_km_per_year", "Loaded driving", "#e2b764", (km) => `${rounded(km, 3)} km a year`],
  ["releases_per_year", "Releases on the road", "#5f9e93", onceIn],
].map(([key, label, colour, words]) => ({ key, label, colour, words }));

/** Draws the lines, and returns a function that shows the chosen plan. */
export function drawMeasures(holder, run, choose) {
  const [cheapest] = run.front;
  const series = SERIES.filter(({ key }) => cheapest[key] != null);
  const change = (plan, key) => (cheapest[key] ? plan[key] / cheapest[key] - 1 : 0);
  const { node, x, y } = chartFrame({
    width: chartWidth(holder),
    height: 210,
    xs: [run.plans[0].plan - 0.5, run.plans.at(-1).plan + 0.5],
    ys: run.plans.flatMap((plan) => series.map(({ key }) => 100 * change(plan, key))),
    xTitle: run.evaluation ? "Plan (0 is your routes)" : "Plan",
    yTitle: "Against the cheapest plan, %",
    xOptions: { whole: true, margin: 0 },
    description: "Each measure of risk, for every plan",
  });
  const place = (plan, key) => [x.at(plan.plan), y.at(100 * change(plan, key))];
  const lines = series.map(({ key, colour }) => {
    const points = run.front.map((plan) => place(plan, key)).join(" ");
    return svg("polyline", { class: "other", stroke: colour, points });
  });
  const [dots, figures] = [svg("g"), el("div", { class: "scroll" })];
  const onclick = (event) => {
    const gap = (plan) => Math.abs(x.at(plan.plan) - clickPoint(node, event).x);
    choose(run.plans.reduce((best, plan) => (gap(plan) < gap(best) ? plan : best)));
  };
  const zero = svg("path", { class: "axis", d: `M${x.from} ${y.at(0)}H${x.to}` });
  node.classList.add("bars");
  holder.append(el("div", {}, fill(node, { onclick }, [zero, lines, dots])), figures);
  return (plan) => {
    const dot = ({ key, colour }) => {
      const [cx, cy] = place(plan, key);
      return svg("circle", { cx, cy, r: 4, fill: colour, stroke: "#fff" });
    };
    refill(dots, series.map(dot));
    const signed = (share) => (share ? `${percent(share)} ${share > 0 ? "more" : "less"}` : "–");
    const minimised = (key) => key === run.measure.column && el("small", {}, " (minimised)");
    const columns = [
      ["Measure", ({ key, label, colour }) => [swatch(colour), label, minimised(key)]],
      [planName(plan), ({ key, words }) => words(plan[key])],
      ["Against cheapest", ({ key }) => signed(change(plan, key))],
    ];
    refill(figures, table(columns, series));
  };
}
