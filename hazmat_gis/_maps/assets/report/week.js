// The chart of the trucks' week: a row for each truck, with its work in front of its shifts.

import { el, groupBy, refill, svg, swatch } from "../map/dom.js";
import { DAYS, fixed, moment, siteName } from "../map/format.js";

const WORK = {
  loading: ["Loading", "#e69f00"],
  driving: ["Driving", "#17395c"],
  stop: ["At a stop", "#56b4e9"],
  waiting: ["Waiting", "#b3382c"],
};
const SHIFT_COLOUR = "#e9ecef";
const [WIDTH, LEFT, RIGHT, TOP] = [1200, 110, 56, 34];
const [DAY_H, WEEK_H, LONGEST_NAME] = [24, 168, 16];
/** With more trucks, rows are thinner. */
const FEW_TRUCKS = 12;

function spellsOf({ calls }) {
  return calls
    .flatMap(({ site, arrive_h, start_h, depart_h }, seq) => [
      { kind: "driving", site, from: calls[seq - 1]?.depart_h ?? arrive_h, to: arrive_h },
      { kind: "waiting", site, from: arrive_h, to: start_h },
      { kind: seq ? "stop" : "loading", site, from: start_h, to: depart_h },
    ])
    .filter(({ from, to }) => to > from);
}

function spellWords({ kind, site, from, to }) {
  const what = { loading: "loading at", driving: "driving to", stop: "unloading at", waiting: "waiting at" };
  return `${moment(from)} to ${moment(to)}: ${what[kind]} ${siteName(site)}`;
}

function timeAxis(x, [first, last], height) {
  const days = (last - first) / DAY_H;
  const step = days === 1 ? 1 : days <= 7 ? 6 : DAY_H;
  return Array.from({ length: (last - first) / step }, (_, at) => {
    const hour = first + at * step;
    const midnight = hour % DAY_H === 0;
    const day = days <= 21 ? DAYS[(hour / DAY_H) % 7] : hour % WEEK_H ? "" : `Week ${hour / WEEK_H + 1}`;
    return [
      svg("path", {
        class: midnight ? "axis" : "grid",
        d: `M${x(hour)} ${midnight ? 2 : TOP - 3}V${height}`,
      }),
      midnight && svg("text", { class: "day", x: x(hour) + 4, y: 12 }, day),
      !midnight && svg("text", { x: x(hour), y: TOP - 6, "text-anchor": "middle" }, `${hour % DAY_H}:00`),
    ];
  });
}

/** `span` is the first and the last hour in view. */
function weekChart({ hours, shifts }, trips, span, show) {
  const [[first, last], trucks] = [span, [...groupBy(trips, "truck")]];
  const row = trucks.length > FEW_TRUCKS ? 18 : 30;
  const height = TOP + row * trucks.length;
  const x = (hour) => LEFT + ((WIDTH - LEFT - RIGHT) * (hour - first)) / (last - first);
  const inView = (from, to) => [Math.max(from, first), Math.min(to, last)];
  const bar = ([from, to], place, inset, attributes, ...children) =>
    to > from &&
    svg(
      "rect",
      {
        x: x(from),
        width: x(to) - x(from),
        y: TOP + row * (place + inset),
        height: row * (1 - 2 * inset),
        ...attributes,
      },
      children,
    );
  const mondays = Array.from({ length: hours / WEEK_H }, (_, week) => week * WEEK_H);
  const behind = trucks.map(([, [{ vehicle }]], place) =>
    new Map(shifts)
      .get(vehicle)
      .map(([from, to]) =>
        mondays.map((monday) =>
          bar(inView(monday + from, monday + to), place, 0.06, { class: "shift", fill: SHIFT_COLOUR }),
        ),
      ),
  );
  const rows = trucks.map(([truck, own], place) => {
    let busy = 0;
    // What passes the roster's end shows at its start.
    const bars = own.map((trip) =>
      spellsOf(trip).map((spell) =>
        [0, hours].map((back) => {
          const [from, to] = inView(spell.from - back, spell.to - back);
          busy += Math.max(to - from, 0);
          const look = { class: spell.kind, fill: WORK[spell.kind][1], onclick: () => show(trip.route) };
          return to > from && bar([from, to], place, 0.22, look, svg("title", {}, spellWords(spell)));
        }),
      ),
    );
    const y = TOP + row * (place + 0.5) + 4;
    const name = truck.length > LONGEST_NAME ? `…${truck.slice(1 - LONGEST_NAME)}` : truck;
    return svg(
      "g",
      { "data-truck": truck },
      svg("text", { class: "day", x: 0, y }, name, svg("title", {}, truck)),
      bars,
      svg("text", { class: "busy", x: WIDTH, y, "text-anchor": "end" }, `${fixed(busy, 1)} h`),
    );
  });
  return svg(
    "svg",
    { class: "chart", viewBox: `0 0 ${WIDTH} ${height}`, role: "img", "aria-label": "Each truck's work" },
    behind,
    timeAxis(x, span, height),
    svg("text", { x: WIDTH, y: TOP - 6, "text-anchor": "end" }, "at work"),
    rows,
  );
}

/** Adds the chart's buttons and key, and returns a function that draws a plan's trips. */
export function drawWeek(holder, roster, show) {
  const weeks = roster.hours / WEEK_H;
  const days = Array.from({ length: 7 * weeks }, (_, day) => [
    DAYS[day % 7] + (weeks > 1 ? ` ${Math.floor(day / 7) + 1}` : ""),
    [day * DAY_H, (day + 1) * DAY_H],
  ]);
  const spans = [[weeks > 1 ? "All weeks" : "Week", [0, roster.hours]], ...days];
  const [chart, shown] = [el("div", { class: "scroll" }), { place: 0, trips: [] }];
  const buttons = spans.map(([label], place) =>
    el("button", { type: "button", onclick: () => draw({ place }) }, label),
  );
  function draw(change) {
    const { place, trips } = Object.assign(shown, change);
    for (const [at, button] of buttons.entries()) button.setAttribute("aria-pressed", at === place);
    refill(chart, weekChart(roster, trips, spans[place][1], show));
  }
  const keys = [...Object.values(WORK), ["Shift", SHIFT_COLOUR]].map(([label, colour]) =>
    el("span", {}, swatch(colour), label),
  );
  const head = [el("div", { class: "stepper on-screen" }, buttons), el("p", { class: "keys" }, keys)];
  holder.append(el("div", { class: "week-head" }, head), chart);
  return (trips) => draw({ trips });
}
