// F–N curves, on scales of powers of ten.

import { el, svg, swatch } from "../map/dom.js";
import { rounded } from "../map/words.js";

const [WIDTH, HEIGHT, LEFT, TOP, BOTTOM] = [390, 270, 74, 24, 234];
/** A curve falls without end, so it is cut off this many powers of ten below its start or its guide line. */
const DEPTH = 5;
const COLOURS = { cheapest: "#b8489a", balanced: "#7f93a8", safest: "#009e73", "your routes": "#d99a1b" };

const powers = (from, to) => Array.from({ length: to - from + 1 }, (_, at) => from + at);

/** From one death on. A curve is level from each of its points back to the one before. */
function corners(curve) {
  const judged = curve.filter(([deaths]) => deaths >= 1);
  const steps = judged.flatMap(([deaths, often], at) => [
    [judged[at - 1]?.[0] ?? 1, often],
    [deaths, often],
  ]);
  return steps.length ? [...steps, [judged.at(-1)[0], Number.MIN_VALUE]] : [];
}

/** Each curve has its points in `curve`, and all but the first a `name`. `guide` is constant / N^slope. */
export function fnChart(curves, guide) {
  const lines = curves.map(({ curve }) => corners(curve));
  if (!lines[0].length)
    return el("p", { class: "note" }, "No accident is found here that kills a whole person or more.");
  const allowed = (deaths) => guide.constant / deaths ** guide.slope;
  const starts = [...lines.map((line) => line[0]?.[1]), guide && allowed(guide.from_deaths)].filter(Boolean);
  const top = Math.ceil(Math.log10(Math.max(...starts)));
  const bottom = Math.max(Math.floor(Math.log10(Math.min(...starts))) - DEPTH + Boolean(guide) * 2, top - 11);
  const seen = lines.flat().filter(([, often]) => often >= 10 ** bottom);
  const right = Math.ceil(
    Math.log10(Math.max(...seen.map(([deaths]) => deaths), 10 * (guide?.from_deaths ?? 1))),
  );
  const x = (deaths) => LEFT + (Math.min(Math.log10(deaths), right) / right) * (WIDTH - 14 - LEFT);
  const y = (often) => TOP + ((top - Math.max(Math.log10(often), bottom)) / (top - bottom)) * (BOTTOM - TOP);
  const text = (left, down, anchor, words) => svg("text", { x: left, y: down, "text-anchor": anchor }, words);
  const polyline = (points, look) =>
    svg("polyline", {
      ...look,
      points: points.map(([deaths, often]) => `${x(deaths)},${y(often)}`).join(" "),
    });
  const guideLine = () => {
    const last = Math.min(10 ** right, (guide.constant / 10 ** bottom) ** (1 / guide.slope));
    const ends = [guide.from_deaths, last].map((deaths) => [deaths, allowed(deaths)]);
    const words = text(x(guide.from_deaths) - 5, y(ends[0][1]) + 4, "end", "guide line");
    return [polyline(ends, { class: "limit" }), words];
  };
  const others = lines
    .slice(1)
    .map((line, at) => polyline(line, { class: "other", stroke: COLOURS[curves[at + 1].name] }));
  const key = ({ name }) => el("span", {}, swatch(COLOURS[name] ?? "var(--navy)"), name ?? "this plan");
  return [
    svg(
      "svg",
      { class: "chart", viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": "An F–N curve" },
      powers(bottom, top).map((power) => [
        svg("path", { class: "grid", d: `M${LEFT} ${y(10 ** power)}H${x(10 ** right)}` }),
        text(LEFT - 6, y(10 ** power) + 4, "end", rounded(10 ** -power)),
      ]),
      powers(0, right).map((power) => [
        svg("path", { class: "grid", d: `M${x(10 ** power)} ${TOP}V${BOTTOM}` }),
        text(x(10 ** power), BOTTOM + 16, "middle", rounded(10 ** power)),
      ]),
      text(0, 11, "start", "Once in so many years"),
      text(WIDTH - 4, HEIGHT - 3, "end", "Deaths in one accident, or more"),
      guide && guideLine(),
      others,
      polyline(lines[0], { class: "trend" }),
    ),
    curves.length > 1 && el("p", { class: "keys note" }, curves.map(key)),
  ];
}
