// Risk on a grid whose cells add up to a figure: the pages' twin of total_surface.py, which explains the terms.
// Points and lines are as in surfaces.js. A tank is a line of no length.

import { stretches } from "./surfaces.js";

export class TotalSurface {
  constructor(grid) {
    Object.assign(this, { grid, cellsOfLines: new WeakMap(), counted: new WeakMap(), rings: [] });
    this.squared = new Float32Array(grid.rows * grid.columns).fill(Infinity);
  }

  /** Each ribbon has a line, a radius and an amount. Releases are as for `placed`. */
  draw(ribbons, releases, residents) {
    const values = new Float64Array(residents.length);
    for (const ribbon of ribbons) this.addRibbon(ribbon, residents, values);
    for (const each of releases) this.addReleases(each, values);
    return values;
  }

  addRibbon({ line, radius, amount }, people, values) {
    const edge = Math.max(radius / this.grid.cell, 0.5) + 0.5;
    const [touched, { squared }] = [this.sweep(line, edge), this];
    let [area, reached] = [0, 0];
    for (const cell of touched) {
      const cover = (squared[cell] = Math.min(edge - Math.sqrt(squared[cell]), 1));
      area += cover;
      reached += cover * people[cell];
    }
    for (const cell of touched) {
      values[cell] += amount * squared[cell] * (reached ? people[cell] / reached : 1 / area);
      squared[cell] = Infinity;
    }
  }

  /** Fills `squared` for the cells within `edge` cells of a line, and returns them. */
  sweep(line, edge) {
    const [{ cell, columns, rows }, { squared }, touched] = [this.grid, this, []];
    for (let at = 2; at < line.length; at += 2) {
      const ax = line[at - 2] / cell - 0.5;
      const ay = line[at - 1] / cell - 0.5;
      const bx = line[at] / cell - 0.5;
      const by = line[at + 1] / cell - 0.5;
      const dx = bx - ax;
      const dy = by - ay;
      const inverse = 1 / (dx * dx + dy * dy || 1);
      const left = Math.max(Math.ceil(Math.min(ax, bx) - edge), 0);
      const right = Math.min(Math.floor(Math.max(ax, bx) + edge), columns - 1);
      const bottom = Math.min(Math.floor(Math.max(ay, by) + edge), rows - 1);
      for (let row = Math.max(Math.ceil(Math.min(ay, by) - edge), 0); row <= bottom; row++) {
        for (let column = left; column <= right; column++) {
          const projected = ((column - ax) * dx + (row - ay) * dy) * inverse;
          const along = Math.min(Math.max(projected, 0), 1);
          const offX = column - ax - along * dx;
          const offY = row - ay - along * dy;
          const gap = offX * offX + offY * offY;
          const index = row * columns + column;
          if (gap >= edge * edge || gap >= squared[index]) continue;
          if (squared[index] === Infinity) touched.push(index);
          squared[index] = gap;
        }
      }
    }
    return touched;
  }

  addReleases({ sources, shares, people }, values) {
    const atCells = new Map();
    for (const source of sources) {
      const { cells, perPerson, unplaced } = this.placed(source, shares, people);
      for (const [cell, part] of cells) {
        values[cell] += part * unplaced;
        if (!atCells.has(cell)) atCells.set(cell, new Float64Array(perPerson.length));
        const sums = atCells.get(cell);
        for (let ring = 0; ring < sums.length; ring++) sums[ring] += part * perPerson[ring];
      }
    }
    for (const [source, perPerson] of atCells) {
      const count = perPerson.findLastIndex(Boolean) + 1;
      this.eachRow(source, count, (middle, rings, from, to) => {
        for (let step = from; step <= to; step++)
          values[middle + step] += perPerson[rings[Math.abs(step)]] * people[middle + step];
      });
    }
  }

  /**
   * A source has a line, and an amount for each row of `shares`. Gives its cells with their parts of it,
   * what each person bears by ring, and the amount that reaches nobody on the grid.
   */
  placed({ line, amounts }, shares, people) {
    const [cells, count] = [this.cellsAlong(line), shares[0].length];
    const [around, perPerson] = [new Float64Array(count), new Float64Array(count)];
    for (const [cell, part] of cells) {
      const own = this.peopleAround(cell, count, people);
      for (let ring = 0; ring < count; ring++) around[ring] += part * own[ring];
    }
    let unplaced = 0;
    amounts.forEach((amount, profile) => {
      if (!amount) return;
      const [own, reached] = [shares[profile], dot(shares[profile], around)];
      if (!reached) unplaced += amount;
      else for (let ring = 0; ring < count; ring++) perPerson[ring] += (amount / reached) * own[ring];
    });
    return { cells, perPerson, unplaced };
  }

  /** How much of a source's amounts falls on `some`, which is `people` in some cells and zero elsewhere. */
  borneBy(some, source, shares, people) {
    const { cells, perPerson } = this.placed(source, shares, people);
    let sum = 0;
    for (const [cell, part] of cells)
      sum += part * dot(perPerson, this.peopleAround(cell, perPerson.length, some));
    return sum;
  }

  /** A map from the cells of a line to their parts of it. */
  cellsAlong(line) {
    if (this.cellsOfLines.has(line)) return this.cellsOfLines.get(line);
    const { cell, columns, rows, stretchesPerCell } = this.grid;
    const [middles, parts] = [stretches(line, cell / stretchesPerCell), new Map()];
    const clipped = (index, count) => Math.min(Math.max(index, 0), count - 1);
    for (const middle of middles) {
      const [x, y] = middle.map((metres) => metres / cell - 0.5);
      for (let corner = 0; corner < 4; corner++) {
        const [column, row] = [Math.floor(x) + (corner & 1), Math.floor(y) + (corner >> 1)];
        const index = clipped(row, rows) * columns + clipped(column, columns);
        const part = ((1 - Math.abs(x - column)) * (1 - Math.abs(y - row))) / middles.length;
        parts.set(index, (parts.get(index) ?? 0) + part);
      }
    }
    this.cellsOfLines.set(line, parts);
    return parts;
  }

  /** The people in at least `count` rings around a cell. They are the same for all plans. */
  peopleAround(source, count, people) {
    if (!this.counted.has(people)) this.counted.set(people, new Map());
    const known = this.counted.get(people);
    if (known.get(source)?.length >= count) return known.get(source);
    const around = new Float32Array(count);
    this.eachRow(source, count, (middle, rings, from, to) => {
      for (let step = from; step <= to; step++) around[rings[Math.abs(step)]] += people[middle + step];
    });
    known.set(source, around);
    return around;
  }

  /** For each row of a cell's first rings: its cell in that column, the ring by step, and the steps to take. */
  eachRow(source, count, visit) {
    const { columns, rows } = this.grid;
    const [x, y] = [source % columns, Math.floor(source / columns)];
    this.rings[count] ??= Array.from({ length: count }, (_, down) =>
      Int32Array.from({ length: count }, (_, across) => ringAt(down, across)).filter((ring) => ring < count),
    );
    for (let row = Math.max(y - count + 1, 0); row < Math.min(y + count, rows); row++) {
      const rings = this.rings[count][Math.abs(row - y)];
      visit(
        row * columns + x,
        rings,
        -Math.min(rings.length - 1, x),
        Math.min(rings.length, columns - x) - 1,
      );
    }
  }
}

const ringAt = (down, across) => Math.round(Math.sqrt(down * down + across * across));

function dot(one, other) {
  let sum = 0;
  for (let at = 0; at < one.length; at++) sum += one[at] * other[at];
  return sum;
}
