// Streets, drawn as wide as their loaded traffic, and the schools and hospitals beside them.

import { traceFlat } from "./backdrop.js";
import { stroke, trace } from "./sheet.js";

export const STREET_COLOUR = "#55708d";
export const WORST_COLOUR = "#10233b";
export const PLACE_COLOUR = "#6b3fa0";
const PICKED_COLOUR = "#35c2e8";
/** So many of the worst streets are dark and named. */
export const NAMED_STREETS = 3;
/** In the view of a whole city, only so many of the busiest places get their full mark. */
const MARKED_PLACES = 12;
const CLOSE_SCALE = 0.08;

/** In pixels. `usual` trips a year are drawn 5 wide. */
export const streetWidth = (trips, usual) => Math.min(0.3 + 4.7 * Math.sqrt(trips / usual), 14);

/** A round number near the most trips on any link. */
export function usualTrips(trucks) {
  const most = trucks.reduce((highest, trips) => Math.max(highest, trips), 1);
  return Number(most.toPrecision(1));
}

export function strokeLinks(context, frame, links, chosen, colour, widthOf) {
  const byWidth = new Map();
  for (const link of chosen) {
    const width = Math.round(4 * widthOf(link)) / 4;
    if (!byWidth.has(width)) byWidth.set(width, []);
    byWidth.get(width).push(link);
  }
  for (const [width, own] of byWidth) {
    // Browsers stroke many short paths far faster than a single huge one.
    for (let first = 0; first < own.length; first += 200) {
      context.beginPath();
      for (const link of own.slice(first, first + 200)) traceFlat(context, links.onPlane(link), frame);
      stroke(context, colour, width);
    }
  }
}

export function paintStreets(context, frame, links, { trucks, usual, streets }) {
  const width = (link) => frame.symbol * streetWidth(trucks[link], usual);
  const loaded = (chosen) => chosen.filter((link) => trucks[link] > 0);
  const worst = streets.slice(0, NAMED_STREETS).flatMap((street) => [...street.links.keys()]);
  strokeLinks(context, frame, links, loaded([...trucks.keys()]), STREET_COLOUR, width);
  strokeLinks(context, frame, links, loaded(worst), "#fff", (link) => width(link) + 2);
  strokeLinks(context, frame, links, loaded(worst), WORST_COLOUR, width);
}

/** A glow under what the reader has picked: a street, a place, or a line on the plane. */
export function paintPicked(context, frame, links, picked) {
  if (picked.links) return strokeLinks(context, frame, links, picked.links.keys(), PICKED_COLOUR, () => 16);
  context.beginPath();
  // A line of no length would leave no mark.
  const line = picked.line ?? picked.place;
  traceFlat(context, [...line, line.at(-2) + 0.01, line.at(-1)], frame);
  stroke(context, PICKED_COLOUR, line.length > 2 ? 16 : 28);
}

/** The point in view at which to name a street: that of its links nearest to the centre of its risk. */
export function anchorOf(frame, links, street) {
  const middles = Array.from(street.links, ([link, risk]) => {
    const line = links.onPlane(link);
    const [before, after] = [2 * ((line.length - 2) >> 2), 2 * (line.length >> 2)];
    const point = frame.pixel([(line[before] + line[after]) / 2, (line[before + 1] + line[after + 1]) / 2]);
    return { point, weight: Math.abs(risk) || Number.MIN_VALUE };
  }).filter(({ point: { x, y } }) => x > 0 && y > 0 && x < frame.width && y < frame.height);
  const whole = middles.reduce((sum, { weight }) => sum + weight, 0);
  const centre = middles.reduce(
    (sum, { point, weight }) => sum.add(point.multiplyBy(weight / whole)),
    L.point(0, 0),
  );
  return middles.sort((a, b) => a.point.distanceTo(centre) - b.point.distanceTo(centre))[0]?.point;
}

/** Paints the places in view, and returns their marks, the topmost first. `ranked` are those that are passed. */
export function paintPlaces(context, frame, places, ranked) {
  const passed = new Set(ranked.map(({ number }) => number));
  const marks = [...ranked, ...places.filter(({ number }) => !passed.has(number))]
    .filter(({ place }) => frame.surroundings.contains(place))
    .map((place) => {
      const full = frame.scale > CLOSE_SCALE || place.rank <= MARKED_PLACES;
      return { place, full, point: frame.pixel(place.place) };
    });
  for (const { place, full, point } of [...marks].reverse()) {
    const size = frame.symbol * (full ? 5.5 : 2.2);
    const corners = [
      [size, 0],
      [0, size],
      [-size, 0],
      [0, -size],
    ];
    trace(
      context,
      corners.map((corner) => point.add(corner)),
    );
    context.closePath();
    if (full) stroke(context, place.rank ? "#fff" : PLACE_COLOUR, 2.4);
    context.fillStyle = place.rank ? PLACE_COLOUR : full ? "#fff" : `${PLACE_COLOUR}55`;
    context.fill();
  }
  return marks;
}
