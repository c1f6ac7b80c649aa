// A plan's legs and their ribbons.

import { pointsOf } from "./plane.js";
import { stroke, trace } from "./sheet.js";

const ARROW_GAP = 150;
/** With more legs in view, lines are thin and plain, or they would hide the surface. */
const TANGLE = 1500;

/** A traversal in pixels, moved to its right so that directions and materials on one road lie side by side. */
function laneOf(traversal, frame) {
  const points = L.LineUtil.simplify(pointsOf(traversal.path.line).map(frame.pixel), 1.1);
  const gap = frame.symbol * (frame.scale > 0.04 ? 2.4 : 1.7);
  const offset = gap * (0.6 + (traversal.leg.route.material.index % 3));
  const normal = (from, to) => L.point(from.y - to.y, to.x - from.x).divideBy(from.distanceTo(to) || 1);
  return points.map((point, at) => {
    const [before, after] = [points[at - 1] ?? point, points[at + 1] ?? point];
    return point.add(normal(before, after).multiplyBy(offset));
  });
}

/** `crowded` holds the places that have an arrow already, as many legs may share a road. */
function paintArrows(context, points, colour, size, crowded) {
  const length = points.reduce((sum, point, at) => sum + point.distanceTo(points[at - 1] ?? point), 0);
  if (length < 36) return;
  const gap = length / Math.ceil(length / ARROW_GAP);
  let ahead = gap / 2;
  context.fillStyle = colour;
  for (let at = 1; at < points.length; at++) {
    const span = points[at].distanceTo(points[at - 1]);
    const heading = points[at].subtract(points[at - 1]).divideBy(span || 1);
    for (; ahead < span; ahead += gap) {
      const middle = points[at - 1].add(heading.multiplyBy(ahead));
      const place = [colour, heading.x + heading.y > 0, middle.divideBy(ARROW_GAP / 3).floor()].join();
      if (crowded.has(place)) continue;
      crowded.add(place);
      const corner = ([along, across]) =>
        middle.add([
          size * (along * heading.x - across * heading.y),
          size * (along * heading.y + across * heading.x),
        ]);
      trace(
        context,
        [
          [1.2, 0],
          [-0.9, 0.85],
          [-0.45, 0],
          [-0.9, -0.85],
          [1.2, 0],
        ].map(corner),
      );
      stroke(context, "#fff", 1.4);
      context.fill();
    }
    ahead -= span;
  }
}

/** Paints the traversals in view, and returns them with their pixels so that clicks can find them. */
export function paintTraversals(context, frame, traversals, weight) {
  const lanes = traversals
    .filter(({ path }) => frame.surroundings.intersects(path.bounds))
    .map((traversal) => ({
      traversal,
      points: laneOf(traversal, frame),
      colour: traversal.leg.route.material.colour,
    }));
  const loaded = lanes.filter(({ traversal }) => traversal.leg.load_t > 0);
  const dashes = (traversal) => (traversal.detour ? [5, 4.5] : []);
  const width = (traversal) => weight * (traversal.leg.route.refill ? 4.2 : 1.8);
  context.lineCap = "butt";
  if (lanes.length > TANGLE) {
    for (const { traversal, points, colour } of loaded) {
      trace(context, points);
      stroke(context, `${colour}50`, 0.3 * width(traversal), dashes(traversal));
    }
    return loaded;
  }
  for (const { traversal, points, colour } of lanes.filter(({ traversal }) => !traversal.leg.load_t)) {
    trace(context, points);
    stroke(context, `${colour}90`, 0.9 * weight, dashes(traversal));
  }
  const line = ({ traversal, points, colour }) => {
    trace(context, points);
    // Without a white ground of its own, the dashes of detours on one road would merge.
    if (traversal.detour) stroke(context, "#fff", width(traversal));
    stroke(context, colour, width(traversal), dashes(traversal));
    if (traversal.leg.route.refill) stroke(context, "#fff", 0.36 * width(traversal));
  };
  for (const refills of [true, false]) {
    const own = loaded.filter(({ traversal }) => traversal.leg.route.refill === refills);
    for (const { traversal, points } of own) {
      trace(context, points);
      stroke(context, "rgba(255,255,255,.8)", width(traversal) + 1.4);
    }
    own.sort((a, b) => b.traversal.detour - a.traversal.detour).forEach(line);
  }
  const crowded = new Set();
  for (const { traversal, points, colour } of loaded) {
    paintArrows(context, points, colour, weight * (traversal.leg.route.refill ? 5 : 4), crowded);
  }
  return lanes;
}

/** A round pen of the true radius sweeps exactly the buffer in which residents were counted. */
export function paintRibbons(context, frame, plane, traversals) {
  const radius = (traversal) => traversal.leg.route.material.radius;
  for (const traversal of traversals
    .filter(({ leg }) => leg.load_t > 0)
    .sort((a, b) => radius(b) - radius(a))) {
    const points = pointsOf(traversal.path.line).map(frame.pixel);
    // A line of no length would leave no mark, though it exposes a disc.
    trace(context, [...points, points.at(-1).add([0.01, 0])]);
    const corners = pointsOf(traversal.path.corners);
    const [x, y] = corners[corners.length >> 1];
    const [here, east, south] = [
      [x, y],
      [x + 1, y],
      [x, y + 1],
    ].map((at) => frame.pixel(plane.fromGround(...at)));
    context.save();
    context.transform(east.x - here.x, east.y - here.y, south.x - here.x, south.y - here.y, 0, 0);
    stroke(context, traversal.leg.route.material.colour, 2 * radius(traversal));
    context.restore();
  }
}
