// Sites, and the names of sites and zones.

import { ZONE_COLOUR } from "./backdrop.js";
import { groupBy } from "./dom.js";
import { disc } from "./labels.js";
import { pointsOf } from "./plane.js";
import { stroke, trace } from "./sheet.js";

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

/** Paints the sites in view, and returns their marks, the topmost first. A site's materials share one.
 * `quiet` keeps customers small until the reader zooms in. */
export function paintSites(context, frame, sites, plan, quiet) {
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
  const small = crowded || ((quiet || places.length > 150) && frame.scale < 0.04);
  for (const { site, rows, point } of marks.sort((a, b) => rank(a.site) - rank(b.site))) {
    const unused = isUnused(site, plan);
    if (site.role === "customer")
      disc(context, point, frame.symbol * (crowded ? 0.9 : !small ? 3.8 : places.length > 150 ? 1.7 : 2.4));
    else
      trace(
        context,
        OUTLINES[isBase(site) ? "depot" : site.role].map((corner) =>
          point.add(L.point(corner).multiplyBy(frame.symbol * (unused ? 0.75 : 1))),
        ),
      );
    context.closePath();
    if (!crowded || site.role !== "customer")
      stroke(context, "#fff", frame.symbol * (small && site.role === "customer" ? 1.5 : 3.2));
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

const isRoomy = (frame) => frame.width > 520 || frame.scale > 0.1;

const namesAt = (frame, marks) =>
  [...new Set(marks.map(({ site }) => (isRoomy(frame) && site.name) || site.id))].slice(0, MOST_NAMES);

export function nameBases(labeller, frame, bases, plan) {
  for (const own of bySpot(bases.filter(({ site }) => !isUnused(site, plan))))
    labeller.text(own[0].point, namesAt(frame, own), "600 11px");
}

export function nameZones(labeller, frame, zones) {
  for (const { name, closed, rings } of isRoomy(frame) ? zones : []) {
    const [outline] = rings;
    const points = pointsOf(outline).map(frame.pixel);
    const corner = points.reduce((best, point) => (point.x + point.y < best.x + best.y ? point : best));
    labeller.text(corner, frame.scale > 0.04 ? [name, `closed ${closed}`] : [name], "10px", {
      colour: ZONE_COLOUR,
      boxed: true,
    });
  }
}

export function nameCustomers(labeller, frame, marks, plan) {
  if (frame.scale < 0.06 || marks.length > MOST_LABELS) return;
  for (const own of bySpot(marks).filter((own) => own.every(({ site }) => isMinor(site, plan))))
    labeller.text(own[0].point, namesAt(frame, own), "11px", { colour: ZONE_COLOUR });
}
