// What lies under the routes: a classed surface, the roads and the zones.

import { el } from "./dom.js";
import { stroke, trace } from "./sheet.js";

const ROADS = {
  minor: { colour: "rgba(70,80,92,.17)", width: 0.6 },
  middle: { colour: "rgba(70,80,92,.27)", width: 0.9 },
  major: { colour: "rgba(70,80,92,.36)", width: 1.3 },
};
export const ZONE_COLOUR = "#4b5563";

export function traceFlat(context, line, { left, top, scale }) {
  context.moveTo((line[0] - left) * scale, (line[1] - top) * scale);
  for (let at = 2; at < line.length; at += 2)
    context.lineTo((line[at] - left) * scale, (line[at + 1] - top) * scale);
}

export function paintRoads(context, frame, roads) {
  const growth = frame.symbol * Math.min(Math.max(Math.sqrt(frame.scale * 12), 1), 3);
  context.lineCap = "butt";
  for (const { size, lines } of roads) {
    // Browsers stroke many short paths far faster than a single huge one.
    for (let first = 0; first < lines.length; first += 200) {
      context.beginPath();
      for (const line of lines.slice(first, first + 200)) traceFlat(context, line, frame);
      stroke(context, ROADS[size].colour, ROADS[size].width * growth);
    }
  }
}

export function paintZones(context, frame, zones) {
  const tile = el("canvas", { width: 7, height: 7 }).getContext("2d");
  trace(tile, [L.point(0, 7), L.point(7, 0)]);
  stroke(tile, "rgba(75,85,99,.4)", 0.8);
  context.fillStyle = context.createPattern(tile.canvas, "repeat");
  for (const { rings } of zones) {
    context.beginPath();
    for (const ring of rings) traceFlat(context, ring, frame);
    context.fill("evenodd");
    stroke(context, ZONE_COLOUR, 1.1);
  }
}

export function zoneHolds({ rings }, [x, y]) {
  let inside = false;
  for (const ring of rings) {
    for (let at = 2; at < ring.length; at += 2) {
      const [ax, ay, bx, by] = ring.subarray(at - 2, at + 2);
      if (ay > y !== by > y && x < ax + ((y - ay) / (by - ay)) * (bx - ax)) inside = !inside;
    }
  }
  return inside;
}

/** Fills areas in the colour of their `level`, in order. An outline keeps a narrow one in sight. */
export function paintAreas(context, frame, areas, { breaks, colours }) {
  for (const { level, rings } of areas) {
    context.beginPath();
    for (const ring of rings) traceFlat(context, ring, frame);
    context.fillStyle = colours[breaks.indexOf(level) + 1];
    context.fill("evenodd");
    stroke(context, context.fillStyle, 3.5);
  }
}

/** In pixels, how far a narrow strip of a surface must show on either side of a street. */
const SHOWING_PX = 5;

/** Each cell takes the value furthest from zero within a few pixels, so that colours keep their meaning. */
export function widened({ columns, rows, cell }, values, frame) {
  const reach = Math.min(SHOWING_PX / (frame.scale * cell), 6);
  if (reach < 1) return values;
  const wider = values.slice();
  for (let at = 0; at < values.length; at++) {
    if (!values[at]) continue;
    const [x, y, size] = [at % columns, Math.floor(at / columns), Math.abs(values[at])];
    for (let down = Math.max(-Math.floor(reach), -y); down <= Math.min(reach, rows - 1 - y); down++) {
      const [side, middle] = [Math.floor(Math.sqrt(reach * reach - down * down)), at + down * columns];
      for (let step = -Math.min(side, x); step <= Math.min(side, columns - 1 - x); step++)
        if (size > Math.abs(wider[middle + step])) wider[middle + step] = values[at];
    }
  }
  return wider;
}

/** Colours each pixel by the class of the value there, blended from the four cells around it. */
export function paintSurface(context, frame, { plane, grid }, values, { breaks, colours }) {
  const { width, height } = context.canvas;
  const image = context.createImageData(width, height);
  const pixels = new Uint32Array(image.data.buffer);
  const channels = (hex) => [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));
  const bytes = colours.flatMap((hex) => (hex ? [...channels(hex), 255] : [0, 0, 0, 0]));
  const palette = new Uint32Array(Uint8Array.from(bytes).buffer);
  const { columns, rows, cell } = grid;
  const metres = frame.width / width / frame.scale;
  const [west, north, east, south] = plane.extent;
  const within = (value, most) => Math.min(Math.max(Math.round(value / metres), 0), most);
  const [left, right] = [west, east].map((x) => within(x - frame.left, width));
  const [top, bottom] = [north, south].map((y) => within(y - frame.top, height));
  const ground = (x, y) => plane.toGround(frame.left + (x + 0.5) * metres, frame.top + (y + 0.5) * metres);
  // The projection is straight enough over a short run of pixels to be worked out only at its ends.
  const RUN = 128;
  for (let y = top; y < bottom; y++) {
    for (let start = left; start < right; start += RUN) {
      const end = Math.min(start + RUN, right);
      const [[fromX, fromY], [toX, toY]] = [ground(start, y), ground(end, y)];
      const du = (toX - fromX) / cell / (end - start);
      const dv = (toY - fromY) / cell / (end - start);
      for (let x = start, u = fromX / cell - 0.5, v = fromY / cell - 0.5; x < end; x++, u += du, v += dv) {
        if (u < 0 || v < 0 || u >= columns - 1 || v >= rows - 1) continue;
        const at = (v | 0) * columns + (u | 0);
        const across = u - (u | 0);
        const upper = values[at] + across * (values[at + 1] - values[at]);
        const lower = values[at + columns] + across * (values[at + columns + 1] - values[at + columns]);
        const value = upper + (v - (v | 0)) * (lower - upper);
        let rank = 0;
        while (rank < breaks.length && value >= breaks[rank]) rank++;
        pixels[y * width + x] = palette[rank];
      }
    }
  }
  context.putImageData(image, 0, 0);
}
