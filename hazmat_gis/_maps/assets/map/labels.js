// Names and pins on the map, each where there is room for it.

import { stroke, trace } from "./sheet.js";

const INK = "#1c2530";
export const PIN_COLOUR = "#8f2438";
export const FONT = 'Inter, "Segoe UI", system-ui, Helvetica, Arial, sans-serif';

/** Hot spots are lettered, since streets are numbered. */
export const spotLetter = (index) => String.fromCharCode(65 + index);

export function disc(context, { x, y }, radius) {
  context.beginPath();
  context.arc(x, y, radius, 0, 2 * Math.PI);
}

const shortened = (line) => (line.length > 40 ? `${line.slice(0, 39)}…` : line);

/** Puts each label beside its point, on a side that is free and if possible hides no mark, or leaves it out. */
export class Labeller {
  /** `points` had better stay in sight, and `kept` must. */
  constructor(context, frame, points, kept) {
    Object.assign(this, { context, points, view: L.bounds([2, 2], [frame.width - 2, frame.height - 18]) });
    this.taken = kept.map((point) => L.bounds(point.subtract([6, 6]), point.add([6, 6])));
    this.taken.push(L.bounds([0, 0], [48, 78])); // The buttons that zoom.
  }

  /** `sides` are the offsets of the label's corner to try. */
  free(point, width, height, sides) {
    const boxes = sides
      .map((side) => L.bounds(point.add(side), point.add(side).add([width, height])))
      .filter((own) => this.view.contains(own) && !this.taken.some((other) => other.overlaps(own)));
    const hidden = ({ min, max }) =>
      this.points.filter(({ x, y }) => x > min.x - 4 && x < max.x + 4 && y > min.y - 4 && y < max.y + 4)
        .length;
    const counts = boxes.map(hidden);
    const box = boxes[counts.indexOf(Math.min(...counts))];
    if (box) this.taken.push(box);
    return box;
  }

  /** A `boxed` label keeps to the north and west, which are outside a zone at its north-west corner. */
  text(point, lines, style, { colour = INK, boxed = false } = {}) {
    const [{ context }, shown] = [this, lines.map(shortened)];
    Object.assign(context, { font: `${style} ${FONT}`, textAlign: "center", textBaseline: "middle" });
    const [width, height] = [
      Math.max(...shown.map((line) => context.measureText(line).width)),
      13 * shown.length,
    ];
    const sides = sidesAt(10, width, height);
    if (boxed)
      sides.splice(0, 2, ...[16, 45, 80].map((gap) => [-gap - width, -0.75 * gap - height]), [
        -16 - width,
        -height / 2,
      ]);
    const box = this.free(point, width, height, sides);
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

  /** White words on a coloured tag, at the end of a line that may be long. Says whether it found room. */
  tag(point, words, colour) {
    const [{ context }, shown] = [this, shortened(words)];
    Object.assign(context, { font: `600 11.5px ${FONT}`, textAlign: "center", textBaseline: "middle" });
    const [width, height] = [context.measureText(shown).width + 14, 20];
    const box = this.free(
      point,
      width,
      height,
      [22, 45, 75, 110].flatMap((gap) => sidesAt(gap, width, height)),
    );
    if (!box) return false;
    const edge = ["x", "y"].map((axis) =>
      Math.min(Math.max(point[axis], box.min[axis] + 3), box.max[axis] - 3),
    );
    trace(context, [point, L.point(edge)]);
    // The line runs behind the labels and marks that are there already.
    context.globalCompositeOperation = "destination-over";
    stroke(context, colour, 1.3);
    stroke(context, "#fff", 3.5);
    context.globalCompositeOperation = "source-over";
    context.beginPath();
    context.roundRect(box.min.x, box.min.y, width, height, 4);
    context.fillStyle = colour;
    context.fill();
    context.fillStyle = "#fff";
    context.fillText(shown, box.getCenter().x, box.getCenter().y + 0.5);
    return true;
  }

  /** A pin whose needle ends on the spot, or on its circle of so many pixels. */
  pin(point, letter, radius = 0) {
    const { context } = this;
    const head =
      this.free(point, 18, 18, sidesAt(Math.max(radius, 10), 18, 18))?.getCenter() ?? point.add([14, -14]);
    disc(context, point, radius);
    stroke(context, PIN_COLOUR, 1.3);
    trace(context, [point.add(head.subtract(point).multiplyBy(radius / head.distanceTo(point))), head]);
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
    context.fillText(letter, head.x, head.y + 0.5);
  }
}

function sidesAt(gap, width, height) {
  const near = 0.7 * gap;
  return [
    [gap, -height / 2],
    [-gap - width, -height / 2],
    [-width / 2, -gap - height],
    [-width / 2, gap],
    [near, near],
    [near, -near - height],
    [-near - width, near],
    [-near - width, -near - height],
  ];
}
