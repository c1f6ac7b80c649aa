// Sites, hot spots and labels.

import { ZONE_COLOUR } from "./backdrop.js";
import { groupBy } from "./dom.js";
import { pointsOf } from "./plane.js";
import { stroke, trace } from "./sheet.js";

const INK = "#1c2530";
const PIN_COLOUR = "#8f2438";
export const FONT = 'Inter, "Segoe UI", system-ui, Helvetica, Arial, sans-serif';
/** With more sites in view, dots shrink; with more than `MOST_LABELS`, customers go unnamed. */
const [CROWD, MOST_LABELS] = [1500, 250];
/** Marks within so many pixels share a label, of at most so many names. */
const [ONE_SPOT, MOST_NAMES] = [3, 3];
const OUTLINES = {
  plant: [
    [0, -8.5],
    [8, 5.5],
    [-8, 5.5],
  ],
  depot: [
    [-5.5, -5.5],
    [5.5, -5.5],
    [5.5, 5.5],
    [-5.5, 5.5],
  ],
};

export const isBase = ({ role }) => role === "depot" || role === "terminal";

export const isUnused = (site, plan) => isBase(site) && !plan.stock.has(site);

function disc(context, { x, y }, radius) {
  context.beginPath();
  context.arc(x, y, radius, 0, 2 * Math.PI);
}

/** Fills the present outline with a stripe of each colour. */
function fillWith(context, { x }, radius, colours) {
  context.fillStyle = colours[0];
  if (colours.length > 1) {
    context.fillStyle = context.createLinearGradient(x - radius, 0, x + radius, 0);
    colours.forEach((colour, at) => {
      for (const edge of [at, at + 1]) context.fillStyle.addColorStop(edge / colours.length, colour);
    });
  }
  context.fill();
}

/** Paints the sites in view, and returns their marks, the topmost first. A site's materials share one. */
export function paintSites(context, frame, sites, plan) {
  const rank = (site) =>
    site.role === "customer" ? 0 : isUnused(site, plan) ? 1 : site.role === "plant" ? 2 : 3;
  const places = [...groupBy(sites, "id").values()];
  const marks = places
    .filter(([{ place }]) => frame.surroundings.contains(place))
    .map((rows) => ({
      rows,
      site: rows.find((row) => !isUnused(row, plan)) ?? rows[0],
      point: frame.pixel(rows[0].place),
    }));
  const crowded = marks.length > CROWD;
  const small = crowded || (places.length > 150 && frame.scale < 0.04);
  for (const { site, rows, point } of marks.sort((a, b) => rank(a.site) - rank(b.site))) {
    const unused = isUnused(site, plan);
    if (site.role === "customer") disc(context, point, frame.symbol * (crowded ? 0.9 : small ? 2.4 : 3.8));
    else
      trace(
        context,
        OUTLINES[isBase(site) ? "depot" : site.role].map((corner) =>
          point.add(L.point(corner).multiplyBy(frame.symbol * (unused ? 0.75 : 1))),
        ),
      );
    context.closePath();
    if (!crowded || site.role !== "customer")
      stroke(context, "#fff", frame.symbol * (small && site.role === "customer" ? 2 : 3.2));
    fillWith(
      context,
      point,
      4 * frame.symbol,
      unused ? ["#fff"] : rows.map(({ material }) => material.colour),
    );
    if (unused) stroke(context, site.material.colour, 1.2);
  }
  return marks.reverse();
}

/** Puts each label beside its point, on a side that is free and if possible hides no site, or leaves it out. */
class Labeller {
  constructor(context, frame, marks) {
    Object.assign(this, { context, marks, view: L.bounds([2, 2], [frame.width - 2, frame.height - 18]) });
    this.taken = marks
      .filter(({ site }) => site.role !== "customer")
      .map(({ point }) => L.bounds(point.subtract([6, 6]), point.add([6, 6])));
  }

  /** `outward` keeps to the north and west, which are outside a zone at its north-west corner. */
  free(point, width, height, outward = false) {
    const [gap, middle] = [10, -height / 2];
    const sides = [
      [gap, middle],
      [-gap - width, middle],
      [-width / 2, -gap - height],
      [-width / 2, gap],
    ];
    sides.push([7, 7], [7, -7 - height], [-7 - width, 7], [-7 - width, -7 - height]);
    const boxes = (outward ? [[-16 - width, -12 - height], [-16 - width, middle], ...sides.slice(2)] : sides)
      .map((side) => L.bounds(point.add(side), point.add(side).add([width, height])))
      .filter((own) => this.view.contains(own) && !this.taken.some((other) => other.overlaps(own)));
    const hides = ({ min, max }) => {
      const padded = L.bounds(min.subtract([4, 4]), max.add([4, 4]));
      return this.marks.some((mark) => padded.contains(mark.point));
    };
    const box = boxes.find((own) => !hides(own)) ?? boxes[0];
    if (box) this.taken.push(box);
    return box;
  }

  text(point, lines, style, { colour = INK, boxed = false } = {}) {
    const { context } = this;
    const shown = lines.map((line) => (line.length > 40 ? `${line.slice(0, 39)}…` : line));
    Object.assign(context, { font: `${style} ${FONT}`, textAlign: "center", textBaseline: "middle" });
    const box = this.free(
      point,
      Math.max(...shown.map((line) => context.measureText(line).width)),
      13 * shown.length,
      boxed,
    );
    if (!box) return;
    if (boxed) {
      trace(context, [point, box.getCenter()]);
      context.rect(box.min.x - 3, box.min.y - 1, box.getSize().x + 6, box.getSize().y + 2);
      stroke(context, colour, 1);
      context.fillStyle = "#fff";
      context.fill();
    }
    Object.assign(context, {
      strokeStyle: "rgba(255,255,255,.92)",
      lineWidth: boxed ? 0.1 : 3.5,
      fillStyle: colour,
    });
    shown.forEach((line, at) => {
      const place = [box.getCenter().x, box.min.y + 13 * (at + 0.5)];
      context.strokeText(line, ...place);
      context.fillText(line, ...place);
    });
  }

  /** A numbered pin, whose needle ends on the spot. */
  pin(point, number) {
    const { context } = this;
    const head = this.free(point, 18, 18)?.getCenter() ?? point.add([14, -14]);
    trace(context, [point, head]);
    stroke(context, PIN_COLOUR, 1.3);
    disc(context, head, 7.5);
    Object.assign(context, {
      fillStyle: "#fff",
      font: `700 10px ${FONT}`,
      textAlign: "center",
      textBaseline: "middle",
    });
    context.fill();
    stroke(context, PIN_COLOUR, 1.3);
    context.fillStyle = PIN_COLOUR;
    context.fillText(number, head.x, head.y + 0.5);
  }
}

const isMinor = (site, plan) => site.role === "customer" || isUnused(site, plan);

/** Marks that lie on one another, such as a plant and its depot, which share a label. */
function bySpot(marks) {
  const spots = [];
  for (const mark of marks) {
    const spot = spots.find(([{ point }]) => point.distanceTo(mark.point) < ONE_SPOT);
    if (spot) spot.push(mark);
    else spots.push([mark]);
  }
  return spots;
}

export function paintLabels(context, frame, marks, plan, zones, spots) {
  const major = marks.filter(({ site }) => site.role !== "customer");
  const labeller = new Labeller(context, frame, marks);
  const roomy = frame.width > 520 || frame.scale > 0.1;
  const words = (site) => [(roomy && site.name) || site.id];
  for (const own of bySpot(major.filter(({ site }) => !isUnused(site, plan)))) {
    const names = [...new Set(own.flatMap(({ site }) => words(site)))];
    labeller.text(own[0].point, names.slice(0, MOST_NAMES), "600 11px");
  }
  for (const { name, closed, rings } of roomy ? zones : []) {
    const [outline] = rings;
    const points = pointsOf(outline).map(frame.pixel);
    const corner = points.reduce((best, point) => (point.x + point.y < best.x + best.y ? point : best));
    labeller.text(corner, [name, `closed ${closed}`], "10px", { colour: ZONE_COLOUR, boxed: true });
  }
  for (const [at, { place }] of spots.entries()) labeller.pin(frame.pixel(place), at + 1);
  if (frame.scale < 0.06 || marks.length > MOST_LABELS) return;
  for (const own of bySpot(marks).filter((own) => own.every(({ site }) => isMinor(site, plan)))) {
    const names = [...new Set(own.flatMap(({ site }) => words(site)))];
    labeller.text(own[0].point, names.slice(0, MOST_NAMES), "11px", { colour: ZONE_COLOUR });
  }
}
